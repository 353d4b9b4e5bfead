"""One instance's refinements, in the lists in which a curator goes through them.

There is a list for its classes, one below each of its values, one for each of its links, and one
for each of the first few links that point to it. Nothing here is scored.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q

from kbstore.confirmation import fingerprint
from kbstore.models import Link, Statement
from kbstore.queries.listing import records
from kbstore.queries.numbers import terms_numbered
from kbstore.queries.propagated import unsettled
from kbstore.storage.ids import id_of, number_of
from kbstore.storage.snapshot import Snapshot
from narrower.decisions.decision import Standing
from narrower.errors import BadInput
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, Dimension, Nodes, values_of
from narrower.possibilities.kinds import Kind, of_kind
from narrower.possibilities.listing import Record
from narrower.possibilities.overlap import uncovered
from narrower.possibilities.profiles import Pair, Profile
from narrower.possibilities.reach import Reach, of_reach
from narrower.ranking import Case
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

MOST_INCOMING = 10
INCOMING_COUNTED = 1_000
_INCOMING = "i"


class OptionList(NamedTuple):
    """The options of one instance or pair in one dimension.

    Its masks are of that dimension's vocabulary.
    """

    dimension: Dimension
    nodes: Nodes
    certain: Mask
    options: Mask
    long_shots: Mask
    """Those of the options that are siblings, and lie below nothing that the record states."""
    under: Term = ""
    """For values, the certain concept that they lie below."""
    is_incoming: bool = False

    @property
    def other(self) -> Term:
        """A link's other end."""
        return self.nodes[not self.is_incoming] if self.dimension.of_pairs else ""

    @property
    def case(self) -> Case:
        return Case(self.dimension, self.nodes, self.certain, self.options)

    def refined_by(self, schema: Schema, term: Term) -> list[Term]:
        """The nearest certain terms above an option, or the retired one that it succeeds."""
        vocabulary = self.dimension.vocabulary(schema)
        above = vocabulary.up[vocabulary.number[term]]
        retired = vocabulary.members(self.certain & vocabulary.succeeded)
        succeeded = [old for old in retired if vocabulary.successors(vocabulary.bit(old)) & above]
        nearest = vocabulary.one_of_each(vocabulary.lowest(above & self.certain), 0)
        return succeeded or vocabulary.members(nearest)

    def highest(self, schema: Schema) -> list[Triple]:
        """The triples whose rejection leaves none of the options."""
        vocabulary = self.dimension.vocabulary(schema)
        terms = vocabulary.members(vocabulary.highest(self.options))
        return [self.dimension.triple(self.nodes, term) for term in terms]


def has_near_options(lists: Iterable[OptionList]) -> bool:
    """Whether there is more than long shots."""
    return any(each.options & ~each.long_shots for each in lists)


def own_lists(store: Snapshot, ids: Iterable[int]) -> dict[int, list[OptionList]]:
    """By id, the lists of the refinements that these instances are the subjects of."""
    found = records(store, list(ids), refining=True)
    terms = {id_: term for term, id_ in store.terms.ids(record.term for record in found).items()}
    by_term = {record.term: record for record in found}
    stated = set(store.stated_values({i: t for i, t in terms.items() if by_term[t].values}))
    return {
        id_: [each for each in _lists_of(store.schema, by_term[term], stated) if each.options]
        for id_, term in terms.items()
    }


def lists_of(store: Snapshot, number: int) -> list[OptionList]:
    """The lists of the refinements that the instance with this number is the subject of."""
    id_ = id_of(store.kb, number)
    return own_lists(store, [id_]).get(id_, [])


def incoming_lists(store: Snapshot, number: int) -> tuple[list[OptionList], int]:
    """The lists of the first links to the instance, and how many more there are, up to a limit."""
    id_ = id_of(store.kb, number)
    refining = store.link_profiles.refining().filter(id=OuterRef("profile"))
    links = unsettled(store, Link.objects.filter(Exists(refining), object=id_).exclude(subject=id_))
    subjects = sorted(links.values_list("subject", flat=True)[: MOST_INCOMING + INCOMING_COUNTED])
    first, term = subjects[:MOST_INCOMING], store.terms.texts([id_])[id_]
    lists = (
        _of_link(store.schema, record, term)._replace(is_incoming=True)
        for record in (records(store, first, refining=True) if first else ())
        if term in record.links
    )
    return [each for each in lists if each.options], len(subjects) - len(first)


def reservations(store: Snapshot, number: int) -> tuple[list[Term], list[Term]]:
    """Why an instance with no refinement may not be fully specific.

    These are the retired terms that it still has, and its properties whose values are not refined.
    """
    numbers, terms = store.compiled.numbers, store.compiled.terms
    retired = [store.term_id(term) for term in store.compiled.retired_terms if term in numbers]
    ignored = [store.term_id(term) for term in store.value_settings.ignored if term in numbers]
    rows = Statement.objects.filter(subject=id_of(store.kb, number)).filter(
        Q(predicate__among=retired + ignored) | Q(object__among=retired)
    )
    used = {id_ for row in rows.values_list("predicate", "object").distinct() for id_ in row}
    first, second = (
        sorted(terms[number_of(store.kb, id_)] for id_ in used.intersection(ids))
        for ids in (retired, ignored)
    )
    return first, second


