"""Corrections to a state that is held in memory."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np

from narrower.corrections.correction import Correction
from narrower.possibilities.groups import NONE
from narrower.possibilities.profiles import Profile
from narrower.possibilities.state import State
from narrower.propagation.in_memory import Propagation
from narrower.propagation.links import Node
from narrower.propagation.rules import Rule
from narrower.rdf.dataset import Ids
from narrower.rdf.terms import Quad, Term
from narrower.rdf.vocabulary import RDF, RDFS


def corrected(
    state: State, correction: Correction, rules: Iterable[Rule], renamed: Mapping[Term, Term]
) -> State:
    removed, added = correction.edit(_Statements(state, rules), renamed)
    data = state.data.edited(removed)
    quads = np.concatenate([data.quads, state.in_home_graphs(sorted(added))])
    return state.with_data(data.with_quads(quads))


class _Statements:
    def __init__(self, state: State, rules: Iterable[Rule]) -> None:
        self._state = state
        self._data = state.data
        self._propagation = Propagation(state.population, rules)
        self.rulebook, self.links = self._propagation.rulebook, self._propagation.links

    def nodes(self, terms: Iterable[Term]) -> dict[Term, Node]:
        return {term: self._data.terms[term] for term in terms if term in self._data.terms}

    def terms(self, nodes: Iterable[Node]) -> Mapping[Node, Term]:
        return self._propagation.terms(nodes)

    def profiles(self, terms: Iterable[Term]) -> dict[Term, Profile]:
        return {term: found for term in terms if (found := self._state.population.profile(term))}

    def ranges(self, property_: Term) -> set[Term]:
        local = {quad[2] for quad in self.at(property_, [RDFS.range], outgoing=True)}
        return local.union(self._state.ontology.declared_ranges.get(property_, ()))

    def between(self, pairs: Collection[tuple[Term, Term]]) -> list[Quad]:
        rows = self._having(self._data.quads, 0, (subject for subject, _ in pairs))
        return [quad for quad in self._data.with_quads(rows) if (quad[0], quad[2]) in pairs]

    def at(
        self,
        node: Term,
        predicates: Collection[Term] | None,
        *,
        outgoing: bool,
        limit: int | None = None,
    ) -> list[Quad]:
        rows = self._having(self._data.quads, 0 if outgoing else 2, [node])
        if predicates is not None:
            rows = self._having(rows, 1, predicates)
        if not outgoing:
            rows = rows[rows[:, 1] != self._data.terms.get(RDF.type, NONE)]
        return list(self._data.with_quads(rows[:limit]))

    def _having(self, rows: Ids, column: int, terms: Iterable[Term]) -> Ids:
        found: Ids = rows[np.isin(rows[:, column], list(self.nodes(terms).values()))]
        return found
