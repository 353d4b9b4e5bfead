"""Rules over a population that is held in memory. Nodes are term numbers."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from narrower.arrays import ends_of
from narrower.decisions.batch import Propagate
from narrower.possibilities.population import Population
from narrower.possibilities.profiles import LinkProfile, Pair
from narrower.propagation.closure import Closure
from narrower.propagation.links import Link, Links, Node, indexed
from narrower.propagation.rulebook import Rulebook
from narrower.propagation.rules import Rule
from narrower.propagation.settling import propagator, without_propagated
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask


class Propagation:
    def __init__(self, population: Population, rules: Iterable[Rule]) -> None:
        self._population = population
        self.rulebook = Rulebook(population.schema, rules)

    @cached_property
    def links(self) -> Links:
        return indexed(self._read)

    @cached_property
    def _read(self) -> list[Link]:
        links, reads = self._population.links, self.rulebook.reads
        chosen = links.where(bool(link.stated & reads) for link in links.values)
        subjects, objects = ends_of(self._population.pairs[chosen])
        stated = (links.values[position].stated for position in links.index[chosen].tolist())
        return list(zip(subjects.tolist(), objects.tolist(), stated, strict=True))

    def terms(self, nodes: Iterable[Node]) -> Mapping[Node, Term]:
        return {node: self._population.terms.texts[node] for node in nodes}

    def everything(self) -> list[tuple[Term, Term, Mask]]:
        """Each pair that has propagated properties, with those."""
        if not self.rulebook:
            return []
        texts = self._population.terms.texts
        found = Closure(self.rulebook, self.links).about(
            {n for s, o, _ in self._read for n in (s, o)}
        )
        return [(texts[s], texts[o], properties) for (s, o), properties in sorted(found.items())]

    def as_listed(self) -> Population:
        """The population in which nothing that is propagated is possible."""
        population, links = self._population, {}
        for s, o, properties in self.everything():
            subject, object_ = population.profile(s), population.profile(o)
            assert subject
            assert object_
            pair = Pair(subject, object_, population.link(s, o) or LinkProfile())
            if pair.undecided & properties:
                links[s, o] = without_propagated(population.schema, pair, properties).link
        return population.with_profiles({}, links) if links else population

    def for_batch(self, triples: Iterable[Triple]) -> Propagate | None:
        if not self.rulebook:
            return None
        terms = self._population.terms
        pairs = {(terms[s], terms[o]): (s, o) for s, _, o in triples if s in terms and o in terms}
        return propagator(self.rulebook, self.links, pairs, self.terms)
