"""One instance's refinements as a curator sees them: ranked, as trees, with others' votes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from kbstore.queries.listing import ranked, records
from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench.likeness_counts import likeness_counts_of, name_keys
from kbstore.queries.workbench.queue import choices_of
from kbstore.queries.workbench.selections import Selection
from kbstore.queries.workbench.shown import Offered, Offering
from kbstore.storage.derived.ballots import ballots_of, open_votes
from kbstore.storage.ids import id_of, number_of
from kbstore.storage.snapshot import Snapshot
from narrower.decisions import voting
from narrower.decisions.voting import Ballot
from narrower.possibilities.claims import topic_of, vocabulary_of
from narrower.possibilities.dimensions import CLASSES, PROPERTIES
from narrower.possibilities.listing import Record
from narrower.possibilities.outline import outline
from narrower.possibilities.tally import by_term
from narrower.ranking import Suggestion
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask

MOST_LINKS = 20
MOST_TERMS = 250


@dataclass
class Offer:
    name: Name
    other: Name | None
    """The other end, if it is a property."""
    suggestion: Suggestion
    rank: int
    depth: int
    narrows: list[Name]
    """The nearest certain terms above it, which are why it is offered."""
    alike: Offered | None
    """The same answer for all that are named like this, if there is any besides this one."""
    answered: bool = False
    """Whether the viewer's own votes cover it."""
    votes: list[Ballot] = field(default_factory=list)
    digit: int | None = None

    @property
    def key(self) -> str:
        return f"{self.name.number}-{self.other.number if self.other else 0}"


class Tree(NamedTuple):
    other: Name | None
    offers: list[Offer]
    left_out: int


def trees(
    store: Snapshot,
    number: int,
    *,
    by_distance: bool = False,
    voter: str = "",
    all_votes: bool = False,
) -> tuple[list[Tree], int]:
    """One for its classes and one for each link, and how many links there was no room for.

    Others' votes on a term show only once `voter` has answered it, unless `all_votes`.
    """
    instance = id_of(store.kb, number)
    [record] = records(store, [instance], refining=True)
    choices = choices_of(store, record)
    lists = list(ranked(store, choices[: MOST_LINKS + 1]))
    namer = Namer(store).load(s[0].object for s in lists)
    ballots = voting.by_topic(
        store.schema, ballots_of(store, open_votes(store).filter(subject=instance)).values()
    )
    alike = _Alike(store, instance, [namer.name(s[0].object) for s in lists]) if lists else None
    result = []
    for suggestions in lists:
        assert alike
        if by_distance:
            suggestions.sort(key=lambda suggestion: suggestion.distance)
        tree = _tree(store, record, suggestions, namer, alike)
        topic = topic_of(store.schema, suggestions[0].triple)
        _add_votes(store, tree, ballots.get(topic, []), voter, all_votes)
        result.append(tree)
    return result, len(choices) - len(lists)


def _tree(
    store: Snapshot,
    record: Record,
    suggestions: Sequence[Suggestion],
    namer: Namer,
    alike: "_Alike",
) -> Tree:
    dimension, nodes = topic_of(store.schema, suggestions[0].triple)
    vocabulary = dimension.vocabulary(store.schema)
    other = namer.name(nodes[1]) if dimension.of_pairs else None
    profile = record.links[other.term] if other else record.profile
    certain, _ = dimension.certain_and_possible(store.schema, profile)
    shown = {dimension.term(each.triple): each for each in suggestions[:MOST_TERMS]}
    namer.load([*shown, *vocabulary.members(certain)])
    ranks, offers = {term: rank for rank, term in enumerate(shown)}, []
    for term, depth in outline(list(shown), vocabulary):
        nearest = vocabulary.lowest(vocabulary.up[vocabulary.number[term]] & certain)
        narrows = [*map(namer.name, vocabulary.members(vocabulary.one_of_each(nearest, 0)))]
        offers.append(
            Offer(
                namer.name(term),
                other,
                shown[term],
                ranks[term],
                depth,
                narrows,
                alike.offered(term, other),
            )
        )
    return Tree(other, offers, len(suggestions) - len(shown))


def _add_votes(
    store: Snapshot, tree: Tree, ballots: list[Ballot], voter: str, all_votes: bool
) -> None:
    own = [ballot for ballot in ballots if ballot.voter == voter]
    covered = voting.answered(store.schema, own)
    for offer in tree.offers:
        triple = offer.suggestion.triple
        offer.answered = bool(covered & vocabulary_of(store.schema, triple).bit(offer.name.term))
        if offer.answered or all_votes:
            offer.votes = [ballot for ballot in ballots if ballot.triple == triple]


def named_like(term: Term, number: int, other: int) -> Selection:
    """The instances named like this one or, with an `other`, the links whose both ends are."""
    return Selection(term, PROPERTIES if other else CLASSES, alike=(number,), other_alike=other)


class _Alike:
    """Counts, for each suggestion of one instance, those that `named_like` selects."""

    def __init__(self, store: Snapshot, instance: int, ends: Sequence[Name]) -> None:
        self._store, self._number = store, number_of(store.kb, instance)
        self._sizes = likeness_counts_of(store, instance)
        others = [id_of(store.kb, end.number or 0) for end in ends if not end.in_schema]
        self._keys = name_keys(others) if others else {}
        self._counts: dict[int, dict[Term, int]] = {}

    def offered(self, term: Term, other: Name | None) -> Offered | None:
        end = other.number or 0 if other else 0
        if end not in self._counts:
            self._counts[end] = self._counted(end)
        if (size := self._counts[end].get(term, 1)) < 2:
            return None
        found = self._offering.of(named_like(term, self._number, end), size)
        return found if found.size > 1 else None

    @cached_property
    def _offering(self) -> Offering:
        return Offering(self._store, named_like=id_of(self._store.kb, self._number))

    def _counted(self, end: int) -> dict[Term, int]:
        store, schema, sizes = self._store, self._store.schema, dict(self._sizes.profiles)
        if end:
            key = self._keys.get(id_of(store.kb, end))
            sizes = {id_: n for (id_, its), n in self._sizes.links.items() if its == key and n > 0}
        weights = Counter[Mask]()
        for id_, profile in (store.link_profiles if end else store.profiles).get(sizes).items():
            weights[profile.refinements(schema)] += sizes[id_]
        return by_term(weights, schema.properties if end else schema.classes)
