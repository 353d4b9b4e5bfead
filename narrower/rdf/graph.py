"""Looking things up in a graph that is small enough to index: an ontology, or one record."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDF


class Graph:
    """Triples indexed by subject and by predicate. Every answer comes in sorted order."""

    def __init__(self, triples: Iterable[Triple]) -> None:
        self.triples = frozenset(triples)
        self._about: dict[Term, dict[Term, list[Term]]] = defaultdict(dict)
        self._pairs: dict[Term, list[tuple[Term, Term]]] = defaultdict(list)
        for subject, predicate, object_ in sorted(self.triples):
            self._about[subject].setdefault(predicate, []).append(object_)
            self._pairs[predicate].append((subject, object_))

    def about(self, subject: Term) -> Mapping[Term, Sequence[Term]]:
        """The subject's objects, by predicate."""
        return self._about.get(subject, {})

    def objects(self, subject: Term, *predicates: Term) -> list[Term]:
        about = self.about(subject)
        return [object_ for predicate in predicates for object_ in about.get(predicate, ())]

    def pairs(self, *predicates: Term) -> Iterator[tuple[Term, Term]]:
        """The subject and object of each triple with one of the predicates."""
        for predicate in predicates:
            yield from self._pairs.get(predicate, ())

    def typed(self, *classes: Term) -> set[Term]:
        """The subjects that are stated to have one of the classes."""
        wanted = set(classes)
        return {subject for subject, class_ in self.pairs(RDF.type) if class_ in wanted}

    def members(self, head: Term) -> list[Term]:
        """The items of an RDF list, as far as it is well formed."""
        items: list[Term] = []
        seen = set()
        while head not in seen and (first := self.objects(head, RDF.first)):
            seen.add(head)
            items += first
            head = next(iter(self.objects(head, RDF.rest)), RDF.nil)
        return items
