"""How far the curation has come."""

from collections import Counter
from datetime import datetime
from itertools import accumulate
from typing import NamedTuple

from django.db.models import Count, Exists, F, Max, OuterRef, Q, QuerySet, Sum

from kbstore.models import Changeset, Vote, Voter
from kbstore.queries.workbench.queue import open_count
from kbstore.queries.workbench.queue_index import once_for_an_index
from kbstore.storage.derived.ballots import all_votes
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.profiles import Sort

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
    described: int
    """The instances but for those that are only pointed to, and have nothing to decide.

    A picture's address is one. With them, a gallery would be half done before anyone began.
    """

    @property
    def specific(self) -> int:
        return self.described - self.open

    @property
    def share(self) -> float:
        return self.specific / self.described if self.described else 1


@once_for_an_index
def specificity(store: Snapshot) -> Specificity:
    bare = store.profiles.rows.filter(sort=Sort.RESOURCE, types="", subject_of="", refinements="")
    pointed_to, open_ = int(bare.aggregate(size=Sum("size"))["size"] or 0), open_count(store)
    return Specificity(open_, max(store.kb.counts["instances"] - pointed_to, open_))


def work_over_time(store: Snapshot) -> list[tuple[datetime, int]]:
    """The refinements left after evenly spaced changesets, the newest among them."""
    head, step = store.kb.base + store.kb.head, store.kb.head // _MOST_POINTS + 1
    chosen = Changeset.objects.filter(id__among=range(head, store.kb.base, -step)).order_by("id")
    return [
        (time, counts["possible"]["refinement"])
        for time, counts in chosen.values_list("time", "counts")
    ]


def accepted_over_time(store: Snapshot) -> list[tuple[datetime, int]]:
    """How many of the accepts that still stand had been made by then, at evenly spaced changesets.

    In a queue of millions, a week's work hardly lowers the refinements that are left.
    """
    step = store.kb.head // _MOST_POINTS + 1
    spans = _standing(store).filter(added__gt=0).values(span=F("id") / step).order_by("span")
    rows = list(spans.annotate(end=Max("time"), size=Sum("added")).values_list("end", "size"))
    totals = accumulate(int(size) for _, size in rows)
    return list(zip((time for time, _ in rows), totals, strict=True))


def _standing(store: Snapshot) -> QuerySet[Changeset]:
    return store.changesets.filter(action__in=Changeset.DECISIONS, undone=False)


def decisions_by_curator(store: Snapshot) -> list[tuple[str, int]]:
    """How many decisions of each curator still stand, the most first.

    What votes settled counts for each voter whose vote it upheld.
    """
    standing = _standing(store)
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
