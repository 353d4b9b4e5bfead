"""Storing a revision's schema, and keeping it compiled in each process."""

from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache, partial
from threading import Lock
from typing import Any
from uuid import UUID

from kbstore.models import Revision
from kbstore.storage.notation import Notation
from kbstore.storage.packing import pack, unpack
from narrower.propagation.rulebook import Rulebook
from narrower.propagation.rules import Rule
from narrower.rdf.terms import Term
from narrower.schema.axioms import Axioms
from narrower.schema.glossary import Entry, Glossary
from narrower.schema.schema import Schema

_KEPT = 8
_compiled: dict[UUID, "Compiled"] = {}
_changing = Lock()


class Compiled:
    """A schema with its terms' numbers. It never changes, so threads can share it."""

    def __init__(self, revision_id: int, schema: Schema, numbers: Mapping[Term, int]) -> None:
        self.revision_id = revision_id
        self.schema = schema
        self.numbers = numbers
        """Of its classes and properties, and of `rdf:type`."""
        self.notation = Notation(schema, numbers)
        self._rulebook = lru_cache(2)(partial(Rulebook, schema))

    def rulebook(self, stored: Iterable[Mapping[str, Any]]) -> Rulebook:
        """A knowledge base's rules, under the names that their properties have here."""
        return self._rulebook(tuple(Rule.from_json(rule).renamed(self.renamed) for rule in stored))

    @cached_property
    def terms(self) -> dict[int, Term]:
        return {number: term for term, number in self.numbers.items()}

    @cached_property
    def glossary(self) -> Glossary:
        stored = Revision.objects.values_list("glossary", flat=True).get(pk=self.revision_id)
        return glossary_from_json(unpack(stored))

    @cached_property
    def renamed(self) -> dict[Term, Term]:
        renamed = Revision.objects.values_list("version__renamed", flat=True)
        return dict(renamed.get(pk=self.revision_id))


def pack_schema(schema: Schema, numbers: Mapping[Term, int]) -> bytes:
    """The axioms are stored, not read again, so that a later release cannot read them otherwise."""
    return pack({"axioms": schema.axioms.to_json(), "numbers": numbers})


def glossary_from_json(stored: Mapping[Term, list[str]]) -> Glossary:
    return Glossary({term: Entry(*entry) for term, entry in stored.items()})


def compiled(revision_id: int, token: UUID | None = None) -> Compiled:
    revision = Revision.objects.filter(pk=revision_id)
    token = token or revision.values_list("token", flat=True).get()
    if found := _compiled.get(token):
        return found
    stored = unpack(revision.values_list("schema", flat=True).get())
    schema = Schema(Axioms.from_json(stored["axioms"]))
    return remember(token, Compiled(revision_id, schema, stored["numbers"]))


def remember(token: UUID, result: Compiled) -> Compiled:
    with _changing:
        while len(_compiled) >= _KEPT:
            del _compiled[next(iter(_compiled))]
        _compiled[token] = result
    return result
