"""Seeded data in several shapes, each with two versions of its ontology, as N-Triples files."""

from collections.abc import Callable, Iterator
from itertools import accumulate, count, islice
from pathlib import Path
from random import Random
from typing import NamedTuple

from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDF, RDFS

_PAPER_LINKS = 2_890
_DEEPEST = 7
_SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprstvz" for vowel in "aeiou"]


class Case(NamedTuple):
    name: str
    old: Path
    new: Path
    data: Path


class Model:
    """An ontology that is being made up."""

    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.triples: list[Triple] = []
        self.lineage: dict[Term, list[Term]] = {}
        """For each class, itself and all above it."""
        self.ends: dict[Term, tuple[Term, Term]] = {}
        self._words = ["".join(self.random.choices(_SYLLABLES, k=3)) for _ in range(20_000)]
        self._word_weights = _power_law(len(self._words), 1)

    def words(self, length: int) -> str:
        return " ".join(self.random.choices(self._words, cum_weights=self._word_weights, k=length))

    def add_class(self, parent: Term | None = None) -> Term:
        term = self._add(f"C{len(self.lineage)}", RDFS.Class, RDFS.subClassOf, parent)
        self.lineage[term] = [term, *(self.lineage[parent] if parent else ())]
        return term

    def add_property(self, domain: Term, range_: Term, parent: Term | None = None) -> Term:
        term = self._add(f"p{len(self.ends)}", RDF.Property, RDFS.subPropertyOf, parent)
        self.triples += [(term, RDFS.domain, domain), (term, RDFS.range, range_)]
        self.ends[term] = domain, range_
        return term

    def _add(self, name: str, kind: Term, relation: Term, parent: Term | None) -> Term:
        term = f"<http://example.org/ontology/{name}>"
        self.triples += [(term, RDF.type, kind), (term, RDFS.label, f'"{self.words(2)}"')]
        self.triples += [(term, relation, parent)] if parent else []
        return term

    def grow(self, classes: int, properties: int) -> None:
        """A class with many below it attracts more, and a few classes have most properties."""
        weights = {self.add_class(): 1}
        while len(weights) < classes:
            [parent] = self.random.choices(list(weights), list(weights.values()))
            if len(self.lineage[parent]) < _DEEPEST:
                weights[parent] += 1
                weights[self.add_class(parent)] = 1
        for _ in range(properties):
            ranks = _power_law(classes, 0.5)
            self.add_property(*self.random.choices(list(weights), cum_weights=ranks, k=2))

    def refine(self, classes: list[Term], properties: list[Term]) -> None:
        for parent in classes:
            self.add_class(parent)
        for parent in properties:
            self.add_property(*self.ends[parent], parent)

    def leaves(self) -> list[Term]:
        inner = {above for lineage in self.lineage.values() for above in lineage[1:]}
        return [term for term in self.lineage if term not in inner]

    def members(self, typed: dict[Term, Term]) -> dict[Term, list[Term]]:
        members: dict[Term, list[Term]] = {term: [] for term in self.lineage}
        for instance, class_ in typed.items():
            for above in self.lineage[class_]:
                members[above].append(instance)
        return members


Shape = tuple[list[Triple], Iterator[Triple]]
"""The old version and the data. The model is left as the new version."""


