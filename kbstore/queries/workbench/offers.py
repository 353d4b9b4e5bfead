"""One instance's refinements as a curator sees them: ranked, as trees, with others' votes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from kbstore.queries.listing import ranked, records
from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench.queue import choices_of
from kbstore.queries.workbench.twins import twins_of
from kbstore.storage.ballots import ballots_of, open_votes
from kbstore.storage.reading import Reading
from narrower import voting
from narrower.possibilities.desk import nodes_of, term_of, vocabulary_of
from narrower.possibilities.listing import Record
from narrower.possibilities.outline import outline
from narrower.possibilities.tally import by_term
from narrower.ranking import Suggestion
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask
from narrower.voting import Ballot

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
    alike: int
    """For how many that are named like this instance it is possible, this one included."""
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
    store: Reading,
    instance: int,
    *,
    by_distance: bool = False,
    voter: str = "",
    all_votes: bool = False,
) -> tuple[list[Tree], int]:
    """One for its classes and one for each link, and how many links there was no room for.

    Others' votes on a term show only once `voter` has answered it, unless `all_votes`.
    """
    [record] = records(store, [instance], refining=True)
    choices = choices_of(store, record)
    lists = list(ranked(store, choices[: MOST_LINKS + 1]))
    namer = Namer(store).load(s[0].object for s in lists)
    ballots = voting.by_nodes(
        ballots_of(store, open_votes(store).filter(subject=instance)).values()
    )
    alike = _alike(store, instance) if lists else {}
    result = []
    for suggestions in lists:
        if by_distance:
            suggestions.sort(key=lambda suggestion: suggestion.distance)
        tree = _tree(store, record, suggestions, namer, alike)
        _add_votes(store, tree, ballots.get(nodes_of(suggestions[0].triple), []), voter, all_votes)
        result.append(tree)
    return result, len(choices) - len(lists)


def _tree(
    store: Reading,
    record: Record,
    suggestions: Sequence[Suggestion],
    namer: Namer,
    alike: dict[Term, int],
) -> Tree:
    schema, triple = store.schema, suggestions[0].triple
    vocabulary, nodes = vocabulary_of(schema, triple), nodes_of(triple)
    other = namer.name(nodes[1]) if len(nodes) == 2 else None
    certain = (
        record.links[other.term].certain(schema) if other else record.profile.basis.certain(schema)
    )
    shown = {term_of(suggestion.triple): suggestion for suggestion in suggestions[:MOST_TERMS]}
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
                alike.get(term, 1),
            )
        )
    return Tree(other, offers, len(suggestions) - len(shown))


def _add_votes(
    store: Reading, tree: Tree, ballots: list[Ballot], voter: str, all_votes: bool
) -> None:
    own = [ballot for ballot in ballots if ballot.voter == voter]
    covered = voting.supported(store.schema, own) | voting.opposed(store.schema, own)
    for offer in tree.offers:
        triple = offer.suggestion.triple
        offer.answered = bool(covered & vocabulary_of(store.schema, triple).bit(offer.name.term))
        if offer.answered or all_votes:
            offer.votes = [ballot for ballot in ballots if ballot.triple == triple]


def _alike(store: Reading, instance: int) -> dict[Term, int]:
    twins = twins_of(store, instance)
    counts: dict[Term, int] = {}
    for sizes, shelf, vocabulary in (
        (twins.profiles, store.profiles, store.schema.classes),
        (twins.links, store.link_profiles, store.schema.properties),
    ):
        weights = Counter[Mask]()
        for id_, profile in shelf.get(sizes).items():
            weights[profile.refinements(store.schema)] += sizes[id_]
        counts |= by_term(weights, vocabulary)
    return counts
