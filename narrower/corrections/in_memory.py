"""Corrections to a state that is held in memory."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np

from narrower.corrections.correction import Correction
from narrower.corrections.statements import Statements
from narrower.possibilities.profiles import Profile
from narrower.possibilities.state import State
from narrower.propagation.in_memory import Propagation
from narrower.propagation.links import Node
from narrower.propagation.rules import Rule
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDFS


def corrected(
    state: State,
    correction: Correction,
    rules: Iterable[Rule],
    renamed: Mapping[Term, Term],
    replaced: Collection[Triple] = (),
) -> State:
    """The state after the correction. `replaced` has the values that narrower ones replaced."""
    removed, added = correction.edit(_Statements(state, rules, replaced), renamed)
    data = state.data.edited(removed)
    quads = np.concatenate([data.quads, state.in_home_graphs(sorted(added))])
    return state.with_data(data.with_quads(quads))


class _Statements(Statements):
    def __init__(self, state: State, rules: Iterable[Rule], replaced: Collection[Triple]) -> None:
        self._state, self._replaced = state, replaced
        self.data, self.classifying = state.data, state.classifying
        self._propagation = Propagation(state.population, rules)
        self.rulebook, self.links = self._propagation.rulebook, self._propagation.links

    def nodes(self, terms: Iterable[Term]) -> dict[Term, Node]:
        return {term: self.data.terms[term] for term in terms if term in self.data.terms}

    def terms(self, nodes: Iterable[Node]) -> Mapping[Node, Term]:
        return self._propagation.terms(nodes)

    def profiles(self, terms: Iterable[Term]) -> dict[Term, Profile]:
        return {term: found for term in terms if (found := self._state.population.profile(term))}

    def ranges(self, property_: Term) -> set[Term]:
        local = {quad[2] for quad in self.at(property_, [RDFS.range], outgoing=True)}
        return local.union(self._state.ontology.declared_ranges.get(property_, ()))

    def replaced(self, instance: Term) -> list[Triple]:
        return [triple for triple in self._replaced if triple[0] == instance]
