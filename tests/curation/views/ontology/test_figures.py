"""The figures and names of a review agree with the data, and with each other."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests import stores
from tests.forms import form_with, text_of
from tests.shared import DATA, needs_shared
from tests.turtle import PREFIXES, dataset

OLD = """v1:Point a owl:Class .
    v1:Sensor rdfs:subClassOf v1:Point . v1:Probe rdfs:subClassOf v1:Point .
    v1:Tag a owl:Class . v1:Hot a v1:Tag, owl:NamedIndividual . v1:hasTag a owl:ObjectProperty ."""
NEW = OLD.replace("v1:", "v2:") + "v2:Probe brick:aliasOf v2:Sensor ."
BUILDING = ":a a v1:Probe ; v1:hasTag v1:Hot . :b a v1:Misspelt ."


@pytest.fixture
def review(run_jobs, signed_in):
    """Puts a version under review, and gives the text of each of its pages."""
    client = signed_in("root")

    def pages(version):
        client.post("/kb/test/ontology", {"schema": SimpleUploadedFile("new.ttl", version)})
        run_jobs()
        return lambda step: client.get(f"/kb/test/ontology/upgrade/{step}")

    return pages


def turtle(text):
    return ("".join(f"@prefix {p}: <{base}> .\n" for p, base in PREFIXES.items()) + text).encode()


def unknown_terms(signed_in):
    unknown = signed_in("root").get("/kb/test/data").context["report"].unknown
    return {name.term: size for name, size in unknown.shown}


def test_a_statement_counts_once_and_an_alias_has_one_successor(review):
    stores.create(dataset(OLD), dataset(BUILDING))
    page = review(turtle(NEW))
    assert re.search(r"Moved the terms in \S+ to \S+ 2 statements", text_of(page("changes")))
    assert "Or: Replace → Sensor" in text_of(page("plan"))
    assert "Could be replaced by Sensor" in text_of(page("preview"))


def test_generalizing_is_shown_to_lead_where_the_edited_plan_would_take_it(review):
    kept = ":Top a owl:Class . :Middle rdfs:subClassOf :Top ."
    stores.create(dataset(kept + ":Low rdfs:subClassOf :Middle ."), dataset(":a a :Low ."))
    page = review(turtle(kept))
    assert "Generalize → Middle" in text_of(page("plan"))
    form_with(page("plan?edit=new"), "Save the row").send(action="delete", old=":Middle")
    assert "Generalize → Top" in text_of(page("plan"))


def test_the_import_report_follows_unknown_terms_to_their_new_namespace(run_jobs, signed_in):
    kb = stores.create(dataset(OLD), dataset(BUILDING))
    stores.upgrade(kb, dataset(NEW), "auto")
    assert unknown_terms(signed_in) == {f"<{PREFIXES['v2']}Misspelt>": 1}
    stores.upgrade(kb, dataset(NEW + "v2:Misspelt rdfs:subClassOf v2:Point ."))
    assert unknown_terms(signed_in) == {}


def test_a_row_that_went_meanwhile_keeps_what_was_typed_for_it(review):
    stores.create(dataset(OLD), dataset(BUILDING))
    page = review(turtle(NEW))
    key = re.search(r"edit=([0-9a-f]{16})", page("plan").text)[1]
    form = form_with(page(f"plan?edit={key}"), "Save the row")
    form_with(page("plan"), "Leave the data as it is").send()
    refused = form.send(action="keep", evidence="Ask the fitters")
    assert refused.status_code == 409
    form_with(refused, "Save the row").send(action="keep")
    assert "Ask the fitters" in text_of(page("plan"))


@needs_shared
@pytest.mark.slow
def test_soda_hall_from_the_first_brick_to_the_last(review, signed_in):
    kb = stores.create(DATA / "brick/brick-1.1.ttl", DATA / "brick/soda-1.1.ttl")
    page = review((DATA / "brick/brick-1.4.ttl").read_bytes())
    moved = re.search(r"1\.1/Brick# to \S+ ([\d,]+) statements", text_of(page("changes")))
    assert int(moved[1].replace(",", "")) <= 3771
    assert "Statements rewritten3,771" in text_of(page("preview"))
    for step, words in (("plan?show=used", "Replace →"), ("preview", "Could be replaced by")):
        assert f"{words} Supply Air Temperature Setpoint" in text_of(page(step))

    stores.upgrade(kb, DATA / "brick/brick-1.4.ttl", "auto")
    unknown = unknown_terms(signed_in)
    assert unknown["<https://brickschema.org/schema/Brick#Smoke_Detected_Alarm>"] == 13
    assert sum(unknown.values()) == 22


def test_changes_too_many_to_list_are_all_counted(review, monkeypatch):
    monkeypatch.setattr("narrower.plans.review.reviewing._MOST_LISTED", 20)
    stores.create(dataset(OLD), dataset(BUILDING))
    page = review(turtle(OLD + "".join(f"v1:Kind{n} a owl:Class ." for n in range(27))))
    assert re.search(r"Added 27 .* Show the first 20", text_of(page("changes")))
    assert "7 under “Added” were not searched" in text_of(page("changes?q=nothing"))
