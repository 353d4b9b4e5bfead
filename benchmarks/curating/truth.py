"""What the simulated curator knows: which triples are true. They are given by term numbers."""

from collections import defaultdict
from collections.abc import Iterable

from kbstore.models import KnowledgeBase
from kbstore.queries import reading
from narrower.decisions.decision import Standing
from narrower.possibilities.dimensions import dimension_of
from narrower.rdf.terms import Triple

Numbered = tuple[int, int, int]


class Truth:
    """The hidden statements that are possible at the start, and all that follows from them."""

    def __init__(self, kb: KnowledgeBase, hidden: Iterable[Triple]) -> None:
        self._kb = kb
        hidden = sorted(hidden)
        with reading(kb) as store:
            batch = store.batch(hidden)
            self.statements = [t for t in hidden if batch.standing(t) is Standing.POSSIBLE]
            self._true: set[Numbered] = set()
            self._gives: dict[Numbered, set[Triple]] = defaultdict(set)
            for triple in self.statements:
                dimension = dimension_of(store.schema, triple)
                vocabulary, nodes = dimension.vocabulary(store.schema), dimension.nodes(triple)
                number = vocabulary.number[dimension.term(triple)]

                def numbered(mask, dimension=dimension, vocabulary=vocabulary, nodes=nodes):
                    triples = (dimension.triple(nodes, term) for term in vocabulary.members(mask))
                    return [
                        tuple((batch.ids.get(t) or store.term_id(t)) - kb.base for t in each)
                        for each in triples
                    ]

                self._true.update(numbered(vocabulary.up[number]))
                for each in numbered(vocabulary.equivalents[number]):
                    self._gives[each].add(triple)
        self.wanted = set(self.statements)
        """Those that are not stated yet."""

    def is_true(self, triple: Numbered) -> bool:
        return triple in self._true

    def gain(self, triple: Numbered) -> int:
        """1 if accepting it states a wanted statement. A broader term is true, and gains none."""
        return int(not self.wanted.isdisjoint(self._gives.get(triple, ())))

    def wanted_numbers(self) -> list[Numbered]:
        return [triple for triple in self._gives if self.gain(triple)]

    def accepted(self, triples: Iterable[Numbered]) -> None:
        for triple in triples:
            self.wanted -= self._gives.get(triple, set())

    def standings(self) -> list[Standing]:
        """How each hidden statement stands in the store, whatever the curator believes."""
        with reading(self._kb) as store:
            batch = store.batch(self.statements)
            return [batch.standing(triple) for triple in self.statements]
