"""Reading records from a store, two steps in each direction and a batch at a time."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain, zip_longest

from narrower.collector import collector_paused
from narrower.possibilities.dimensions import Nodes
from narrower.possibilities.profiles import Basis, Sort
from narrower.ranking.evidence import Evidence
from narrower.ranking.grounds import GroundKind
from narrower.ranking.names import folder_of, is_serial, name_of, name_words
from narrower.ranking.records import Record, Source, Steps, Surroundings, Text, Trait
from narrower.ranking.spelling import Style
from narrower.ranking.words import plain_words, words_of
from narrower.rdf.paths import Step
from narrower.rdf.terms import Term, is_blank, is_iri, is_literal, value_of
from narrower.schema.glossary import INSTANCE_LABELS, Glossary
from narrower.schema.schema import Schema

MOST_OUTGOING = 96
"""The statements that are read of a record. One with 100,000 costs no more than one with these."""
MOST_INCOMING = 12
_MOST_OF_ONE_PROPERTY = 12
"""The neighbours along one property that are read in their turn."""
_MOST_OF_A_NEIGHBOUR = 24
_LONGEST_TEXT = 400
_LONGEST_VALUE = 80
_LONGEST_DATE = 24
_NUMBER = re.compile(r"(?<!\w)[0-9]{2,4}(?!\w)")
"""In a short literal: a year, a month or a code. Longer ones are serial numbers."""
_REMEMBERED = 16_384
_WORDS, _VALUE, _CLASS, _PRESENT, *_ = GroundKind
_LABELS = frozenset(INSTANCE_LABELS)
_UNKNOWN = Basis()

_Part = tuple[list[Text], list[Trait]]


class Reader:
    def __init__(self, schema: Schema, glossary: Glossary, common: frozenset[str]) -> None:
        """`common` are the words that nearly every IRI has. They are not read."""
        self.schema, self.glossary, self.common = schema, glossary, common
        self.usual: frozenset[Text] = frozenset()
        """The names of properties and classes that nearly every record has. They are left out."""
        self.label = lru_cache(_REMEMBERED)(glossary.label)
        self.defined = lru_cache(_REMEMBERED)(lambda term: glossary[term].label)
        self.classes = lru_cache(4096)(self._classes)
        self.typing = lru_cache(_REMEMBERED)(self._typing)
        self.presence = lru_cache(_REMEMBERED)(self._presence)

    @collector_paused()
    def read(
        self, wanted: Sequence[Nodes], evidence: Evidence, without: Sequence[Collection[Term]] = ()
    ) -> list[Record]:
        """With terms in `without` for each, the records as they were before they got these."""
        deep = {nodes[0] for nodes in wanted if len(nodes) == 1}
        around = _surroundings({node for nodes in wanted for node in nodes}, deep, evidence)
        reading = _Reading(self, around)
        return [reading.record(*each) for each in zip_longest(wanted, without, fillvalue=())]

    def bare(self, predicate: Term, value: Term, evidence: Evidence) -> Record:
        """A record with only the traits that this value gives to all that have it."""
        reading = _Reading(self, _surroundings({value}, set(), evidence))
        return Record((value,), [], [], reading.traits_through(Step(predicate), value))

    def _classes(self, basis: Basis) -> tuple[list[Term], list[Term]]:
        """The most specific classes, and the others that say anything."""
        classes = self.schema.classes
        lowest = basis.most_specific(self.schema) & ~self.schema.universal
        broader = basis.certain(self.schema) & ~lowest & ~self.schema.universal
        return classes.members(lowest), classes.members(broader)

    def _typing(self, steps: Steps, basis: Basis) -> _Part:
        """What the classes of the node at the end of the steps say."""
        (lowest, broader), is_near = self.classes(basis), len(steps) == 1
        traits = [Trait(_CLASS, steps, class_) for class_ in lowest]
        near = (Source.TARGETS, Source.OWNERS)[steps[0].inverse]
        stated = {*lowest, *self.schema.classes.members(basis.types)}
        texts = [
            Text(near if c in stated else Source.KINDS, self.label(c), Trait(_CLASS, steps, c))
            for c in (*lowest, *broader)
        ]
        return texts if is_near else [], traits

    def _presence(self, steps: Steps) -> _Part:
        """What it says that the steps lead anywhere."""
        present = Trait(_PRESENT, steps)
        named = Text(Source.PROPERTIES, self.label(steps[0].predicate), present)
        return [named] if len(steps) == 1 else [], [present]


def kept(record: Record) -> Record:
    """The record for keeping, without the rest of its batch."""
    return replace(record, surroundings=None)


def _surroundings(nodes: set[Term], deep: set[Term], evidence: Evidence) -> Surroundings:
    own = _resources(nodes)
    outgoing = dict(evidence.statements(own, inverse=False, most=MOST_OUTGOING))
    incoming = dict(evidence.statements(own, inverse=True, most=MOST_INCOMING))
    links = (side.get(node, ()) for node in deep for side in (outgoing, incoming))
    near = _resources({other for each in links for _, other in _followed(each)} - nodes)
    outgoing |= evidence.statements(near, inverse=False, most=_MOST_OF_A_NEIGHBOUR)
    incoming |= evidence.statements([*filter(is_blank, near)], inverse=True, most=MOST_INCOMING)
    ends = (other for each in chain(outgoing.values(), incoming.values()) for _, other in each)
    known = evidence.nodes(_resources({*nodes, *ends}))
    bases = {term: node.basis for term, node in known.items()}
    labels = {term: node.label for term, node in known.items() if node.label}
    return Surroundings(bases, labels, outgoing, incoming)


def _resources(terms: Iterable[Term]) -> list[Term]:
    return [term for term in terms if not is_literal(term)]


def _followed(links: Sequence[tuple[Term, Term]]) -> Iterator[tuple[Term, Term]]:
    seen = Counter[Term]()
    for link in links:
        seen[link[0]] += 1
        if seen[link[0]] <= _MOST_OF_ONE_PROPERTY:
            yield link


class _Reading:
    """One batch. What many of its records link to is read once."""

    def __init__(self, reader: Reader, around: Surroundings) -> None:
        self._reader, self._around, self._label = reader, around, reader.label
        self._ends: dict[tuple[Steps, Term], _Part] = {}
        self._beyond: dict[tuple[Step, Term], list[tuple[Term, _Part]]] = {}

    def record(self, nodes: Nodes, without: Collection[Term]) -> Record:
        name, (_, classes) = self._own(nodes[0])
        parts = [name, ([], [trait for trait in classes if trait.value not in without])]
        parts += self._near(nodes[0], without, deep=len(nodes) == 1)
        if len(nodes) == 2:
            parts = [*map(_of_subject, parts), *map(_of_object, self._object(nodes[1], without))]
        texts = dict.fromkeys(chain.from_iterable(part[0] for part in parts))
        traits = dict.fromkeys(chain.from_iterable(part[1] for part in parts))
        usual = self._reader.usual
        bases = [
            Basis(Sort.LITERAL) if is_literal(node) else self._around.bases.get(node, _UNKNOWN)
            for node in nodes
        ]
        telling = [text for text in texts if text not in usual]
        folders = _folder_words(nodes[0], self._around.labels.get(nodes[0], ""))
        return Record(nodes, bases, telling, list(traits), self._around, folders)

    def traits_through(self, step: Step, node: Term) -> list[Trait]:
        parts = [self._end((step,), node), *(part for _, part in self._further(step, node))]
        traits = (trait for _, traits in parts for trait in traits)
        return list(dict.fromkeys([Trait(_VALUE, (step,), node), *traits]))

    def _object(self, node: Term, without: Collection[Term]) -> list[_Part]:
        """The texts and traits of a pair's object, whose classes count as its names.

        A property is mostly named for its object: has title, author, birth place.
        """
        if is_literal(node):
            return [_literal((), node, Source.LINKED)]
        name, classes = self._own(node)
        named = [Text(Source.NAME, self._label(trait.value), trait) for trait in classes[1]]
        return [name, (named, classes[1]), *map(_of_subject, self._near(node, without, deep=False))]

    def _own(self, node: Term) -> tuple[_Part, _Part]:
        """The texts and traits of a node's own names, and those of its classes."""
        around, common = self._around, self._reader.common
        links = chain(around.outgoing.get(node, ()), around.incoming.get(node, ()))
        others = {name_words(other) for _, other in links if is_iri(other)}
        where, name, label = Trait(_WORDS, ()), name_of(node), around.labels.get(node, "")
        texts, traits = [], []
        names = [(name, common), (label[:_LONGEST_TEXT], frozenset[str]())]
        # A name that is only its label without the spaces is no identifier.
        is_slug = " " in label and words_of(name) == ("".join(words_of(label)),)
        for whole, dropped in names[is_slug:]:
            space = "_" if Style.of_name(whole) is Style.CODE else " "
            words = words_of(whole)
            own, borrowed = _apart(words, others)
            own = [word for word in own if word not in dropped]
            text = whole if len(own) == len(words) else space.join(own)
            # What is left of an identifier is still one.
            text += space.strip() * bool(borrowed)
            texts += [Text(Source.NAME, text, where, whole)] if own else []
            texts += [Text(Source.CONTEXT, space.join(borrowed), where, whole)] if borrowed else []
            traits += [Trait(_WORDS, (), word) for word in plain_words(whole)]
        folder = folder_of(node)
        if words := tuple(word for word in words_of(folder) if word not in common):
            texts.append(Text(Source.CONTEXT, "_".join(words), where, f"{folder}/{name}"))
            traits += [Trait(_WORDS, (), word) for word in plain_words(folder)]
        lowest, _ = self._reader.classes(around.bases.get(node, _UNKNOWN))
        return (texts, traits), ([], [Trait(_CLASS, (), class_) for class_ in lowest])

    def _near(self, node: Term, without: Collection[Term], *, deep: bool) -> Iterator[_Part]:
        label = self._around.labels.get(node)
        for inverse, side in enumerate((self._around.outgoing, self._around.incoming)):
            links = side.get(node, ())
            if without:
                links = [(p, o) for p, o in links if p not in without and o not in without]
            for predicate, other in links:
                # Its label has been read as its name.
                if predicate not in _LABELS or value_of(other).strip() != label:
                    yield self._end((Step(predicate, bool(inverse)),), other)
            for predicate, other in _followed(links) if deep else ():
                if not is_literal(other):
                    further = self._further(Step(predicate, bool(inverse)), other)
                    yield from (part for end, part in further if end != node)

    def _further(self, first: Step, node: Term) -> list[tuple[Term, _Part]]:
        """What a neighbour leads to. Going back along the same property finds only others."""
        if (first, node) not in self._beyond:
            around = self._around
            outgoing = around.outgoing.get(node, ())[:_MOST_OF_A_NEIGHBOUR]
            incoming = around.incoming.get(node, ()) if is_blank(node) else ()
            self._beyond[first, node] = [
                (other, self._end((first, Step(predicate, bool(inverse))), other))
                for inverse, links in enumerate((outgoing, incoming))
                for predicate, other in links
                if predicate != first.predicate or inverse == first.inverse
            ]
        return self._beyond[first, node]

    def _end(self, steps: Steps, node: Term) -> _Part:
        if (steps, node) not in self._ends:
            is_near = len(steps) == 1
            if not is_literal(node):
                texts, traits = self._resource(steps, node)
            else:
                texts, traits = _literal(steps, node, Source.TEXT if is_near else Source.LINKED)
            named, present = self._reader.presence(steps)
            self._ends[steps, node] = texts + named, traits + present
        return self._ends[steps, node]

    def _resource(self, steps: Steps, node: Term) -> _Part:
        basis, is_near = self._around.bases.get(node, _UNKNOWN), len(steps) == 1
        typing = self._reader.typing(steps, basis)
        texts, traits = list(typing[0]), list(typing[1])
        value, defined = Trait(_VALUE, steps, node), self._reader.defined(node)
        # What has no stated class is a value too: a unit, a tag, a term from a thesaurus.
        is_value = not steps[0].inverse and bool(defined or not basis.types)
        source = (Source.TEXT if is_value else Source.LINKED) if is_near else Source.DISTANT
        label = defined or self._around.labels.get(node, "")[:_LONGEST_TEXT]
        if label and (is_value or not is_near):
            texts.append(Text(source, label, value if is_iri(node) else Trait(_WORDS, steps)))
        if is_iri(node):
            traits.append(value)
            if not label and (words := set(plain_words(name_of(node))) - self._reader.common):
                texts.append(Text(source, name_of(node), Trait(_WORDS, steps)))
                traits += [Trait(_WORDS, steps, word) for word in sorted(words) if is_near]
        return texts, traits


