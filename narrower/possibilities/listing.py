"""Spelling possibilities out as triples, and counting a listing without making it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from narrower.possibilities.dimensions import CLASSES, PROPERTIES, Dimension, Nodes
from narrower.possibilities.kinds import Kind, Kinds, kind_of, of_kind
from narrower.possibilities.profiles import Pair, Profile
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask, bits
from narrower.schema.schema import Schema, Vocabulary


class Possibility(NamedTuple):
    subject: Term
    predicate: Term
    object: Term
    kind: Kind
    distance: int

    @property
    def triple(self) -> Triple:
        return self.subject, self.predicate, self.object


class Record(NamedTuple):
    """An instance with the links that it is the subject of, by their object."""

    term: Term
    profile: Profile
    links: Mapping[Term, Pair]


Objects = Callable[[Mask], Iterable[tuple[Term, Profile]]]
"""Gives the instances that may be the object of one of these properties."""


class Lister:
    """Lists the possibilities of one kind, nearest first for each instance and each pair."""

    def __init__(self, schema: Schema, kind: Kinds) -> None:
        self._schema = schema
        self._kind = kind
        self._offered = lru_cache(4096)(self._nearest_first)

    def of(self, dimension: Dimension, nodes: Nodes, profile: Profile | Pair) -> list[Possibility]:
        """The possibilities of one instance, or one pair, in one dimension."""
        certain, possible = dimension.certain_and_possible(self._schema, profile)
        offered = self._offered(dimension.vocabulary(self._schema), possible, certain)
        # This is `dimension.triple` without a call for each of what may be millions.
        subject, other = nodes[0], nodes[-1]
        if predicate := dimension.predicate:
            return [Possibility(subject, predicate, *offer) for offer in offered]
        return [Possibility(subject, term, other, kind, steps) for term, kind, steps in offered]

    def choices(self, records: Iterable[Record], objects: Objects) -> Iterator[list[Possibility]]:
        """One list for each instance, and for each pair, that has any possibility."""
        for record in records:
            yield from filter(None, self._choices_of(record, objects))

    def _choices_of(self, record: Record, objects: Objects) -> Iterator[list[Possibility]]:
        subject, profile, links = record
        yield self.of(CLASSES, (subject,), profile)
        for object_, pair in links.items():
            yield self.of(PROPERTIES, (subject, object_), pair)
        if unlinked := of_kind(self._kind, profile.as_subject, 0, self._schema.properties):
            for object_, its_profile in objects(unlinked):
                if object_ not in links:
                    yield self.of(PROPERTIES, (subject, object_), Pair(profile, its_profile))

    def _nearest_first(
        self, vocabulary: Vocabulary, possible: Mask, certain: Mask
    ) -> list[tuple[Term, Kind, int]]:
        offers = [
            (vocabulary.terms[n], kind_of(n, certain, vocabulary), vocabulary.distance(n, certain))
            for n in bits(of_kind(self._kind, possible, certain, vocabulary))
        ]
        order = list(Kind)
        return sorted(offers, key=lambda offer: (offer[2], order.index(offer[1]), offer[0]))


def listing_length(
    schema: Schema,
    subjects: Mapping[Profile, int],
    objects: Mapping[Profile, int],
    links: Mapping[Pair, int],
    kind: Kinds,
    top: int | None,
) -> int:
    """How many possibilities these subjects have, with all objects, if each keeps its `top`."""

    def kept(possible: Mask, certain: Mask, vocabulary: Vocabulary) -> int:
        found = of_kind(kind, possible, certain, vocabulary).bit_count() if possible else 0
        return found if top is None else min(found, top)

    total = 0
    as_subject, as_object = Counter[Mask](), Counter[Mask]()
    for profile, size in subjects.items():
        total += size * kept(profile.classes, profile.basis.certain(schema), schema.classes)
        as_subject[of_kind(kind, profile.as_subject, 0, schema.properties)] += size
    for profile, size in objects.items():
        as_object[profile.as_object] += size
    for first, size in as_subject.items():
        if first:
            total += size * sum(
                n * kept(first & m, 0, schema.properties) for m, n in as_object.items()
            )
    for pair, size in links.items():
        own = kept(pair.possible, pair.certain(schema), schema.properties)
        total += size * (own - kept(pair.default, 0, schema.properties))
    return total
