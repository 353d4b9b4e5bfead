"""The tabs of each role, and the Overview's picture and next steps."""

import re

from django.db import connection
from django.test.utils import CaptureQueriesContext

from kbstore.queries import reading
from kbstore.queries.workbench.branches import outline
from kbstore.queries.workbench.progress import specificity
from kbstore.services.curating.undo import undo
from narrower.possibilities.dimensions import CLASSES
from narrower.rdf.vocabulary import RDF
from tests import stores
from tests.forms import text_of
from tests.turtle import dataset


def tabs(client, path=""):
    nav = re.search(r'<nav class="tabs".*?</nav>', client.get(f"/kb/demo/{path}").text, re.S)[0]
    return re.findall(r"<a [^>]*>(\w+)", nav)


def test_each_role_has_the_tabs_of_its_work(signed_in):
    curator, reviewer = signed_in("curator"), signed_in("reviewer")
    own = ["Overview", "Curate", "Instances", "History"]
    assert tabs(curator) == tabs(curator, "progress") == own
    assert tabs(reviewer) == ["Overview", "Curate", "Review", "Instances", "History"]
    assert tabs(signed_in("admin")) == [*tabs(reviewer), "Ontology", "Data", "Settings"]
    assert tabs(signed_in("viewer")) == ["Overview", "Instances", "History", "Ontology", "Data"]
    assert tabs(curator, "data") == [*own, "Data"]


def test_a_branch_leads_to_its_questions_and_no_others(signed_in, demo):
    client, print_ = signed_in("curator"), stores.number(demo, stores.museum("Print"))
    assert f'href="/kb/demo/curate?branch={print_}"' in client.get("/kb/demo/").text
    text = text_of(client.get(f"/kb/demo/curate?branch={print_}"))
    assert "Under Print: 1 question" in text
    assert "Painting: which kind" not in text
    assert "Reject the remaining" not in text


def test_the_picture_opens_a_branch(signed_in, demo):
    client, artwork = signed_in("viewer"), stores.number(demo, stores.museum("Artwork"))
    part = client.get(f"/kb/demo/?of=classes&branch={artwork}", headers={"HX-Request": "true"})
    assert "All › Object › Artwork" in text_of(part)  # noqa: RUF001
    assert "Agent" not in part.text
    assert "What to do next" not in part.text
    assert client.get("/kb/demo/?branch=999999").status_code == 404


def test_the_next_steps_are_those_of_the_role(signed_in):
    step = "Answer the "
    assert step in text_of(signed_in("curator").get("/kb/demo/"))
    assert step not in text_of(signed_in("viewer").get("/kb/demo/"))


def test_what_is_only_pointed_to_does_not_count_as_fully_specific(signed_in):
    old = ":Print a owl:Class . :Artist a owl:Class . :here a :Room ."
    prints = "".join(f":p{n} a :Print ; :by :ada ; :picture :file{n} ; :no {n} ." for n in range(3))
    kb = stores.create(dataset(old), dataset(f"{prints} :ada a :Artist ; :in :here ."))
    stores.upgrade(kb, dataset(f"{old} :Etching rdfs:subClassOf :Print ."))
    client = signed_in("root")
    assert "Fully specific25% Instances7" in text_of(client.get(f"/kb/{kb.name}/"))
    assert "are fully specific 1 of 4" in text_of(client.get(f"/kb/{kb.name}/progress"))
    assert "Fully specific: 1 of 4 described" in text_of(client.get(f"/kb/{kb.name}/report"))


def test_progress_plots_the_accepts_that_stand(signed_in, demo):
    client, oil = signed_in("viewer"), stores.museum("OilPainting")
    stores.decide(demo, "reject", (stores.item("chart"), RDF.type, stores.museum("Woodcut")))
    assert "Statements accepted" not in client.get("/kb/demo/progress").text
    for name in ("storm", "regatta", "lighthouse"):
        stores.decide(demo, "accept", (stores.item(name), RDF.type, oil))
    undo(demo, None, stores.TESTER)
    assert "Statements accepted over time2 now" in text_of(client.get("/kb/demo/progress"))


def test_the_picture_and_the_share_are_kept_until_the_queue_changes(demo):
    def standing():
        with reading(demo) as store:
            return outline(store, CLASSES), specificity(store)

    before = standing()
    with CaptureQueriesContext(connection) as captured:
        assert standing() == before
    assert not [query for query in captured if "kbstore_profile" in query["sql"]]
    chart = [each for each in stores.possible(demo) if each[0] == stores.item("chart")]
    stores.decide(demo, "reject", *chart)
    picture, share = standing()
    assert (picture != before[0], share.open) == (True, before[1].open - 1)
    undo(demo, None, stores.TESTER)
    assert standing() == before


def test_a_property_that_only_the_data_labels_goes_by_that_label(signed_in):
    old = ":gait a skos:Concept ."
    kb = stores.create(dataset(old), dataset(':RO_22 rdfs:label "has sign" . :x :RO_22 :gait .'))
    stores.upgrade(kb, dataset(f"{old} :limp skos:broader :gait ."))
    for path in ("", "curate"):
        text = text_of(signed_in("root").get(f"/kb/{kb.name}/{path}"))
        assert ("has sign" in text, "RO 22" in text) == (True, False), path