def _folder_words(node: Term, label: str) -> set[str]:
    folder, _, own = f"{folder_of(node)}/{name_of(node)}".rpartition("/")
    if label and is_serial(node):
        folder, own = f"{folder}/{own}", ""
    return set(plain_words(folder)).difference(plain_words(own), plain_words(label))


def _literal(steps: Steps, term: Term, source: Source) -> _Part:
    text = value_of(term)[:_LONGEST_TEXT]
    words = plain_words(text)
    traits = [Trait(_VALUE, steps, term)] if words and len(text) <= _LONGEST_VALUE else []
    numbers = _NUMBER.findall(text) if len(text) <= _LONGEST_DATE else []
    traits += [Trait(_WORDS, steps, word) for word in (*words, *numbers)]
    return [Text(source, text, Trait(_WORDS, steps))] if words else [], traits


def _of_subject(part: _Part) -> _Part:
    """A part with only its names as texts, and those only as context.

    What is around one end of a pair says little of the property between the two.
    """
    return [t._replace(source=Source.CONTEXT) for t in part[0] if t.source is Source.NAME], part[1]


def _of_object(part: _Part) -> _Part:
    texts = [text._replace(trait=text.trait._replace(of_object=True)) for text in part[0]]
    return texts, [trait._replace(of_object=True) for trait in part[1]]


def _apart(name: Sequence[str], others: Iterable[tuple[str, ...]]) -> tuple[list[str], list[str]]:
    """The words that are a name's own, and those that quote another name whole.

    `speed_supply_fan_S11` is the speed of `supply_fan_S11`, and is itself no fan.
    """
    text, borrowed = f" {' '.join(name)} ", list[str]()
    for other in sorted(others, key=lambda other: (-len(other), other)):
        quoted = f" {' '.join(other)} "
        if other and quoted in text and quoted != text:
            text = text.replace(quoted, " ", 1)
            borrowed += other
    return text.split(), borrowed
