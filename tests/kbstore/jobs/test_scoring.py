"""Workers share the scoring, give way to jobs, and never hold up a curator."""

from datetime import timedelta
from threading import Thread

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.utils import timezone

from kbstore.db.waiting import waiting_at_most
from kbstore.jobs import scoring as worker
from kbstore.models import Changeset, Job, ScoreBlock
from kbstore.queries.workbench import questions
from kbstore.services.curating import scoring
from kbstore.storage.snapshot import reading
from tests import stores
from tests.kbstore.queries.test_questions import DATA, NEW, OLD
from tests.turtle import dataset, triple

pytestmark = pytest.mark.django_db


@pytest.fixture
def woken(monkeypatch):
    messages = []
    monkeypatch.setattr(worker, "wake_scorer", lambda: messages.append("score"))
    return messages


@pytest.fixture
def kb(monkeypatch, woken):
    monkeypatch.setattr(ScoreBlock, "TERMS", 4)
    made = stores.create(dataset(OLD), dataset(DATA))
    stores.upgrade(made, dataset(NEW))
    return made


@pytest.fixture
def blocks_scored(monkeypatch):
    """The blocks in the order of scoring. `meanwhile` holds what is to happen during the next."""

    class Blocks(list):
        meanwhile = None

    blocks, scores_of_block = Blocks(), scoring.scores_of_block

    def noted(store, block):
        blocks.append(block)
        event, blocks.meanwhile = blocks.meanwhile, None
        if event:
            event()
        return scores_of_block(store, block)

    monkeypatch.setattr(scoring, "scores_of_block", noted)
    return blocks


def is_scored(kb):
    with reading(kb) as store:
        return questions.totals(store).scored


def in_another_thread(work):
    def run():
        try:
            with waiting_at_most(0.2):
                work()
        finally:
            connection.close()

    thread = Thread(target=run)
    thread.start()
    thread.join()


def test_a_sweep_wakes_a_worker_only_while_something_is_due(kb, woken):
    worker.sweep()
    assert woken == ["score"]
    worker.run()
    assert woken == ["score", "score"], "the first wakes a second"
    assert is_scored(kb)
    worker.sweep()
    assert len(woken) == 2
    assert (Job.objects.count(), Changeset.objects.count()) == (0, 2)


def test_a_second_worker_takes_the_other_blocks(transactional_db, kb, blocks_scored):
    blocks_scored.meanwhile = lambda: in_another_thread(worker.run)
    worker.run()
    assert sorted(blocks_scored) == sorted(ScoreBlock.objects.values_list("id", flat=True))
    assert len(blocks_scored) > 2
    assert is_scored(kb)


def test_a_curator_decides_while_a_block_is_scored(transactional_db, kb, blocks_scored):
    etching = triple(":quay a :Etching")
    blocks_scored.meanwhile = lambda: in_another_thread(
        lambda: stores.decide(kb, "accept", etching)
    )
    worker.run()
    assert etching in stores.triples(kb)


def test_scoring_gives_way_to_a_job(kb, blocks_scored):
    root = User.objects.create_superuser("root")
    blocks_scored.meanwhile = lambda: Job.objects.create(kind=Job.Kind.ADD, author=root, kb=kb)
    worker.run()
    assert len(blocks_scored) == 1
    Job.objects.update(status=Job.Status.DONE)
    worker.run()
    assert is_scored(kb)


def test_decisions_are_taken_in_after_a_rest(kb, blocks_scored):
    worker.run()
    blocks_scored.clear()
    stores.decide(kb, "accept", triple(":quay a :Etching"))
    ScoreBlock.objects.update(seconds=10)
    worker.run()
    assert blocks_scored == []
    ScoreBlock.objects.update(scored=timezone.now() - timedelta(hours=1))
    worker.run()
    assert len(blocks_scored) == ScoreBlock.objects.count()


def test_a_block_whose_worker_died_is_taken_up_once_its_claim_runs_out(kb, blocks_scored, caplog):
    blocks_scored.meanwhile = lambda: 1 / 0
    worker.run()
    worker.run()
    assert "Scoring test failed" in caplog.text
    assert not is_scored(kb)
    ScoreBlock.objects.exclude(claimed=None).update(claimed=timezone.now() - timedelta(hours=1))
    worker.run()
    assert is_scored(kb)


def test_what_was_scored_without_new_advice_is_not_kept(transactional_db, kb, blocks_scored):
    advice = {triple(":dune a :Woodcut"): 0.9}
    blocks_scored.meanwhile = lambda: in_another_thread(lambda: stores.advise(kb, advice))
    worker.run()
    assert blocks_scored.count(blocks_scored[0]) == 2
    assert is_scored(kb)


def test_another_releases_scores_are_made_anew(kb, woken, monkeypatch):
    worker.run()
    for module in ("jobs.scoring", "services.curating.scoring", "queries.workbench.score_blocks"):
        monkeypatch.setattr(f"kbstore.{module}.RELEASE", "99")
    worker.run()
    assert {*ScoreBlock.objects.values_list("release", flat=True)} == {"99"}
