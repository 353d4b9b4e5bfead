"""One instance's refinements as a curator sees them: ranked, as trees, with others' votes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from kbstore.queries.names import Name, Namer
from kbstore.queries.records.naming import NameSource
from kbstore.queries.workbench import option_lists
from kbstore.queries.workbench.alike_offers import Alike
from kbstore.queries.workbench.evidence import judge, score
from kbstore.queries.workbench.option_lists import OptionList, key_of, key_of_list
from kbstore.queries.workbench.shown import Offered
from kbstore.storage.derived.ballots import ballots_of, open_votes
from kbstore.storage.ids import id_of
from kbstore.storage.snapshot import Snapshot
from narrower.decisions import voting
from narrower.decisions.voting import Ballot
from narrower.possibilities.claims import Topic
from narrower.possibilities.outline import outline
from narrower.ranking import Case, Scored
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask

MOST_LISTS = 40
MOST_TERMS = 60
"""Of an instance's classes, or of a link's properties."""
MOST_VALUES = 5
"""Below one value, which may have thousands of narrower concepts."""
BROWSED = 100
_MOST_VOTED = 20
_WORTH_A_LOOK = 0.2
"""A long shot with a reason and this score stands among the others."""


class Condition(NamedTuple):
    """A class that a conditional offer waits for."""

    instance: Name | None
    """The link's other end, or None for the instance in view."""
    name: Name
    fingerprint: str


@dataclass
class Offer:
    name: Name
    key: str
    triple: Triple
    suggestion: Scored | None = None
    rank: int = 0
    depth: int = 0
    narrows: Sequence[Name] = ()
    """The nearest certain terms above it, which are why it is offered."""
    alike: Offered | None = None
    """The same answer for all that are named like this, if there is any besides this one."""
    answered: bool = False
    """Whether the viewer's own votes cover it."""
    votes: list[Ballot] = field(default_factory=list)
    digit: int | None = None
    waiting: list["Offer"] = field(default_factory=list)
    """For a class, the conditional offers that stand under it."""
    has_more_waiting: bool = False
    conditions: Sequence[Condition] = ()
    end: Name | None = None
    is_incoming: bool = False
    """For a conditional offer: what it waits for, its link's other end, and which way that goes."""


class Tree(NamedTuple):
    """The offers of one list."""

    key: str
    offers: list[Offer]
    size: int
    """How many options they stand for, with those that there was no room for."""
    other: Name | None
    """A link's other end."""
    predicate: Name | None
    under: Name | None
    """For values, their property and the concept that they lie below."""
    is_incoming: bool
    fingerprint: str
    """Of the whole list, if it is one of values."""

    @property
    def left_out(self) -> int:
        return self.size - len(self.offers)


class Offers(NamedTuple):
    trees: list[Tree]
    long_shots: list[Tree]
    incoming: list[Tree]
    size: int
    """All refinements that the instance is the subject of."""
    fingerprint: str
    lists_left_out: int
    incoming_left_out: int


def offers_of(
    store: Snapshot,
    number: int,
    asked: Term | None = None,
    *,
    by_distance: bool = False,
    voter: str = "",
    ruling: bool = False,
) -> Offers:
    """The ranked refinements of the instance with this number, in trees.

    The term that is `asked` about, or the list below it, comes first whatever its score.

    Others' votes on a term show only once `voter` has answered it. One who is `ruling` sees all,
    and no links to the instance, since those are not theirs to rule on.
    """
    own = option_lists.lists_of(store, number)
    incoming, more = ([], 0) if ruling else option_lists.incoming_lists(store, number)
    builder = _Builder(store, number, [*own, *incoming], asked, voter, ruling)
    shown = sorted(own, key=builder.urgency)[:MOST_LISTS]
    trees, long_shots, linking = list[Tree](), list[Tree](), list[Tree]()
    for options, scored in builder.scored([*shown, *incoming]):
        aside = 0 if options.is_incoming else builder.set_aside(options, scored)
        for mask, into in ((options.options & ~aside, trees), (aside, long_shots)):
            if mask:
                tree = builder.tree(options, mask, scored, by_distance)
                (linking if options.is_incoming else into).append(tree)
    return Offers(
        sorted(trees, key=lambda tree: (not _is_about(tree, asked), _order(tree))),
        sorted(long_shots, key=_order),
        linking,
        sum(each.options.bit_count() for each in own),
        option_lists.fingerprint_of_options(store, own),
        len(own) - len(shown),
        more,
    )


def browsed(
    store: Snapshot, number: int, key: str, text: str, start: int
) -> tuple[list[Offer], int]:
    """Some options of one list by their labels, and how many of them the words find."""
    lists = [*option_lists.lists_of(store, number), *option_lists.incoming_lists(store, number)[0]]
    options = next((each for each in lists if key_of_list(store, each) == key), None)
    if options is None:
        return [], 0
    found = store.search_terms(options.dimension.vocabulary(store.schema), text, options.options)
    part = list(found[start : start + BROWSED])
    namer = Namer(store).load(part)
    return [_offer(store, namer, options, term) for term in part], len(found)


def _offer(store: Snapshot, namer: Namer, options: OptionList, term: Term) -> Offer:
    triple = options.dimension.triple(options.nodes, term)
    return Offer(namer.name(term), key_of(store, triple, is_incoming=options.is_incoming), triple)


def _is_about(tree: Tree, asked: Term | None) -> bool:
    """Whether this is a list of values that has the asked term, or lies below it.

    Only values are moved up, since they can be many.
    """
    terms = [offer.name.term for offer in tree.offers]
    return tree.under is not None and asked in (tree.under.term, *terms)


