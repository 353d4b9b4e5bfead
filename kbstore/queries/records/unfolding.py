"""A record with its parts in place: blank nodes, and nodes whose IRI goes on from the record's."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from kbstore.queries.names import Name, Namer
from kbstore.queries.records.naming import is_part
from kbstore.queries.records.neighbours import Ends, by_predicate
from kbstore.queries.records.pictures import Picture, picture_at, shows_pictures
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.terms import Term, is_blank, is_iri, language_of
from narrower.rdf.vocabulary import RDF
from narrower.schema.glossary import language_rank

_BULKY = 20
_LONGEST_LIST = 12


class Limits(NamedTuple):
    depth: int
    """How far parts of parts are followed."""
    parts: int
    """For one record."""
    values: int
    """For one property."""


class Fact(NamedTuple):
    """A property, with the other ends of its statements."""

    predicate: Name
    values: list["Node"]
    left_out: int = 0

    @property
    def size(self) -> int:
        """How many statements it has, with those of its parts."""
        return self.left_out + sum(1 + value.size for value in self.values)

    @property
    def is_bulky(self) -> bool:
        """Whether its parts would push the rest of the record off the screen."""
        return sum(value.size for value in self.values) > _BULKY


class Node(NamedTuple):
    name: Name
    classes: tuple[Name, ...] = ()
    """The most specific of its certain classes, if it is unfolded."""
    facts: tuple[Fact, ...] = ()
    is_cut: bool = False
    """Whether it is a part for whose statements there was no room."""
    picture: Picture | None = None
    """The one that it is the address of."""

    @property
    def size(self) -> int:
        """How many statements it has, with those of its parts."""
        return sum(fact.size for fact in self.facts)

    @property
    def is_only_its_facts(self) -> bool:
        """Whether its name would only repeat its facts, or its owner's name."""
        return bool(self.facts) and not self.name.is_labelled

    @property
    def kind(self) -> str:
        return ", ".join(name.label for name in self.classes)

    def pictures(self) -> Iterator[Picture]:
        if self.picture:
            yield self.picture
        for fact in self.facts:
            for value in fact.values:
                yield from value.pictures()


def unfolded(store: Snapshot, ids: Collection[int], limits: Limits) -> dict[int, Node]:
    """The records with these ids. It takes the same few queries for one as for a hundred."""
    return _Unfolding(store, ids, limits).records()


def most_specific_classes(
    store: Snapshot, namer: Namer, ids: Collection[int]
) -> dict[int, tuple[Name, ...]]:
    """The most specific classes of those of these nodes that are instances, by id."""
    schema, pointers = store.schema, store.profile_ids(ids)
    lowest = {
        id_: schema.classes.members(profile.basis.most_specific(schema))
        for id_, profile in store.profiles.get(pointers.values()).items()
    }
    name = namer.load(term for terms in lowest.values() for term in terms).name
    return {id_: tuple(map(name, lowest[profile])) for id_, profile in pointers.items()}


