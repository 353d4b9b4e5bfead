"""What holds in the version before or after, as stated or as inferred by RDFS."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from functools import cache, cached_property

from narrower.rdf.terms import Term, Triple, is_literal
from narrower.rdf.vocabulary import OWL, RDF, RDFS

_EQUIVALENCE = {RDFS.subClassOf: OWL.equivalentClass, RDFS.subPropertyOf: OWL.equivalentProperty}


class ChangeFacts:
    """The triples of one version, as the conditions of complex changes ask for them.

    Nothing is loaded or indexed until a condition needs it.
    """

    def __init__(self, load: Callable[[], Set[Triple]]) -> None:
        self._load = load
        self.neighbours = cache(self._neighbours)
        self._at_or_below = cache(self._descend)
        self._instances = cache(self._collect_instances)

    @cached_property
    def stated(self) -> Set[Triple]:
        return self._load()

    def entails(self, triple: Triple) -> bool:
        subject, predicate, object_ = triple
        if predicate in _EQUIVALENCE:
            return subject in self._at_or_below(predicate, object_)
        if predicate == RDF.type:
            return subject in self._instances(object_)
        below = self._at_or_below(RDFS.subPropertyOf, predicate)
        return any((subject, property_, object_) in self.stated for property_ in below)

    @cached_property
    def _by_predicate(self) -> Mapping[Term, list[Triple]]:
        index = defaultdict(list)
        for triple in self.stated:
            index[triple[1]].append(triple)
        return index

    def _neighbours(self, predicate: Term, forward: bool) -> Mapping[Term, Sequence[Term]]:
        """Each subject's objects, or else each object's subjects."""
        index = defaultdict(list)
        for subject, _, object_ in self._by_predicate.get(predicate, ()):
            index[subject if forward else object_].append(object_ if forward else subject)
        return index

    def _ends(self, predicate: Term, forward: bool, terms: Iterable[Term]) -> Iterator[Term]:
        index = self.neighbours(predicate, forward)
        return (end for term in terms for end in index.get(term, ()))

    def _descend(self, relation: Term, top: Term) -> set[Term]:
        same = _EQUIVALENCE[relation]
        steps = ((relation, False), (same, False), (same, True))
        found, level = {top}, {top}
        while level := {end for step in steps for end in self._ends(*step, level)} - found:
            found |= level
        return found

    def _collect_instances(self, class_: Term) -> set[Term]:
        classes = self._at_or_below(RDFS.subClassOf, class_)
        found = set(self._ends(RDF.type, False, classes))
        for end, place in ((RDFS.domain, 0), (RDFS.range, 2)):
            for declared in self._ends(end, False, classes):
                for property_ in self._at_or_below(RDFS.subPropertyOf, declared):
                    found.update(triple[place] for triple in self._by_predicate.get(property_, ()))
        return {term for term in found if not is_literal(term)}
