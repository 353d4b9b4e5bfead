"""How far the curation has come."""

from collections import Counter
from datetime import datetime
from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef, Q, Sum

from kbstore.models import Changeset, Vote, Voter
from kbstore.queries.workbench.queue import open_count
from kbstore.storage.derived.ballots import all_votes
from kbstore.storage.snapshot import Snapshot

_MOST_POINTS = 200


class Agreement(NamedTuple):
    voter: str
    upheld: int
    settled: int
    open: int

    @property
    def share(self) -> float:
        return self.upheld / self.settled if self.settled else 0


class Specificity(NamedTuple):
    open: int
    instances: int

    @property
    def specific(self) -> int:
        return self.instances - self.open

    @property
    def share(self) -> float:
        return self.specific / self.instances if self.instances else 1


def specificity(store: Snapshot) -> Specificity:
    return Specificity(open_count(store), store.kb.counts["instances"])


def work_over_time(store: Snapshot) -> list[tuple[datetime, int]]:
    """The refinements left after evenly spaced changesets, the newest among them."""
    head, step = store.kb.base + store.kb.head, store.kb.head // _MOST_POINTS + 1
    chosen = Changeset.objects.filter(id__among=range(head, store.kb.base, -step)).order_by("id")
    return [
        (time, counts["possible"]["refinement"])
        for time, counts in chosen.values_list("time", "counts")
    ]


def decisions_by_curator(store: Snapshot) -> list[tuple[str, int]]:
    """How many decisions of each curator still stand, the most first.

    What votes settled counts for each voter whose vote it upheld.
    """
    standing = store.changesets.filter(action__in=Changeset.DECISIONS, undone=False)
    voters = Voter.objects.filter(changeset__in=standing.values("id"))
    totals = Counter(dict(voters.values_list("name").annotate(Sum("upheld"))))
    own_vote = Voter.objects.filter(changeset=OuterRef("id"), name=OuterRef("author"), upheld__gt=0)
    by_author = standing.exclude(Exists(own_vote)).exclude(details__has_key="agreed")
    totals.update(dict(by_author.values_list("author").annotate(Sum("decided"))))
    return [(name, int(total)) for name, total in totals.most_common() if total]


def agreement(store: Snapshot) -> list[Agreement]:
    """For each voter, how many of their settled votes went their way."""
    is_open = Q(outcome=Vote.Outcome.OPEN)
    rows = (
        all_votes(store)
        .exclude(outcome=Vote.Outcome.REPLACED)
        .values_list("user__username")
        .annotate(
            upheld=Count("id", filter=Q(outcome=Vote.Outcome.UPHELD)),
            settled=Count("id", filter=~is_open),
            open=Count("id", filter=is_open),
        )
    )
    return [Agreement(*row) for row in rows.order_by("user__username")]