class _Unfolding:
    def __init__(self, store: Snapshot, ids: Collection[int], limits: Limits) -> None:
        self._store, self._roots = store, ids
        self._terms = store.terms.texts(ids)
        self._statements: dict[int, dict[int, Ends]] = {}
        self._places: dict[int, dict[int, tuple[int, int]]] = {root: {} for root in ids}
        """For each record, its parts with the owner and the predicate under which each unfolds."""
        level = [(root, root) for root in ids]
        for depth in range(limits.depth + 1):
            self._read({node for _, node in level}, limits.values)
            level += self._further_cells(level, limits)
            if depth < limits.depth:
                level = [
                    (root, part)
                    for root, node in level
                    for part in self._claim_parts(root, node, limits.parts)
                ]
        namer = Namer(store)
        self._names = namer.by_id(self._terms)
        self._classes = most_specific_classes(store, namer, self._statements)

    def records(self) -> dict[int, Node]:
        return {root: self._whole(root, root) for root in self._roots}

    def _read(self, nodes: set[int], most: int) -> None:
        found = by_predicate(self._store, nodes - self._statements.keys(), most)
        self._statements |= found
        self._terms |= self._store.terms.texts(
            {id_ for its in found.values() for p, ends in its.items() for id_ in (p, *ends.first)}
        )

    def _further_cells(self, level: list[tuple[int, int]], limits: Limits) -> list[tuple[int, int]]:
        """The cells of the RDF lists that begin here. All of a list lies at one depth."""
        found: list[tuple[int, int]] = []
        for _ in range(_LONGEST_LIST - 1):
            level = [
                (root, cell)
                for root, node in level
                for cell in self._claim_parts(root, node, limits.parts, RDF.rest)
            ]
            if not level:
                break
            self._read({cell for _, cell in level}, limits.values)
            found += level
        return found

    def _claim_parts(self, root: int, node: int, most: int, along: Term = "") -> Iterator[int]:
        """Yield the parts that unfold at this node, along any property or along one.

        Each part unfolds once, at the nearest place, so that a cycle ends.
        """
        places, terms = self._places[root], self._terms
        # The first value of every property comes before the second of any.
        values = sorted(
            (turn, predicate, other)
            for predicate, ends in self._statements[node].items()
            if along in ("", terms[predicate])
            for turn, other in enumerate(ends.first)
        )
        for _, predicate, other in values:
            is_new = other != root and other not in places and len(places) < most
            if is_new and _unfolds(terms[node], terms[predicate], terms[other]):
                places[other] = node, predicate
                yield other

    def _whole(self, root: int, node: int, predicate: Term = "") -> Node:
        name = self._names[node]
        facts = (self._fact(root, node, *each) for each in self._statements[node].items())
        shown = sorted(
            (fact for fact in facts if fact.values or fact.left_out),
            key=lambda fact: (fact.is_bulky, fact.predicate.label.casefold()),
        )
        picture = picture_at(self._store.kb, name.term, predicate, is_described=bool(shown))
        return Node(name, self._classes.get(node, ()), tuple(shown), picture=picture)

    def _fact(self, root: int, node: int, predicate: int, ends: Ends) -> Fact:
        """One property of a node with its values, except one that only repeats its label."""
        names = self._names
        label = names[node].label if names[node].is_labelled else None
        values = [
            self._value(root, node, predicate, other)
            for other in _in_language_order(self._store, ends.first, self._terms)
            if not (names[other].is_literal and names[other].label.strip() == label)
        ]
        if names[predicate].term != RDF.rest:
            values = [member for value in values for member in _members(value)]
        return Fact(names[predicate], values, ends.size - len(ends.first))

    def _value(self, root: int, node: int, predicate: int, other: int) -> Node:
        places, terms = self._places[root], self._terms
        if places.get(other) == (node, predicate):
            return self._whole(root, other, terms[predicate])
        is_cut = other != root and other not in places and is_part(terms[other], terms[node])
        picture = picture_at(self._store.kb, terms[other], terms[predicate])
        return Node(self._names[other], is_cut=is_cut, picture=picture)


def _members(node: Node) -> list[Node]:
    """Of an RDF list, in order, and then any cell that was not read. Any other node is itself."""
    facts = {fact.predicate.term: fact for fact in node.facts}
    is_cell = facts.keys() == {RDF.first, RDF.rest} and is_blank(node.name.term)
    if not is_cell or any(len(fact.values) != 1 or fact.left_out for fact in node.facts):
        return [node]
    [first], [rest] = facts[RDF.first].values, facts[RDF.rest].values
    return [first] if rest.name.term == RDF.nil else [first, *_members(rest)]


def _unfolds(owner: Term, predicate: Term, other: Term) -> bool:
    """Whether a value is shown with its own statements: a part is, and so is a picture's node.

    A node that stands for a picture may have the picture's address.
    """
    return is_part(other, owner) or (is_iri(other) and shows_pictures(predicate))


def _in_language_order(store: Snapshot, ids: list[int], terms: Mapping[int, Term]) -> list[int]:
    if len(ids) < 2:
        return ids
    return sorted(ids, key=lambda id_: language_rank(language_of(terms[id_]), store.languages))
