"""What the steps of working out one change have in common."""

from collections.abc import Collection, Set
from functools import cached_property

import numpy as np

from kbstore.editing.change import ChangeRequest
from kbstore.editing.contents import StoredContents
from kbstore.editing.next_schema import NextSchema
from kbstore.editing.starting_point import StartingPoint
from kbstore.editing.untouched import Untouched
from narrower.arrays import NONE, Numbers, distinct, positions_in
from narrower.possibilities.dimensions import Dimension
from narrower.possibilities.transition import Transition
from narrower.rdf.terms import Term


class Context:
    """A change with the schema that it leads to, the rule that applies, and its terms' numbers."""

    def __init__(
        self,
        contents: StoredContents,
        change: ChangeRequest,
        after: NextSchema,
        earlier: "Context | None" = None,
    ) -> None:
        self.contents, self.change, self.after = contents, change, after
        self.store = store = contents.store
        self.stored_terms = len(store.terms)
        used = distinct(change.data.added.quads.ravel())
        self._coined = used[contents.data.stored(used) == NONE]
        self.new_terms = [change.data.terms.texts[number] for number in self._coined.tolist()]
        """The terms that the store does not have yet. They get its next numbers, in this order."""

        names = self.nodes([*change.mapping.renames, *change.mapping.renames.values()])
        renames = change.mapping.renames.items()
        self.origin = StartingPoint.of(store, change.since).renamed(
            store, {names[old]: names[new] for old, new in renames if old in names and new in names}
        )
        self.transition = Transition(
            self.origin.schema,
            after.schema,
            new_terms_open=change.new_terms_open,
            mapping=change.mapping,
            assume=change.assume,
            conditional=store.kb.conditional,
        )
        self.by_name = Transition(store.schema, after.schema, new_terms_open=False)
        """Carries what is stated into the next schema. A plan has touched all that it renames."""
        self.untouched = Untouched(store, self.origin, self.transition, self.by_name)
        if earlier and earlier.store.compiled is store.compiled and self._has_rule_of(earlier):
            self.untouched = earlier.untouched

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

    @cached_property
    def refused(self) -> dict[tuple[Dimension, tuple[int, ...]], Set[Term]]:
        """The change's refused terms, by dimension and the term numbers of the instance or pair."""
        refused = self.change.refused
        numbers = self.nodes({node for _, nodes in refused for node in nodes}) if refused else {}
        return {
            (dimension, tuple(numbers[node] for node in nodes)): terms
            for (dimension, nodes), terms in refused.items()
            if all(node in numbers for node in nodes)
        }

    def refusing(self, width: int) -> Numbers:
        """The instances among those, or the pairs, as rows of so many term numbers."""
        rows = [nodes for dimension, nodes in self.refused if not dimension.of_values]
        return np.array([row for row in rows if len(row) == width], np.int64).reshape(-1, width)

    @cached_property
    def passing_terms(self) -> list[int]:
        """The stored numbers of the terms that join or leave the schema within one revision."""
        if self.after.is_new_revision:
            return []
        terms = self.store.schema.axioms.terms_not_shared_with(self.after.schema.axioms)
        return list(self.contents.nodes(terms).values())
