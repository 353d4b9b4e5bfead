"""Spelling possibilities out as triples, and counting a listing without making it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from narrower.arrays import pair_keys
from narrower.possibilities.conditions import conditions
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, Dimension, Nodes, values_of
from narrower.possibilities.kinds import Kind, Kinds, kind_of, of_kind
from narrower.possibilities.listing_filter import UNFILTERED, ListingFilter
from narrower.possibilities.overlap import Held, Holding, uncovered
from narrower.possibilities.profiles import Pair, Profile
from narrower.possibilities.reach import Reach, reaches
from narrower.possibilities.value_transition import PartRows
from narrower.possibilities.values import ValuePart
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask, bits, union
from narrower.schema.schema import Schema, Vocabulary

_NO_CONDITIONS: Mapping[Term, Sequence[Triple]] = MappingProxyType({})


class Possibility(NamedTuple):
    """A triple that may be true, with its kind and its distance in steps from what is certain."""

    subject: Term
    predicate: Term
    object: Term
    kind: Kind
    distance: int

    @property
    def triple(self) -> Triple:
        return self.subject, self.predicate, self.object


class Choice(list[Possibility]):
    """What is listed for one instance or pair in one dimension, or below one of its values."""

    __slots__ = ("conditions", "dimension", "nodes", "reaches", "stated", "whole")

    def __init__(
        self,
        dimension: Dimension,
        nodes: Nodes,
        possibilities: Iterable[Possibility] = (),
        stated: Term | None = None,
        *,
        reaches: Callable[[], Mapping[Term, Reach]] = dict,
    ) -> None:
        super().__init__(possibilities)
        self.dimension, self.nodes = dimension, nodes
        self.stated = stated
        """For values, the most specific one that these lie below. None for its siblings."""
        self.reaches = reaches
        """Gives the reach of each of its terms that is a refinement."""
        self.whole: Callable[[], Choice] | None = None
        """If a filter has left some out, this gives them all, since scores depend on rivals."""
        self.conditions: Mapping[Term, Sequence[Triple]] = _NO_CONDITIONS
        """The classes that each of its conditional properties waits for."""


class Record(NamedTuple):
    """An instance with the links that it is the subject of, by their object, and its values."""

    term: Term
    profile: Profile
    links: Mapping[Term, Pair]
    values: Sequence[ValuePart] = ()
    held: Held = MappingProxyType({})
    """Its whole values. They are read only where they may cover one of its links."""

    def holding(self, schema: Schema) -> Holding:
        links = {o: pair.link for o, pair in self.links.items() if schema.is_concept(o)}
        return Holding(self.profile.as_subject, self.held, links)


Objects = Callable[[Mask], Iterable[tuple[Term, Profile]]]
"""Gives the instances that may be the object of one of these properties."""


class Lister:
    """Lists the possibilities of one kind, nearest first for each instance and each pair."""

    def __init__(self, schema: Schema, kind: Kinds, only: ListingFilter = UNFILTERED) -> None:
        self._schema, self._kind, self._only = schema, kind, only
        self._offered = lru_cache(4096)(self._nearest_first)
        self._reaches = lru_cache(4096)(reaches)

    def of(self, dimension: Dimension, nodes: Nodes, profile: Profile | Pair) -> Choice:
        """The possibilities of one instance, or one pair, in one dimension."""
        if self._kind == Kind.CONDITIONAL and isinstance(profile, Pair):
            return self._conditional(nodes, profile)
        certain, possible = dimension.certain_and_possible(self._schema, profile)
        kept = self._only.terms(dimension, self._schema, certain, possible)
        if dimension.of_pairs and not self._only.has_object(nodes[1]):
            kept = 0
        vocabulary = dimension.vocabulary(self._schema)
        reaches = partial(self._reaches, vocabulary, certain, possible)
        return self._choice(Choice(dimension, nodes, reaches=reaches), certain, possible, kept)

    def _conditional(self, nodes: Nodes, pair: Pair) -> Choice:
        """A pair's conditional properties, to be scored as the refinements that they would be."""
        schema, properties = self._schema, self._schema.properties
        if not pair.link.conditional or not self._only.has_object(nodes[1]):
            return Choice(PROPERTIES, nodes)
        certain = pair.certain(schema)

        def listed(terms: Mask) -> Choice:
            choice = Choice(PROPERTIES, nodes)
            steps = {properties.terms[n]: properties.distance(n, certain) for n in bits(terms)}
            for term in sorted(steps, key=lambda term: (steps[term], term)):
                choice.append(Possibility(nodes[0], term, nodes[1], Kind.CONDITIONAL, steps[term]))
            return choice

        choice = listed(self._only.conditional(schema, pair.link))
        rivals = pair.link.refinements(schema) | pair.link.conditional & properties.live
        choice.whole = partial(listed, rivals)
        choice.conditions = {
            each.predicate: conditions(schema, nodes, pair, properties.bit(each.predicate))
            for each in choice
        }
        return choice

    def of_pair(self, record: Record, object_: Term, pair: Pair) -> Choice:
        """The possible properties of a pair, without those that the record's values cover."""
        listed = uncovered(self._schema, record.held, object_, pair)
        return self.of(PROPERTIES, (record.term, object_), listed)

    def of_values(self, subject: Term, parts: Iterable[ValuePart]) -> Iterator[Choice]:
        """For each property, a list below each most specific value, and one of the siblings."""
        if self._kind not in (Kind.REFINEMENT, "all"):
            return
        schema, concepts = self._schema, self._schema.concepts
        by_predicate = defaultdict(list)
        for part in parts:
            if part.concept:
                by_predicate[part.predicate].append(part)
        for predicate, its in sorted(by_predicate.items()):
            certain = concepts.above(concepts.mask(str(part.concept) for part in its))
            lists = [(p.concept, [p]) for p in sorted(its, key=_concept) if p.narrower]
            for concept, own in (*lists, (None, [p for p in its if not p.narrower])):
                if kept := union(self._only.values(schema, part) for part in own):
                    possible = union(p.counted(schema) for p in own) if self._only.object else kept
                    # Without the values that have no bearing on it, others share the work.
                    near = certain & concepts.above(possible) if concept else certain
                    reach = Reach.NARROWER if concept else Reach.SIBLING
                    reaches = partial(_all_of_reach, reach, concepts, kept)
                    choice = Choice(values_of(predicate), (subject,), (), concept, reaches=reaches)
                    yield self._choice(choice, near | concepts.bit(concept or ""), possible, kept)

    def _choice(self, empty: Choice, certain: Mask, possible: Mask, kept: Mask) -> Choice:
        """A list with those of the possible terms that the filter has kept."""
        dimension, nodes = empty.dimension, empty.nodes
        offered = self._offered(dimension.vocabulary(self._schema), kept, certain)
        # This is `dimension.triple` without a call for each of what may be millions.
        subject, other = nodes[0], nodes[-1]
        if predicate := dimension.predicate:
            listed = [Possibility(subject, predicate, *offer) for offer in offered]
        else:
            listed = [Possibility(subject, t, other, kind, steps) for t, kind, steps in offered]
        choice = Choice(dimension, nodes, listed, empty.stated, reaches=empty.reaches)
        if kept != possible:
            choice.whole = partial(self._choice, empty, certain, possible, possible)
        return choice

    def choices(self, records: Iterable[Record], objects: Objects) -> Iterator[Choice]:
        """One list for each instance, and for each pair, that has any possibility."""
        for record in records:
            yield from filter(None, self._choices_of(record, objects))

    def _choices_of(self, record: Record, objects: Objects) -> Iterator[Choice]:
        subject, profile, links, values, _ = record
        yield self.of(CLASSES, (subject,), profile)
        yield from self.of_values(subject, values)
        for object_, pair in links.items():
            yield self.of_pair(record, object_, pair)
        if unlinked := self.as_subject(profile):
            for object_, its_profile in objects(unlinked):
                if object_ not in links:
                    yield self.of_pair(record, object_, Pair(profile, its_profile))

    def as_subject(self, profile: Profile) -> Mask:
        """The properties that may be listed for it and an object that it has no link to."""
        kept = self._only.terms(PROPERTIES, self._schema, 0, profile.as_subject)
        return of_kind(self._kind, kept, 0, self._schema.properties)

    def _nearest_first(
        self, vocabulary: Vocabulary, possible: Mask, certain: Mask
    ) -> list[tuple[Term, Kind, int]]:
        offers = [
            (vocabulary.terms[n], kind_of(n, certain, vocabulary), vocabulary.distance(n, certain))
            for n in bits(of_kind(self._kind, possible, certain, vocabulary))
        ]
        order = list(Kind)
        return sorted(offers, key=lambda offer: (offer[2], order.index(offer[1]), offer[0]))