def paper_table(model: Model, size: int) -> Shape:
    """Section 10.1.2 with the total of its Table 7, which leaves 9 instances for each class."""
    return _paper(model, size, size - size * _PAPER_LINKS // PAPER_SIZES[paper_table])


def paper_text(model: Model, size: int) -> Shape:
    """Section 10.1.2 as its text has it: 100 instances for each class."""
    return _paper(model, size, size - size * _PAPER_LINKS // PAPER_SIZES[paper_text])


PAPER_SIZES = {paper_table: 900 + _PAPER_LINKS, paper_text: 10_000 + _PAPER_LINKS}


def _paper(model: Model, size: int, instances: int) -> Shape:
    model.grow(100, 289)
    old, classes, properties = list(model.triples), list(model.lineage), list(model.ends)
    model.refine(model.random.sample(model.leaves(), 14), model.random.sample(properties, 10))
    typed = {_node("i", n): classes[n % 100] for n in range(instances)}
    members = model.members(typed)

    def data() -> Iterator[Triple]:
        yield from ((instance, RDF.type, class_) for instance, class_ in typed.items())
        for n in count():
            property_ = properties[n % len(properties)]
            subject, object_ = (model.random.choice(members[c]) for c in model.ends[property_])
            yield subject, property_, object_

    return old, islice(data(), size)


def irregular(model: Model, size: int) -> Shape:
    """Each instance has a type, a label and about five links, all drawn independently."""
    model.grow(300, 200)
    random = model.random
    old, classes, properties = list(model.triples), list(model.lineage), list(model.ends)
    model.refine(random.choices(classes, k=40), random.sample(properties, 10))
    typed = {_node("thing", n): random.choice(classes) for n in range(size // 7)}
    members = model.members(typed)
    fitting = {
        class_: [p for p in properties if model.ends[p][0] in model.lineage[class_]]
        for class_ in classes
    }

    def data() -> Iterator[Triple]:
        for instance, class_ in typed.items():
            yield instance, RDF.type, class_
            yield instance, RDFS.label, f'"{model.words(3)}"'
        subjects = [instance for instance, class_ in typed.items() if fitting[class_]]
        while True:
            subject = random.choice(subjects)
            property_ = random.choice(fitting[typed[subject]])
            if objects := members[model.ends[property_][1]]:
                yield subject, property_, random.choice(objects)

    return old, islice(data(), size)


def regular(model: Model, size: int) -> Shape:
    """Catalogue records as a museum exports them: nested nodes, and fields that may be empty."""
    random, top = model.random, model.add_class()
    thing, name, event, actor, place, concept = (model.add_class(top) for _ in range(6))
    kinds = [model.add_class(thing) for _ in range(16)]
    named, made = model.add_property(top, name), model.add_property(thing, event)
    by, at = model.add_property(event, actor), model.add_property(event, place)
    material, depicts = model.add_property(thing, concept), model.add_property(thing, place)
    owner, sitter = model.add_property(thing, actor), model.add_property(thing, actor)
    content, date, note = (model.add_property(c, RDFS.Literal) for c in (name, event, thing))
    for _ in range(80):  # Most of an ontology is of no use to any one collection.
        unused = model.add_class(random.choice(list(model.lineage)))
        model.add_property(unused, random.choice(list(model.lineage)))
    old = list(model.triples)
    model.refine([*kinds * 2, *[name, event, actor, place] * 3], [named, by, by, material, depicts])
    authorities = {
        class_: [_node(folder, n) for n in range(max(size // share, 1))]
        for class_, folder, share in ((actor, "person", 200), (place, "place", 1000))
    } | {concept: [_node("concept", n) for n in range(200)]}
    kind_weights = _power_law(len(kinds), 1)

    def record(number: int) -> Iterator[Triple]:
        item, title, code, making = (
            _node("object", f"{number}{part}") for part in ("", "/title", "/id", "/production")
        )
        words = f'"{model.words(random.randint(1, 5))}"'
        yield item, RDF.type, random.choices(kinds, cum_weights=kind_weights)[0]
        yield item, RDFS.label, words
        for node, text in ((title, words), (code, f'"{1950 + number % 70}.{number // 70}"')):
            yield from ((node, RDF.type, name), (item, named, node), (node, content, text))
        yield from ((making, RDF.type, event), (item, made, making))
        yield making, date, f'"{random.randint(1500, 2020)}"'
        optional = [(making, by, 0.9), (making, at, 0.4), (item, material, 0.8)]
        optional += [(item, depicts, 0.2), (item, owner, 0.3), (item, sitter, 0.1)]
        for node, property_, chance in optional:
            if random.random() < chance:
                yield node, property_, random.choice(authorities[model.ends[property_][1]])
        if random.random() < 0.4:
            yield item, note, f'"{model.words(12)}"@en'

    def data() -> Iterator[Triple]:
        for class_, nodes in authorities.items():
            for node in nodes:
                yield from ((node, RDF.type, class_), (node, RDFS.label, f'"{model.words(2)}"'))
        for number in count():
            yield from record(number)

    return old, islice(data(), size)


def hub(model: Model, size: int) -> Shape:
    """A collection with so many parts, each of which links back to it. Both links are refined."""
    top = model.add_class()
    has_part, part_of = model.add_property(top, top), model.add_property(top, top)
    old, whole = list(model.triples), _node("collection", 1)
    model.refine([], [has_part, part_of])

    def data() -> Iterator[Triple]:
        for number in range(size):
            part = _node("object", number)
            yield from ((whole, has_part, part), (part, part_of, whole))
            yield part, RDFS.label, f'"{model.words(2)}"'
        yield whole, RDFS.label, '"The harbour collection"'

    return old, data()


def generated(shape: Callable[[Model, int], Shape], size: int, folder: Path) -> Case:
    """The same shape and size always give the same files, so those in the folder are kept."""
    name = f"{shape.__name__}-{size}"
    case = Case(name, *(folder / f"{name}-{part}.nt" for part in ("old", "new", "data")))
    if not case.new.exists():
        model = Model(seed=1)
        old, data = shape(model, size)
        files = {case.data: data, case.old: old, case.new: model.triples}
        for path, triples in files.items():
            with path.open("w") as file:
                file.writelines(f"{s} {p} {o} .\n" for s, p, o in triples)
    return case


def real(folder: Path) -> Iterator[Case]:
    for name, *files in (
        ("amon-carter", "cidoc/cidoc-6.2.rdf", "cidoc/cidoc-7.1.3.rdf", "cidoc/amon-carter.ttl.gz"),
        ("soda", "brick/brick-1.2.ttl", "brick/brick-1.4.ttl", "brick/soda-1.2.ttl"),
        ("gtc", "brick/brick-1.2.ttl", "brick/brick-1.4.ttl", "brick/gtc-1.2.ttl"),
        ("csiro", "dcat/dcat-2.ttl", "dcat/dcat-3.ttl", "dcat/csiro-examples.ttl"),
        (
            "schemaorg",
            *(f"schemaorg/schemaorg-{v}.ttl" for v in (3.1, 9.0)),
            "schemaorg/examples.nt",
        ),
    ):
        yield Case(name, *(folder / file for file in files))


def _node(folder: str, name: object) -> Term:
    return f"<http://example.org/{folder}/{name}>"


def _power_law(length: int, exponent: float) -> list[float]:
    return list(accumulate(rank**-exponent for rank in range(1, length + 1)))