def _order(tree: Tree) -> tuple[int, float]:
    """A sort key that puts classes first, then values by their best score, then links."""
    if not tree.under:
        return 2 * bool(tree.other), 0
    return 1, -max((o.suggestion.score for o in tree.offers if o.suggestion), default=0)


class _Builder:
    def __init__(
        self,
        store: Snapshot,
        number: int,
        lists: Sequence[OptionList],
        asked: Term | None,
        voter: str,
        ruling: bool,
    ) -> None:
        self._store, self._schema = store, store.schema
        self._asked, self._voter, self._ruling = asked, voter, ruling
        instance = id_of(store.kb, number)
        subjects = store.terms.ids(each.nodes[0] for each in lists).values()
        votes = open_votes(store).filter(subject__among=subjects)
        self._ballots = voting.by_topic(store.schema, ballots_of(store, votes).values())
        self._namer = namer = Namer(store)
        namer.load(term for each in lists[: 2 * MOST_LISTS] for term in each.nodes)
        ends = [namer.name(e.other) for e in lists[:MOST_LISTS] if e.other and not e.is_incoming]
        # A record that is shown by its title has an IRI that tells nothing of what it is like.
        is_shared = any(not each.under and not each.is_incoming for each in lists)
        has_alike = is_shared and namer.by_id([instance])[instance].source is not NameSource.TEXT
        self._alike = Alike(store, instance, ends) if has_alike else None

    def urgency(self, options: OptionList) -> tuple[bool, bool, bool]:
        """A sort key that puts first the lists that must be shown where there are too many."""
        waiting = options.options & ~self._answered(options)
        is_asked = self._pinned(options) or options.under == self._asked
        return not is_asked, not waiting, not waiting & ~options.long_shots

    def scored(self, lists: Sequence[OptionList]) -> Iterator[tuple[OptionList, list[Scored]]]:
        """Each list with the options that it has room for, best first."""
        for room in (MOST_TERMS, MOST_VALUES):
            some = [each for each in lists if self._room(each) == room]
            cases = [self._case(each) for each in some]
            for options, best in zip(
                some, score(self._store, cases, room, per_stated=True), strict=True
            ):
                yield options, [*best, *self._others(options, best)]

    def set_aside(self, options: OptionList, scored: Sequence[Scored]) -> Mask:
        if not options.long_shots:
            return 0
        vocabulary = options.dimension.vocabulary(self._schema)
        supported = (each.term for each in scored if each.reasons and each.score >= _WORTH_A_LOOK)
        return options.long_shots & ~vocabulary.mask(supported) & ~self._pinned(options)

    def tree(
        self, options: OptionList, mask: Mask, scored: Sequence[Scored], by_distance: bool
    ) -> Tree:
        store, namer, dimension = self._store, self._namer, options.dimension
        vocabulary = dimension.vocabulary(self._schema)
        shown = {each.term: each for each in scored if vocabulary.bit(each.term) & mask}
        terms = list(shown)
        if by_distance:
            terms.sort(key=lambda t: vocabulary.distance(vocabulary.number[t], options.certain))
        namer.load([*terms, *vocabulary.members(options.certain)])
        other = namer.name(options.other) if options.other else None
        alike = None if options.under or options.is_incoming else self._alike
        answered, ballots = self._answered(options), self._ballots_on(options)
        ranks, offers = {term: rank for rank, term in enumerate(terms)}, []
        for term, depth in outline(terms, vocabulary):
            offer = _offer(store, namer, options, term)
            offer.suggestion, offer.rank, offer.depth = shown[term], ranks[term], depth
            offer.narrows = [*map(namer.name, options.refined_by(self._schema, term))]
            offer.alike = alike.offered(term, other) if alike else None
            offer.answered = bool(answered & vocabulary.bit(term))
            if offer.answered or self._ruling:
                offer.votes = [ballot for ballot in ballots if ballot.triple == offer.triple]
            offers.append(offer)
        is_whole = options.under and mask == options.options
        return Tree(
            key_of_list(store, options),
            offers,
            mask.bit_count(),
            other,
            namer.name(dimension.predicate or "") if options.under else None,
            namer.name(options.under) if options.under else None,
            options.is_incoming,
            option_lists.fingerprint_of_options(store, [options]) if is_whole else "",
        )

    def _room(self, options: OptionList) -> int:
        return MOST_VALUES if options.under or options.is_incoming else MOST_TERMS

    def _case(self, options: OptionList) -> Case:
        """What to rank for a list. If room is short, what the voter has answered is left out."""
        candidates = options.options
        if candidates.bit_count() > self._room(options) and not self._ruling:
            candidates &= ~self._answered(options)
        return options.case._replace(candidates=candidates)

    def _others(self, options: OptionList, best: Sequence[Scored]) -> list[Scored]:
        """The pinned options that are not among the best."""
        vocabulary = options.dimension.vocabulary(self._schema)
        missing = self._pinned(options) & ~vocabulary.mask(each.term for each in best)
        terms = vocabulary.members(missing)
        return list(judge(self._store, [options.case] * len(terms), terms)) if terms else []

    def _pinned(self, options: OptionList) -> Mask:
        """What is asked about, and what the votes that the viewer may see speak for."""
        voted = [
            options.dimension.term(ballot.triple)
            for ballot in self._ballots_on(options)
            if ballot.accept and (self._ruling or ballot.voter == self._voter)
        ]
        terms = [*voted[:_MOST_VOTED], self._asked or ""]
        return options.dimension.vocabulary(self._schema).mask(terms) & options.options

    def _answered(self, options: OptionList) -> Mask:
        own = [ballot for ballot in self._ballots_on(options) if ballot.voter == self._voter]
        return voting.answered(self._schema, own)

    def _ballots_on(self, options: OptionList) -> list[Ballot]:
        return self._ballots.get(Topic(options.dimension, options.nodes), [])