def _all_of_reach(reach: Reach, vocabulary: Vocabulary, terms: Mask) -> dict[Term, Reach]:
    return dict.fromkeys(map(vocabulary.terms.__getitem__, bits(terms)), reach)


def _concept(part: ValuePart) -> Term:
    return part.concept or ""


def values_length(
    schema: Schema, rows: PartRows, kind: Kinds, top: int | None, only: ListingFilter = UNFILTERED
) -> int:
    """How many values the lister gives for these parts, if each of its lists keeps its `top`."""
    if kind not in (Kind.REFINEMENT, "all"):
        return 0
    parts, index = rows.parts.values, rows.parts.index
    sizes = np.array([only.values(schema, part).bit_count() for part in parts], np.int64)[index]
    if top is None or not parts:
        return int(sizes.sum())
    narrower = rows.parts.where(part.narrower for part in parts)
    predicates = np.unique([part.predicate for part in parts], return_inverse=True)[1][index]
    holders = np.unique(pair_keys(rows.subjects, predicates)[~narrower], return_inverse=True)[1]
    siblings = np.bincount(holders, sizes[~narrower])
    return int(np.minimum(sizes[narrower], top).sum() + np.minimum(siblings, top).sum())


def covered_length(
    schema: Schema,
    records: Iterable[Record],
    concepts: Mapping[Profile, int],
    kind: Kinds,
    top: int | None,
    only: ListingFilter = UNFILTERED,
) -> int:
    """By how much these records' values shorten the listing of their pairs with these concepts."""
    properties, total = schema.properties, 0

    def kept(possible: Mask, certain: Mask = 0) -> int:
        possible = only.terms(PROPERTIES, schema, certain, possible)
        found = of_kind(kind, possible, certain, properties).bit_count() if possible else 0
        return found if top is None else min(found, top)

    for _, profile, links, _, held in records:
        free = ~properties.mask(held)
        for its_profile, size in concepts.items() if held else ():
            default = profile.as_subject & its_profile.as_object
            total += size * (kept(default) - kept(default & free))
        for object_, pair in links.items():
            if held and schema.is_concept(object_) and only.has_object(object_):
                listed, certain = uncovered(schema, held, object_, pair), pair.certain(schema)
                total += kept(pair.possible, certain) - kept(listed.possible, certain)
                total -= kept(pair.default) - kept(pair.default & free)
    return total


