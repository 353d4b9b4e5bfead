"""What the steps of working out one change have in common."""

from collections.abc import Collection, Iterable
from functools import cached_property

import numpy as np

from kbstore.editing.change import Change
from kbstore.editing.contents import StoredContents
from kbstore.editing.next_schema import NextSchema
from kbstore.editing.origin import Origin
from kbstore.storage.pointers import instances_at
from narrower.possibilities.grouped_transition import ProfileChange
from narrower.possibilities.groups import NONE, Groups, Numbers, distinct, looked_up, positions_in
from narrower.possibilities.transition import Transition
from narrower.rdf.terms import Term


class Context:
    """A change with the schema that it leads to, the rule that applies, and its terms' numbers."""

    def __init__(
        self,
        contents: StoredContents,
        change: Change,
        after: NextSchema,
        earlier: "Context | None" = None,
    ) -> None:
        self.contents, self.change, self.after = contents, change, after
        self.store = store = contents.store
        self.stored_terms = len(store.lexicon)
        used = distinct(change.data.added.quads.ravel())
        self._coined = used[contents.data.stored(used) == NONE]
        self.new_terms = [change.data.terms.texts[number] for number in self._coined.tolist()]
        """The terms that the store does not have yet. They get its next numbers, in this order."""

        names = self.nodes([*change.mapping.renames, *change.mapping.renames.values()])
        renames = change.mapping.renames.items()
        self.origin = Origin.of(store, change.since).renamed(
            store, {names[old]: names[new] for old, new in renames if old in names and new in names}
        )
        self.transition = Transition(
            self.origin.schema,
            after.schema,
            new_terms_open=change.new_terms_open,
            succession=change.mapping,
            assume=change.assume,
        )
        self.by_name = Transition(store.schema, after.schema, new_terms_open=False)
        """Carries what is stated into the next schema. A plan has touched all that it renames."""
        self._untouched: dict[int, ProfileChange] = {}
        if earlier and earlier.store.compiled is store.compiled and self._has_rule_of(earlier):
            self._untouched = earlier._untouched

    def _has_rule_of(self, other: "Context") -> bool:
        ours, theirs = (
            (each.after.schema.axioms, each.change.mapping, each.change.since)
            for each in (self, other)
        )
        return ours == theirs

    def stored(self, numbers: Numbers) -> Numbers:
        """The store's term numbers for the data's own, once the new terms have been added."""
        new = positions_in(self._coined, numbers)
        return np.where(new == NONE, self.contents.data.stored(numbers), self.stored_terms + new)

    def nodes(self, terms: Collection[Term]) -> dict[Term, int]:
        """The store's term numbers for those of these terms that it has or will have."""
        numbers = self.contents.data.numbers(terms)
        texts = map(self.contents.data.terms.texts.__getitem__, numbers.tolist())
        found = zip(texts, self.stored(numbers).tolist(), strict=True)
        return {term: number for term, number in found if number != NONE}

    def numbered(self, nodes: Numbers) -> Numbers:
        """The data's own numbers for the store's. This reverses `stored`."""
        is_new = nodes >= self.stored_terms
        numbers = np.empty(len(nodes), np.int32)
        numbers[is_new] = self._coined[nodes[is_new] - self.stored_terms]
        numbers[~is_new] = self.contents.data.numbered(nodes[~is_new])
        return numbers

    def texts(self, nodes: Numbers) -> list[Term]:
        return [self.change.data.terms.texts[number] for number in self.numbered(nodes).tolist()]

    def untouched(self, profile_ids: Iterable[int]) -> dict[int, ProfileChange]:
        """What becomes of the instances that point to these profiles and that nothing touches."""
        ids, known = list(profile_ids), self._untouched
        unseen = [id_ for id_ in ids if id_ not in known]
        present, earlier = self.store.profiles.get(unseen), self.origin.profiles.get(unseen)
        for id_, profile in present.items():
            basis = self.by_name.carried_basis(profile.basis)
            known[id_] = earlier[id_], self.transition.profile(earlier[id_], basis)
        return {id_: known[id_] for id_ in ids}

    def untouched_at(self, nodes: Numbers, touched: Numbers) -> Groups[ProfileChange]:
        """The change of each of these nodes that is an instance and is not among the touched."""
        others = instances_at(self.store, np.setdiff1d(nodes, touched))
        ids, positions = np.unique(others.profiles, return_inverse=True)
        changes = list(self.untouched(ids.tolist()).values())
        return Groups(changes, looked_up(others.keys, positions, nodes))

    @cached_property
    def passing_terms(self) -> list[int]:
        """The stored numbers of the terms that join or leave the schema within one revision."""
        if self.after.is_new_revision:
            return []
        terms = self.store.schema.axioms.terms_not_shared_with(self.after.schema.axioms)
        return list(self.contents.nodes(terms).values())
