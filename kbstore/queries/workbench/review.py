"""What waits for a reviewer: disagreements, and instances that a curator was not sure of."""

from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import QuerySet

from kbstore.confirmation import fingerprint
from kbstore.models import Comment, Flag, KnowledgeBase, Vote
from kbstore.queries.names import Name, Namer
from kbstore.storage.derived.ballots import ballots_of, open_votes
from kbstore.storage.ids import id_of, number_of
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.dimensions import CLASSES, dimension_of
from narrower.rdf.terms import Triple


class Contested(NamedTuple):
    name: Name
    other: Name | None
    accepting: list[str]
    rejecting: list[str]


class ReviewItem(NamedTuple):
    name: Name
    contested: list[Contested]
    flag: Flag | None
    comments: list[Comment]

    @property
    def flag_shown(self) -> str:
        return fingerprint_of_flag(self.flag) if self.flag else ""


def waiting(store: Snapshot) -> list[int]:
    """The numbers of the instances that wait for a reviewer, in order."""
    return waiting_in(store.kb)


def waiting_in(kb: KnowledgeBase) -> list[int]:
    """Like `waiting`, in one query and without a snapshot, for the tab on every page."""
    first, last = kb.ids
    disputed = Vote.objects.filter(
        outcome=Vote.Outcome.OPEN, disputed=True, subject__gte=first, subject__lte=last
    )
    flagged = Flag.objects.filter(term__gte=first, term__lte=last)
    ids = disputed.values_list("subject").union(flagged.values_list("term"))
    return sorted(number_of(kb, id_) for (id_,) in ids)


def is_waiting(kb: KnowledgeBase, number: int) -> bool:
    instance = id_of(kb, number)
    disputed = Vote.objects.filter(outcome=Vote.Outcome.OPEN, subject=instance, disputed=True)
    return Flag.objects.filter(term=instance).exists() or disputed.exists()


def flag_on(kb: KnowledgeBase, number: int) -> Flag | None:
    return Flag.objects.filter(term=id_of(kb, number)).first()


def comments_on(kb: KnowledgeBase, number: int) -> list[Comment]:
    """The comments on the instance, oldest first."""
    return list(Comment.objects.filter(term=id_of(kb, number)).order_by("id"))


def fingerprint_of_flag(flag: Flag) -> str:
    return fingerprint(flag.author, flag.time.timestamp())


def cases(store: Snapshot, numbers: Sequence[int]) -> list[ReviewItem]:
    ids = [id_of(store.kb, number) for number in numbers]
    ballots = ballots_of(
        store, open_votes(store).filter(disputed=True, subject__among=ids)
    ).values()
    namer = Namer(store).load(term for ballot in ballots for term in ballot.triple)
    contested: dict[Triple, Contested] = {}
    for voter, triple, accept in sorted(ballots):
        # A value reads like a link: its property, and then the concept.
        is_class = dimension_of(store.schema, triple) == CLASSES
        name, other = namer.name(triple[1 + is_class]), None if is_class else namer.name(triple[2])
        item = contested.setdefault(triple, Contested(name, other, [], []))
        (item.accepting if accept else item.rejecting).append(voter)
    flags = {flag.term_id: flag for flag in all_flags(store).filter(term__among=ids)}
    comments = list(Comment.objects.filter(term__among=ids).order_by("id"))
    return [
        ReviewItem(
            name,
            [item for triple, item in contested.items() if triple[0] == name.term],
            flags.get(id_),
            [comment for comment in comments if comment.term_id == id_],
        )
        for id_, name in namer.by_id(ids).items()
    ]


def all_flags(store: Snapshot) -> QuerySet[Flag]:
    first, last = store.kb.ids
    return Flag.objects.filter(term__gte=first, term__lte=last)
