"""The classifying properties, and what stands beside a count of refinements to keep it honest."""

from typing import Any, NamedTuple

from kbstore.models import KnowledgeBase, Statement
from kbstore.queries.names import Name, Namer
from kbstore.storage.derived import retired
from kbstore.storage.ids import id_of
from kbstore.storage.snapshot import Snapshot, reading
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF
from narrower.text import counted


class ClassifyingProperty(NamedTuple):
    name: Name
    values: int
    """The statements that give it a concept."""
    refinements: int
    """None are counted while it is turned off."""
    refine: bool
    replace_broader: bool

    def to_json(self) -> dict[str, Any]:
        _, *rest = self._asdict().items()
        return {"property": self.name.term, "label": self.name.label, **dict(rest)}


def classifying_properties(store: Snapshot) -> list[ClassifyingProperty]:
    """The classifying properties with their counts and settings, the most used first.

    One that has a setting is among them even while it has no value.
    """
    sizes, (ignored, replacing) = store.classifying, store.value_settings
    terms = sorted({*sizes, *ignored, *replacing}, key=lambda term: (-sizes.get(term, 0), term))
    if not terms:
        return []
    name, left = Namer(store).load(terms).name, store.tally().values
    return [
        ClassifyingProperty(name(t), sizes.get(t, 0), left[t], t not in ignored, t in replacing)
        for t in terms
    ]


class Uncounted(NamedTuple):
    """What may be less specific than it could be, though no refinement says so."""

    on_retired_terms: int
    """Records with a class, a property or a value that is deprecated or was dropped."""
    turned_off: list[Name]
    """Classifying properties whose values are not refined."""

    def __bool__(self) -> bool:
        return bool(self.on_retired_terms or self.turned_off)

    def sentences(self) -> list[str]:
        found = []
        if size := self.on_retired_terms:
            found.append(f"Still on retired terms: {counted(size, 'instance')}.")
        if self.turned_off:
            names = ", ".join(name.short for name in self.turned_off)
            found.append(f"Turned off, and so not counted: the values of {names}.")
        return found


def uncounted(store: Snapshot) -> Uncounted:
    size = store.kb.counts.get("on_retired_terms")
    off: list[Term] = sorted(store.value_settings.ignored.intersection(store.classifying))
    # Release 0.1.0 did not count them.
    return Uncounted(
        retired.records(store) if size is None else size, [*map(Namer(store).name, off)]
    )


def uncounted_in(kb: KnowledgeBase) -> Uncounted:
    """Like `uncounted`, but from the knowledge base's row where that says it all.

    As a rule it does, and then the schema need not be read.
    """
    if "on_retired_terms" in kb.counts and not kb.value_settings.get("ignored"):
        return Uncounted(kb.counts["on_retired_terms"], [])
    with reading(kb) as store:
        return uncounted(store)


def uncounted_of(store: Snapshot, number: int) -> tuple[list[Name], list[Name]]:
    """The retired terms that one record uses, and its classifying properties that are off."""
    retired_terms, off = store.compiled.retired_terms, store.value_settings.ignored
    if not retired_terms and not off:
        return [], []
    rows = Statement.objects.filter(subject=id_of(store.kb, number)).values_list(
        "predicate", "object"
    )
    terms, base = store.compiled.terms, store.kb.base
    said = {(terms.get(p - base, ""), terms.get(o - base, "")) for p, o in rows}
    used = {p for p, _ in said} | {o for p, o in said if p == RDF.type or p in store.classifying}
    valued = {p for p, o in said if store.schema.is_concept(o)}
    name = Namer(store).name
    return [*map(name, sorted(used & retired_terms))], [*map(name, sorted(valued & off))]
