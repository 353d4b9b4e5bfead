"""A bulk decision or an Undo that would take more than a few seconds is a job."""

import pytest

from kbstore.jobs import sizes
from kbstore.models import Job
from narrower.rdf.vocabulary import RDF
from tests import stores
from tests.curators import everything, item, museum, open_votes, possible, stated

pytestmark = pytest.mark.django_db(transaction=True)

STORM_IN_OIL = item("storm"), RDF.type, museum("OilPainting")


@pytest.fixture
def large(monkeypatch):
    """Makes whatever has more than two rows large."""

    def from_now_on():
        monkeypatch.setattr(sizes, "_DECISIONS", 2)
        monkeypatch.setattr(sizes, "_VOTES", 2)

    return from_now_on


def sent_as_job(demo, press):
    before, answer = everything(demo), press.send()
    assert answer.response.headers["HX-Redirect"] == f"/jobs/{Job.objects.get().pk}"
    assert everything(demo) == before


def told(curator, job):
    return curator.client.get(f"/jobs/{job.pk}", follow=True).text


@pytest.mark.parametrize("query", ["", "q=t"])
def test_a_large_table_is_decided_once_by_a_job(demo, ann, large, run_jobs, query):
    large()
    press = ann.table("OilPainting", query).button("Accept 7")
    sent_as_job(demo, press)
    sent_as_job(demo, press)
    assert "Accepted “Oil painting” for 7 instances." in told(ann, run_jobs())
    assert STORM_IN_OIL in stated(demo)
    sent_as_job(demo, press)


def test_the_job_takes_only_what_was_shown(demo, ann, bob, large, run_jobs):
    large()
    sent_as_job(demo, ann.table("OilPainting").button("Accept 7"))
    bob.focus("lighthouse").press("Reject Oil painting")
    before, job = everything(demo), run_jobs()
    assert (job.status, everything(demo)) == (Job.Status.FAILED, before)
    assert "“The lighthouse in mist” has left it" in job.error


def test_a_jobs_votes_are_the_curators_last_action(demo, crowd, ann, large, run_jobs):
    large()
    sent_as_job(demo, ann.table("OilPainting").button("Accept 7"))
    assert "7 votes recorded" in told(ann, run_jobs())
    assert len(open_votes()) == 7
    ann.open("curate/focus").press("Undo")
    assert "Withdrew 7 votes" in told(ann, run_jobs())
    assert not open_votes()


def test_rejecting_the_remaining_is_a_job(demo, ann, large, run_jobs):
    large()
    sent_as_job(demo, ann.open("curate").button("Reject the remaining"))
    assert "Rejected the remaining" in told(ann, run_jobs())
    assert not stores.possible(demo, "refinement")


def test_closing_a_term_is_a_job(demo, ann, large, run_jobs):
    large()
    sent_as_job(demo, ann.open("curate/unrelated").button("Close"))
    assert "Closed" in told(ann, run_jobs())


def test_a_large_undo_is_a_job(demo, ann, large, run_jobs):
    accepted = ann.table("OilPainting").press("Accept 7")
    large()
    sent_as_job(demo, accepted.button("Undo"))
    assert "Undid changeset" in told(ann, run_jobs())
    assert STORM_IN_OIL in possible(demo)
