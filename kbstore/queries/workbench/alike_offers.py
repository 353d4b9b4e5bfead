"""The same answer for all instances, or all links, that are named like one."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from kbstore.queries.names import Name
from kbstore.queries.workbench.likeness_counts import likeness_counts_of, name_keys
from kbstore.queries.workbench.selections import Selection
from kbstore.queries.workbench.shown import Offered, Offering
from kbstore.storage.ids import id_of, number_of
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.dimensions import CLASSES, PROPERTIES
from narrower.possibilities.tally import by_term
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask


def named_like(term: Term, number: int, other: int) -> Selection:
    """The instances named like this one or, with an `other`, the links whose both ends are."""
    return Selection(term, PROPERTIES if other else CLASSES, alike=(number,), other_alike=other)


class Alike:
    """Counts, for each suggestion of one instance, those that `named_like` selects."""

    def __init__(self, store: Snapshot, instance: int, ends: Sequence[Name]) -> None:
        self._store, self._number = store, number_of(store.kb, instance)
        self._sizes = likeness_counts_of(store, instance)
        others = [id_of(store.kb, end.number or 0) for end in ends]
        self._keys = name_keys(others) if others else {}
        self._counts: dict[int, dict[Term, int]] = {}

    def offered(self, term: Term, other: Name | None) -> Offered | None:
        end = other.number or 0 if other else 0
        if end not in self._counts:
            self._counts[end] = self._counted(end)
        if (size := self._counts[end].get(term, 1)) < 2:
            return None
        found = self._offering.of(named_like(term, self._number, end), size)
        return found if found.size > 1 else None

    @cached_property
    def _offering(self) -> Offering:
        return Offering(self._store, named_like=id_of(self._store.kb, self._number))

    def _counted(self, end: int) -> dict[Term, int]:
        store, schema, sizes = self._store, self._store.schema, dict(self._sizes.profiles)
        if end:
            key = self._keys.get(id_of(store.kb, end))
            sizes = {id_: n for (id_, its), n in self._sizes.links.items() if its == key and n > 0}
        weights = Counter[Mask]()
        for id_, profile in (store.link_profiles if end else store.profiles).get(sizes).items():
            weights[profile.refinements(schema)] += sizes[id_]
        return by_term(weights, schema.properties if end else schema.classes)
