"""One run of the simulated curator, checked against the store when it is over."""

from collections import Counter
from collections.abc import Set
from itertools import count
from typing import NamedTuple

from django.contrib.auth.models import User
from django.test import Client

from benchmarks.curating.curator import Curator
from benchmarks.curating.truth import Truth
from benchmarks.ranking.inputs import Inputs
from kbstore.db import bulk
from kbstore.models import KnowledgeBase
from kbstore.queries import reading
from kbstore.queries.workbench.progress import specificity
from kbstore.services.curating.scoring import score_all
from narrower.decisions.decision import Standing
from narrower.rdf.terms import Triple
from tests import curators, stores

_LAG = 10


class Result(NamedTuple):
    actions: Counter[str]
    true: int
    gained: int
    lost: int
    """True statements that ended up false."""
    wrong: int
    """False statements that ended up stated."""
    left: int
    open_instances: int
    """At the start."""

    def __str__(self) -> str:
        kinds = ", ".join(f"{kind} {size}" for kind, size in self.actions.most_common())
        return (
            f"  {self.actions.total()} actions ({kinds})\n"
            f"  {self.gained:,} of {self.true:,} true statements gained, {self.lost:,} lost, "
            f"{self.wrong:,} false accepted, {self.left:,} refinements left\n"
            f"  One by one, at best: {self.true + 2:,} actions to accept each and reject the rest, "
            f"or {self.true + self.open_instances:,} with one more for each open instance"
        )


def stored(name: str, inputs: Inputs) -> KnowledgeBase:
    kb = stores.create(inputs.old.dataset.triples(), inputs.data.triples(), name)
    stores.upgrade(kb, inputs.new.dataset.triples())
    return kb


def worked_through(kb: KnowledgeBase, hidden: Set[Triple], most: int | None = None) -> Result:
    """To the end of the queue or, with `most`, for so many actions."""
    client, truth = Client(), Truth(kb, hidden)
    client.force_login(User.objects.create_superuser(f"curator-of-{kb.name}"))
    with reading(kb) as store:
        open_instances = specificity(store).open
    score_all(kb)
    decisions = count(1)

    def rescore() -> None:
        """In a large queue the workers lag behind a quick curator."""
        if not most or next(decisions) % _LAG == 0:
            score_all(kb)

    curator = Curator(curators.Curator(client, kb), truth, rescore)
    if most:
        curator.begin(most)
    else:
        curator.work()
        curator.finish()
    standings = Counter(truth.standings())
    with reading(kb) as store:
        stated = bulk.fetch(store.statements.filter(curated=True), "subject", "predicate", "object")
        left = store.kb.counts["possible"]["refinement"]
    wrong = sum(not truth.is_true(tuple(triple)) for triple in (stated - kb.base).tolist())
    gained, lost = standings[Standing.CERTAIN], standings[Standing.FALSE]
    return Result(curator.actions, len(truth.statements), gained, lost, wrong, left, open_instances)