def any_possible(store: Snapshot, triples: Sequence[Triple]) -> bool:
    batch = store.batch(triples)
    return any(batch.standing(triple) is Standing.POSSIBLE for triple in triples)


def key_of(store: Snapshot, triple: Triple, *, is_incoming: bool = False) -> str:
    """Names one instance's triple in a form: by a class, or by a property and its other end."""
    subject, predicate, object_ = triple
    if predicate == CLASSES.predicate:
        return f"{_number(store, object_)}-0"
    other = subject if is_incoming else object_
    return f"{_INCOMING * is_incoming}{_number(store, predicate)}-{_number(store, other)}"


def key_of_list(store: Snapshot, options: OptionList) -> str:
    if options.dimension.of_values:
        return key_of(store, options.dimension.triple(options.nodes, options.under))
    other = _number(store, options.other) if options.other else 0
    return f"{_INCOMING * options.is_incoming}0-{other}"


def is_incoming_key(key: str) -> bool:
    return key.startswith(_INCOMING)


def triples_named(store: Snapshot, number: int, keys: Iterable[str]) -> list[Triple]:
    """The reverse of `key_of`, for the instance with this number."""
    rows = [(is_incoming_key(key), *_numbers_in(key.removeprefix(_INCOMING))) for key in keys]
    texts = terms_numbered(store, [number, *(each for row in rows for each in row[1:])])
    if not all(each in texts for row in rows for each in row[1:]):
        raise BadInput("chosen names a term that does not exist.")
    return [
        (PROPERTIES if other else CLASSES).triple(
            (texts[other], texts[number]) if is_incoming else (texts[number], texts[other]),
            texts[term],
        )
        for is_incoming, term, other in rows
    ]


def fingerprint_of_options(store: Snapshot, lists: Iterable[OptionList]) -> str:
    """A fingerprint of the triples that these lists hold."""
    return fingerprint(
        *(
            [each.dimension.predicate, each.nodes, vocabulary.members(each.options)]
            for each in sorted(lists, key=lambda each: key_of_list(store, each))
            for vocabulary in [each.dimension.vocabulary(store.schema)]
        )
    )


def _lists_of(schema: Schema, record: Record, stated: set[Triple]) -> Iterator[OptionList]:
    yield _of(schema, CLASSES, (record.term,), record.profile)
    concepts = schema.concepts
    for predicate in sorted({part.predicate for part in record.values}):
        parts = [part for part in record.values if part.predicate == predicate and part.concept]
        own = (o for s, p, o in stated if s == record.term and p == predicate)
        certain = concepts.above(concepts.mask([*own, *(str(part.concept) for part in parts)]))
        for part in sorted(parts, key=lambda part: (not part.narrower, part.concept)):
            options, under = part.counted(schema), str(part.concept)
            # One narrower subject is seldom the only one, so a stated value's list stays in view.
            is_near = part.narrower or (record.term, predicate, under) in stated
            long_shots = 0 if is_near else options
            dimension = values_of(predicate)
            yield OptionList(dimension, (record.term,), certain, options, long_shots, under)
    yield from (_of_link(schema, record, object_) for object_ in record.links)


def _of_link(schema: Schema, record: Record, object_: Term) -> OptionList:
    pair = uncovered(schema, record.held, object_, record.links[object_])
    return _of(schema, PROPERTIES, (record.term, object_), pair)


def _of(schema: Schema, dimension: Dimension, nodes: Nodes, profile: Profile | Pair) -> OptionList:
    vocabulary = dimension.vocabulary(schema)
    certain, possible = dimension.certain_and_possible(schema, profile)
    options = of_kind(Kind.REFINEMENT, possible, certain, vocabulary) if possible else 0
    siblings = of_reach(Reach.SIBLING, vocabulary, certain, options)
    # What lies above a narrower refinement is accepted with it, and is no long shot.
    long_shots = siblings and siblings & ~vocabulary.above(options & ~siblings)
    return OptionList(dimension, nodes, certain, options, long_shots)


def _number(store: Snapshot, term: Term) -> int:
    known = store.compiled.numbers
    return known[term] if term in known else number_of(store.kb, store.terms.ids([term])[term])


def _numbers_in(key: str) -> tuple[int, int]:
    first, _, second = key.partition("-")
    if not all(n.isascii() and n.isdecimal() and len(n) < 10 for n in (first, second or "0")):
        raise BadInput("chosen must be a number.")
    return int(first), int(second or 0)
