"""Looking things up in a graph that is small enough to index: an ontology, or one record."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import groupby
from operator import itemgetter

from narrower.collector import collector_paused
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDF

_FEW = 16
"""The triples of a subject that has up to this many are searched one by one."""


class Graph:
    """Triples indexed by subject and by predicate. Every answer comes in sorted order.

    Both indexes point to the triples themselves. A dictionary of lists for each subject would take
    several times their memory, and a large ontology has hundreds of thousands of subjects.
    """

    @collector_paused()
    def __init__(self, triples: Iterable[Triple]) -> None:
        ordered = dict.fromkeys(sorted(triples))
        self.triples: Set[Triple] = ordered.keys()
        self._of = {subject: tuple(its) for subject, its in groupby(ordered, itemgetter(0))}
        self._hubs = {s: _by_predicate(its) for s, its in self._of.items() if len(its) > _FEW}
        self._with: dict[Term, list[Triple]] = defaultdict(list)
        for triple in ordered:
            self._with[triple[1]].append(triple)

    def about(self, subject: Term) -> Mapping[Term, Sequence[Term]]:
        """The subject's objects, by predicate."""
        return self._hubs.get(subject) or _by_predicate(self._of.get(subject, ()))

    def objects(self, subject: Term, *predicates: Term) -> list[Term]:
        if about := self._hubs.get(subject):
            return [object_ for predicate in predicates for object_ in about.get(predicate, ())]
        triples = self._of.get(subject, ())
        return [o for predicate in predicates for _, p, o in triples if p == predicate]

    def pairs(self, *predicates: Term) -> Iterator[tuple[Term, Term]]:
        """The subject and object of each triple with one of the predicates."""
        for predicate in predicates:
            yield from map(itemgetter(0, 2), self._with.get(predicate, ()))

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


def _by_predicate(triples: Iterable[Triple]) -> dict[Term, list[Term]]:
    objects: dict[Term, list[Term]] = {}
    for _, predicate, object_ in triples:
        objects.setdefault(predicate, []).append(object_)
    return objects
