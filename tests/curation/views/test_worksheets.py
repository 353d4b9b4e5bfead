"""Filled-in worksheets: why one is refused, and getting just its changes."""

import csv
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from kbstore.models import Job, Membership
from kbstore.services.data.loads import load_data
from tests import stores
from tests.forms import form_with, text_of
from tests.turtle import dataset, triple

DATA = "/kb/test/data"
ONTOLOGY = """
:Painting rdfs:subClassOf :Work ; rdfs:label "Painting" ; owl:disjointWith :Print .
:Print rdfs:subClassOf :Work ; rdfs:label "Print" .
:Oil rdfs:subClassOf :Painting ; rdfs:label "Oil painting" .
"""
STORM = ':storm a :Work ; rdfs:label "The storm" .'
CALM = ':calm a :Work ; rdfs:label "A calm sea" .'


@pytest.fixture
def kb(cast):
    made = stores.create(dataset(ONTOLOGY), dataset(STORM + CALM), assume="open")
    Membership.objects.create(kb=made, user=cast["curator"], role="curator")
    return made


@pytest.fixture
def send(kb, signed_in):
    """Uploads the worksheet as it is now, with these answers, and any number of empty rows."""
    client = signed_in("curator")
    text = client.get(f"{DATA}/worksheet?format=csv").getvalue().decode("utf-8-sig")
    blank = {(row["instance"], row["suggestion"]): row for row in csv.DictReader(StringIO(text))}

    def send_answers(*answers, padding=0):
        rows = [blank[instance, term] | {"decision": word} for instance, term, word in answers]
        writer = csv.DictWriter(output := StringIO(), rows[0])
        writer.writeheader()
        writer.writerows([*rows, *[rows[0] | {"decision": ""}] * padding])
        file = SimpleUploadedFile("filled.csv", output.getvalue().encode())
        return client.post(f"{DATA}/decisions", {"worksheet": file}, follow=True)

    return send_answers


def test_a_record_that_is_gone_is_named_with_the_change_that_removed_it(kb, send):
    stores.decide(kb, "reject", triple(":storm a :Print"))
    load_data(kb, dataset(CALM), stores.TESTER, replace=True)
    text = text_of(send(("A calm sea", "Print", "yes"), ("The storm", "Print", "yes")))
    assert (
        "filled.csv, row 3 says yes to “Print” for “The storm”, but “The storm” is gone. "
        "tester removed it in changeset 3"
    ) in text
    assert "rejected" not in text
    assert triple(":calm a :Print") not in stores.triples(kb)


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        (("Print", "yes"), ("Print", "no"), "row 2 says the opposite"),
        (("Oil painting", "yes"), ("Painting", "no"), "“Oil painting”, which implies “Painting”"),
        (("Oil painting", "yes"), ("Print", "yes"), "“Oil painting”, and nothing can be both"),
    ],
)
def test_rows_that_contradict_each_other_are_both_named(kb, send, first, second, cause):
    before = stores.whole(kb)
    response = send(("The storm", *first), ("A calm sea", "Print", "no"), ("The storm", *second))
    text = text_of(response)
    assert f"row 4 says {second[1]} to “{second[0]}” for “The storm”, but row 2 says" in text
    assert cause in text
    assert (response.status_code, stores.whole(kb)) == (422, before)


def test_every_row_at_fault_is_listed_at_once_and_by_labels(kb, send):
    stores.decide(kb, "reject", triple(":storm a :Print"))
    stores.decide(kb, "accept", triple(":calm a :Oil"))
    text = text_of(send(("The storm", "Print", "yes"), ("A calm sea", "Painting", "no")))
    assert "2 rows cannot be taken, so nothing was decided." in text
    assert "for “The storm”, but tester rejected “Print” in changeset 2." in text
    assert "for “A calm sea”, but tester accepted “Oil painting” in changeset 3." in text
    assert "<http" not in text


def test_just_the_changes_of_an_upload_are_one_click_away(kb, send):
    stores.decide(kb, "accept", triple(":calm a :Print"))
    page = send(("The storm", "Oil painting", "yes"))
    load_data(kb, dataset(":later a :Work ."), stores.TESTER)
    button = form_with(page, "Get them as RDF Patch")
    patch = page.client.get(button.action, button.fields).getvalue().decode()
    changes = [line for line in patch.splitlines() if not line.startswith(("H ", "#"))]
    assert changes == ["TX .", f"A {' '.join(triple(':storm a :Oil'))} .", "TC ."]


def test_a_patch_since_the_upload_itself_says_why_it_is_empty(kb, send):
    client = send(("The storm", "Oil painting", "yes")).client
    page = client.get(f"{DATA}/patch?since=2")
    assert page.status_code == 422
    assert "holds the changesets after it, and there is none yet" in text_of(page)
    assert form_with(page, "Get them as SPARQL Update").fields["since"] == "1"
    stores.decide(kb, "reject", triple(":calm a :Print"))
    assert "A rejection changes no statement" in client.get(f"{DATA}/patch?since=2").text
    assert client.get(f"{DATA}/patch?since=2&until=1").status_code == 422


def test_a_large_worksheet_is_a_job_that_its_curator_follows(run_jobs, kb, send):
    waiting = send(("The storm", "Oil painting", "yes"), padding=2_000)
    assert form_with(waiting, "Cancel")
    assert triple(":storm a :Oil") not in stores.triples(kb)
    done = waiting.client.get(f"/jobs/{run_jobs().pk}", follow=True)
    assert "Accepted “Oil painting” for The storm (changeset 2)." in text_of(done)
    assert form_with(done, "Get them as RDF Patch")
    assert triple(":storm a :Oil") in stores.triples(kb)

    send(("The storm", "Print", "yes"), padding=2_000)
    refused = waiting.client.get(f"/jobs/{run_jobs().pk}")
    assert "row 2 says yes to “Print” for “The storm”, but curator accepted" in text_of(refused)


def test_a_large_worksheet_votes_in_crowd_mode_and_needs_its_role_to_the_end(run_jobs, kb, send):
    type(kb).objects.filter(pk=kb.pk).update(votes_needed=2)
    client = send(("The storm", "Print", "yes"), padding=2_000).client
    assert "Recorded 1 vote" in client.get(f"/jobs/{run_jobs().pk}", follow=True).text
    send(("A calm sea", "Print", "yes"), padding=2_000)
    Membership.objects.filter(kb=kb).update(role="viewer")
    assert run_jobs().status == Job.Status.FAILED
