"""A listing in pages that cost the same however far into billions of triples they lie.

A page holds whole choices (all that is listed for one instance, or one pair), and a position names
a choice, not an offset. So deciding one page does not shift the next.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from heapq import merge
from operator import itemgetter
from typing import NamedTuple

from kbstore.queries import listing
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.dimensions import CLASSES
from narrower.possibilities.kinds import Kind, Kinds
from narrower.possibilities.listing import Choice, Lister, Record
from narrower.possibilities.listing_filter import UNFILTERED, ListingFilter
from narrower.possibilities.profiles import Pair
from narrower.possibilities.reach import Reach
from narrower.ranking import Suggestion
from narrower.ranking.listing import Order, best_of, by_score
from narrower.rdf.terms import Term, Triple

_AT_ONCE = 250


class Position(NamedTuple):
    """A place in a listing, as the term numbers of a subject and an other end.

    An instance's classes and values have the other end 0, and come first.
    """

    subject: int = 0
    other: int = 0


class ListingPage(NamedTuple):
    suggestions: list[tuple[Suggestion, Reach | None, Sequence[Triple]]]
    """Each with its reach and its conditions."""
    next: Position | None


def listing_page(
    store: Snapshot,
    kind: Kinds,
    instance: Term | None,
    top: int | None,
    order: Order | None,
    start: Position,
    limit: int,
    only: ListingFilter = UNFILTERED,
) -> ListingPage:
    """One page of a listing, and the position at which the next begins.

    It has at most `limit` rows, unless that would part an instance's classes and values, or one
    choice.
    """
    chosen: list[Choice] = []
    following = last = None
    for position, choice in _Walk(store, kind, start, only).choices(instance):
        limit -= min(len(choice), top or len(choice))
        if limit < 0 and chosen and position != last:
            following = position
            break
        chosen.append(choice)
        last = position
    found, is_scored = [], by_score(top, order)
    for choice, best in best_of(chosen, partial(listing.ranked, store), top if is_scored else None):
        if not is_scored:
            scored = {suggestion.triple: suggestion for suggestion in best}
            best = [scored[possibility.triple] for possibility in choice[:top]]
        reaches = choice.reaches()
        for each in best:
            term = choice.dimension.term(each.triple)
            found.append((each, reaches.get(term), choice.conditions.get(term, ())))
    return ListingPage(found, following)


class _Walk:
    def __init__(self, store: Snapshot, kind: Kinds, start: Position, only: ListingFilter) -> None:
        self._store, self._kind, self._start, self._only = store, kind, start, only
        self._lister = Lister(store.schema, kind, only)
        self._objects = listing.Objects(store, only, _AT_ONCE)

    def choices(self, instance: Term | None) -> Iterator[tuple[Position, Choice]]:
        for record in self._records(instance):
            subject = self._number(record.term)
            first = self._start.other if subject == self._start.subject else 0
            if not first and (classes := self._lister.of(CLASSES, (record.term,), record.profile)):
                yield Position(subject), classes
            if not first:
                for values in self._lister.of_values(record.term, record.values):
                    yield Position(subject), values
            for other, term, pair in self._pairs(record, first):
                if properties := self._lister.of_pair(record, term, pair):
                    yield Position(subject, other), properties

    def _records(self, instance: Term | None) -> Iterator[Record]:
        store, first = self._store, self._store.kb.base + self._start.subject
        if instance:
            pages = iter([[id_ for id_ in [listing.instance_id(store, instance)] if id_ >= first]])
        else:
            pages = listing.subject_pages(store, self._kind, first, self._only)
        for ids in pages:
            for start in range(0, len(ids), _AT_ONCE):
                some = ids[start : start + _AT_ONCE]
                yield from listing.records(store, some, refining=self._kind == Kind.REFINEMENT)

    def _pairs(self, record: Record, first: int) -> Iterator[tuple[int, Term, Pair]]:
        """Links and other pairs in one order, since a decision turns such a pair into a link."""
        store, profile = self._store, record.profile
        links = ((self._number(term), term, pair) for term, pair in record.links.items())
        properties, after = self._lister.as_subject(profile), store.kb.base + first - 1
        others = (
            (self._number(term), term, Pair(profile, its_profile))
            for term, its_profile in self._objects.taking(properties, after)
            if term not in record.links
        )
        return merge((link for link in links if link[0] >= first), others, key=itemgetter(0))

    def _number(self, term: Term) -> int:
        return self._store.terms.ids([term])[term] - self._store.kb.base
