"""Seeded large ontologies, each in two versions and with data that uses half of its classes."""

from collections.abc import Iterator
from random import Random

from benchmarks.scale.shapes import Model, Shape
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import OWL, RDF, RDFS, XSD

_OBO = "http://purl.obolibrary.org/obo/"
_DEFINITION, _REPLACED_BY = f"<{_OBO}IAO_0000115>", f"<{_OBO}IAO_0100001>"
_CONSIDER = "<http://www.geneontology.org/formats/oboInOwl#consider>"


class _Ontology:
    """Classes with numbers for names, which say nothing about where they stand."""

    def __init__(self, model: Model, size: int) -> None:
        self._model = model
        self._names = [f"<{_OBO}GO_{n:07}>" for n in model.random.sample(range(10**7), 2 * size)]
        self.parents: dict[Term, list[Term]] = {}
        self.labels: dict[Term, str] = {}
        self._definitions: dict[Term, str] = {}
        self._obsolete: dict[Term, list[tuple[Term, Term]]] = {}

    def add(self, *parents: Term) -> Term:
        term = self._names.pop()
        self.parents[term] = list(dict.fromkeys(parents))
        self.labels[term], self._definitions[term] = self._model.words(3), self._model.words(12)
        return term

    def retire(self, term: Term, live: list[Term]) -> None:
        """As in OBO, it loses its parents. A third get a replacement, and a third two hints."""
        random = self._model.random
        self.parents[term], self.labels[term] = [], f"obsolete {self.labels[term]}"
        predicates = random.choice([[], [_REPLACED_BY], [_CONSIDER] * 2])
        self._obsolete[term] = [(predicate, random.choice(live)) for predicate in predicates]

    def triples(self) -> Iterator[Triple]:
        for term, parents in self.parents.items():
            yield term, RDF.type, OWL.Class
            yield term, RDFS.label, f'"{self.labels[term]}"'
            yield term, _DEFINITION, f'"{self._definitions[term]}"'
            yield from ((term, RDFS.subClassOf, parent) for parent in parents)
            if term in self._obsolete:
                yield term, OWL.deprecated, f'"true"^^{XSD.boolean}'
                yield from ((term, *successor) for successor in self._obsolete[term])


def branching(random: Random, size: int) -> list[list[int]]:
    """The parents of each of so many nodes, under three roots.

    A node with children attracts more. Half have one or two further parents, which are the
    siblings or cousins of their first.
    """
    parents: list[list[int]] = [[], [], []]
    children: list[list[int]] = [[], [], []]
    tickets = [0, 1, 2]
    for node in range(3, size):
        first = random.choice(tickets) if random.random() < 0.5 else random.randrange(node)
        chosen = {first: None}
        for _ in range(random.choice((0, 0, 0, 1, 1, 2))):
            other, steps = first, 0
            while parents[other] and steps < 2:
                other, steps = random.choice(parents[other]), steps + 1
            for _ in range(steps):
                other = random.choice(children[other] or [other])
            chosen[other] = None
        parents.append(list(chosen))
        children.append([])
        for parent in chosen:
            children[parent].append(node)
        tickets += first, node
    return parents


def go_like(model: Model, size: int) -> Shape:
    """A fifth is obsolete. The next version adds 2%, retires 1%, and moves and relabels 1% each."""
    random, ontology = model.random, _Ontology(model, size)
    live: list[Term] = []
    for parents in branching(random, size * 4 // 5):
        live.append(ontology.add(*(live[parent] for parent in parents)))
    inner = {parent for parents in ontology.parents.values() for parent in parents}
    retiring = random.sample([term for term in live if term not in inner], size // 100)
    staying = sorted(set(live) - set(retiring), key={t: n for n, t in enumerate(live)}.__getitem__)
    for _ in range(size // 5):
        ontology.retire(ontology.add(), staying)
    old, data = list(ontology.triples()), _data(model, live, size)

    for term in retiring:
        ontology.retire(term, staying)
    for place in random.sample(range(3, len(staying)), size // 100):
        ontology.parents[staying[place]][0] = staying[random.randrange(place)]
    for term in random.sample(staying, size // 100):
        ontology.labels[term] = model.words(3)
    for _ in range(size // 50):
        parent = random.choice(staying)
        staying.append(ontology.add(parent, *random.sample(staying, random.random() < 0.3)))
    model.triples = list(ontology.triples())
    return old, iter(data)


def siblings(model: Model, size: int) -> Shape:
    """One class has all others below it. The next version adds 20 more, and a child to a tenth."""
    ontology = _Ontology(model, size)
    top = ontology.add()
    classes = [ontology.add(top) for _ in range(size)]
    old, data = list(ontology.triples()), _data(model, classes, size)
    for parent in [*[top] * 20, *model.random.sample(classes, size // 10)]:
        ontology.add(parent)
    model.triples = list(ontology.triples())
    return old, iter(data)


def new_siblings(model: Model, size: int) -> Shape:
    """All the siblings come with the next version, below the one class that the data uses."""
    ontology = _Ontology(model, size)
    top = ontology.add()
    old, data = list(ontology.triples()), _data(model, [top], size)
    for _ in range(size):
        ontology.add(top)
    model.triples = list(ontology.triples())
    return old, iter(data)


CLASSES = {go_like: 50_000, siblings: 20_000, new_siblings: 20_000}
"""The larger size of each shape."""


def _data(model: Model, classes: list[Term], size: int) -> list[Triple]:
    """As many labelled instances as the ontology has classes, with one class each."""
    used = model.random.sample(classes, min(len(classes), size // 2))
    nodes = (f"<http://example.org/item/{number}>" for number in range(size))
    return [
        triple
        for number, node in enumerate(nodes)
        for triple in (
            (node, RDF.type, used[number % len(used)]),
            (node, RDFS.label, f'"{model.words(2)}"'),
        )
    ]
