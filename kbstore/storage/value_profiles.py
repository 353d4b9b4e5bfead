"""One revision's parts of values, and the settings that say which of them count."""

from collections.abc import Collection, Mapping
from typing import Any

from django.db.models import QuerySet

from kbstore.models import KnowledgeBase, ValueProfileRow
from kbstore.storage.encoding import Encoding
from kbstore.storage.profiles import Codec, ProfileTable
from kbstore.storage.renames import version_after
from kbstore.storage.revisions import CompiledRevision
from narrower.possibilities.values import ValuePart, ValueSettings
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask


class ValueProfiles(ProfileTable[ValuePart]):
    def __init__(
        self, kb: KnowledgeBase, compiled: CompiledRevision, ignored: Collection[Term] = ()
    ) -> None:
        encoding = compiled.encoding
        codec = Codec(
            ValueProfileRow, Encoding.VALUE_COLUMNS, encoding.read_part, encoding.write_part
        )
        super().__init__(kb, compiled, codec)
        self._ignored = [compiled.numbers[term] for term in ignored if term in compiled.numbers]

    def refining(self, term: Term | None = None) -> QuerySet[Any]:
        """The rows in use that have this refinement, or any, under a property that is not off."""
        rows = self.rows.filter(size__gt=0, refinements__gt=0)
        if self._ignored:
            rows = rows.exclude(predicate__in=self._ignored)
        if term is None:
            return rows
        concepts = self._compiled.schema.concepts
        return rows.filter(id__among=self.offering(concepts.bit(term) & concepts.live))

    def under(self, predicate: Term, concept: Term | None = None) -> QuerySet[Any]:
        """Those of the refining rows that have this property, and lie below this concept."""
        numbers = self._compiled.numbers
        rows = self.refining().filter(predicate=numbers.get(predicate, 0))
        return rows if concept is None else rows.filter(concept=numbers.get(concept, 0))

    def offering(self, terms: Mask, predicates: Collection[Term] | None = None) -> list[int]:
        """The ids in use for which one of these concepts is possible under these properties.

        Only the parts of the concepts above them are read, and those that lie below no concept.
        """
        concepts, numbers = self._compiled.schema.concepts, self._compiled.numbers
        tops = concepts.members(concepts.above(terms) | concepts.succeeded)
        rows = self.rows.filter(size__gt=0, concept__among=[0, *map(numbers.__getitem__, tops)])
        if predicates is not None:
            rows = rows.filter(predicate__among=[numbers.get(term, 0) for term in predicates])
        return [id_ for id_ in self.load(rows) if self[id_].possible & terms]


def read_settings(kb: KnowledgeBase, compiled: CompiledRevision) -> ValueSettings:
    """The settings under this revision's names. Like rules, they are stored as they were made."""

    def named(stored: Mapping[Term, int]) -> frozenset[Term]:
        names = (
            compiled.renames.name(term, version_after(kb, changeset))
            for term, changeset in stored.items()
        )
        return frozenset(filter(None, names))

    return ValueSettings(*(named(kb.value_settings.get(f, {})) for f in ValueSettings._fields))


def written_settings(kb: KnowledgeBase, settings: ValueSettings) -> dict[str, dict[Term, int]]:
    """The form in which to store settings that use the names of the current version."""
    chosen = settings._asdict().items()
    return {name: dict.fromkeys(sorted(terms), kb.head) for name, terms in chosen if terms}