def listing_length(
    schema: Schema,
    subjects: Mapping[Profile, int],
    objects: Mapping[Profile, int],
    links: Mapping[Pair, int],
    kind: Kinds,
    top: int | None,
    only: ListingFilter = UNFILTERED,
) -> int:
    """How many possibilities these subjects have, with these objects, if each keeps its `top`."""

    def kept(possible: Mask, certain: Mask, dimension: Dimension) -> int:
        possible = only.terms(dimension, schema, certain, possible)
        vocabulary = dimension.vocabulary(schema)
        found = of_kind(kind, possible, certain, vocabulary).bit_count() if possible else 0
        return found if top is None else min(found, top)

    if kind == Kind.CONDITIONAL:
        sizes = ((only.conditional(schema, p.link).bit_count(), n) for p, n in links.items())
        return sum(n * min(found, top or found) for found, n in sizes)
    total = 0
    as_subject, as_object = Counter[Mask](), Counter[Mask]()
    for profile, size in subjects.items():
        total += size * kept(profile.classes, profile.basis.certain(schema), CLASSES)
        as_subject[of_kind(kind, profile.as_subject, 0, schema.properties)] += size
    for profile, size in objects.items():
        as_object[profile.as_object] += size
    for first, size in as_subject.items():
        if first:
            total += size * sum(n * kept(first & m, 0, PROPERTIES) for m, n in as_object.items())
    for pair, size in links.items():
        own = kept(pair.possible, pair.certain(schema), PROPERTIES)
        total += size * (own - kept(pair.default, 0, PROPERTIES))
    return total
