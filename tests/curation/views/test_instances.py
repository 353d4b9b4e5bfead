"""The Instances tab, its corrections, and the page of rules."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

from kbstore.models import Changeset, KnowledgeBase
from kbstore.services.curating import corrections
from narrower.corrections.correction import Correction
from narrower.rdf.vocabulary import RDF, RDFS, XSD
from tests import stores
from tests.provenance import ASSEMBLY, CRM
from tests.stores import TESTER, item, museum, number
from tests.turtle import dataset, term

HTMX = {"HX-Request": "true"}
PAINTING = item("storm"), RDF.type, museum("Painting")


def words(response, status=200):
    assert response.status_code == status
    return " ".join(strip_tags(response.content.decode()).split())


def address(kb, instance):
    return f"/kb/{kb.name}/instances/{number(kb, instance)}"


def correcting(kb, triple, more=""):
    query = "&".join(f"{key}={number(kb, t)}" for key, t in zip("spo", triple, strict=True))
    return f"{address(kb, triple[0])}/correct?{query}{more}"


def token_of(preview):
    return re.search(r'name="token" value="([\w-]+)"', preview.content.decode())[1]


def test_searching_and_filtering(demo, signed_in):
    viewer = signed_in("viewer")
    found = words(viewer.get("/kb/demo/instances", {"q": "breakwater STORM"}))
    assert "Storm off the breakwater" in found
    assert "1 to 1 of 1" in found
    prints = {"class": number(demo, museum("Print"))}
    assert "Storm" not in words(viewer.get("/kb/demo/instances", prints))
    assert "No instance matches" in words(viewer.get("/kb/demo/instances", prints | {"q": "storm"}))
    for query in ("?page=x", "?class=-1", "?class=999999", "/0", f"/{10**30}", "/999999"):
        assert viewer.get(f"/kb/demo/instances{query}").status_code in (404, 422)


def test_each_statement_says_where_it_comes_from(demo, signed_in):
    stores.decide(demo, "accept", (item("storm"), museum("paintedBy"), item("marsh")))
    viewer = signed_in("viewer")
    text = words(viewer.get(address(demo, item("storm"))))
    assert "Painting stated in the data" in text
    assert "inferred from Painting" in text
    assert re.search("painted by .{,30} stated by a curator", text)
    assert "1874 gYear" in text
    assert "Retract" not in text
    assert "Storm off the breakwater made by this" in words(
        viewer.get(address(demo, item("marsh")))
    )
    assert "/ontology/terms/" in viewer.get(address(demo, museum("Painting"))).url
    assert "is a literal" in words(viewer.get(address(demo, '"Storm off the breakwater"')))


def test_a_hub_is_paged_in_a_fixed_number_of_queries(signed_in):
    root, queries = signed_in("root"), []
    for size in (3, 130):
        data = " ".join(f":a{n} :P22_transferred_title_to <javascript:hub> ." for n in range(size))
        kb = stores.create(dataset(CRM), dataset(data), name=f"hub{size}")
        hub = address(kb, "<javascript:hub>")
        root.get(hub)
        with CaptureQueriesContext(connection) as captured:
            page = root.get(hub, {"incoming": 2})
        queries.append(len(captured))
    assert "41 to 80 of 130 instances" in words(page)
    assert "inferred from the range of P22 transferred title to" in words(page)
    assert b'href="javascript' not in page.content
    assert queries[0] == queries[1]


def test_a_retraction_is_previewed_and_then_made(demo, signed_in):
    curator, url, before = signed_in("curator"), correcting(demo, PAINTING), stores.whole(demo)
    preview = curator.post(url, {"keep": "true"}, headers=HTMX)
    assert "Statements removed 1 Storm off the breakwater is a Painting" in words(preview)
    assert re.search("Refinements dropped .* is a Oil painting", words(preview))
    assert stores.whole(demo) == before

    confirmed = {"keep": "true", "confirm": "yes", "token": token_of(preview), "reason": "A copy"}
    assert "Retracted “is a Painting”" in words(curator.post(url, confirmed, follow=True))
    assert PAINTING not in stores.triples(demo, inferred=True)
    assert Changeset.objects.latest("id").reason == "A copy"
    assert "does not hold" in words(curator.post(url, confirmed), 409)


def test_what_was_not_previewed_is_not_done(demo, signed_in):
    curator, url = signed_in("curator"), correcting(demo, PAINTING)
    token = token_of(curator.post(url, {"keep": "false"}, headers=HTMX))
    corrections.correct(demo, Correction(state=(*PAINTING[:2], museum("OilPainting"))), TESTER)
    assert "The preview no longer holds" in words(
        curator.post(url, {"confirm": "1", "token": token}), 409
    )
    assert PAINTING in stores.triples(demo)


def test_replacing_a_literal(demo, signed_in):
    old = item("storm"), museum("date"), f'"1874"^^{XSD.gYear}'
    curator, url = signed_in("curator"), correcting(demo, old, "&replace")
    form = {"kind": "literal", "text": "soon", "datatype": XSD.gYear}
    assert "is not a year, such as 1871" in words(curator.post(url, form, headers=HTMX), 422)
    form["text"] = "1875"
    token = token_of(curator.post(url, form, headers=HTMX))
    before = stores.triples(demo)
    curator.post(url, form | {"confirm": "yes", "token": token})
    assert stores.triples(demo) ^ before == {old, (*old[:2], f'"1875"^^{XSD.gYear}')}


def test_a_preview_warns_of_clashes_and_new_things(demo, signed_in):
    curator, url = signed_in("curator"), f"{address(demo, item('storm'))}/correct"
    form = {"predicate": RDF.type, "object": museum("Person")}
    assert "New clashes" in words(curator.post(url, form, headers=HTMX))
    form = {"predicate": RDFS.seeAlso, "object": "<urn:x:new>"}
    text = words(curator.post(url, form, headers=HTMX))
    assert "Terms that the ontology does not have 1" in text
    assert "New instances 1" in text
    stores.assert_consistent(demo)


@pytest.mark.parametrize(
    ("who", "votes", "status"),
    [("viewer", 1, 403), ("curator", 2, 403), ("reviewer", 2, 200), ("outsider", 1, 404)],
)
def test_who_may_correct(demo, signed_in, who, votes, status):
    KnowledgeBase.objects.update(votes_needed=votes)
    response = signed_in(who).post(correcting(demo, PAINTING), {"keep": "false"}, headers=HTMX)
    assert response.status_code == status


def test_rules_are_set_by_admins_and_show_on_the_page(signed_in):
    assert signed_in("reviewer").get("/kb/demo/settings/rules").status_code == 403
    kb, root = stores.create(dataset(CRM), dataset(ASSEMBLY)), signed_in("root")
    url, part = "/kb/test/settings/rules", address(kb, term(":MastCam34"))
    assert "Added 5 rules" in words(root.post(url, {"preset": "cidoc-provenance"}, follow=True))
    source = "propagated by R1 from Cameras P14 carried out by NASA"
    assert source in words(root.get(part))
    root.post(url, {"remove": "R1"})
    assert "propagated by R1" not in words(root.get(part))

    assert "Choose the property" in words(root.post(url, {"name": "Own"}), 422)
    own = {"passes": term(":P14_carried_out_by"), "along": term(":P9i_forms_part_of")}
    root.post(url, own | {"along_backwards": "true", "name": "Own"})
    assert source.replace("R1", "Own") in words(root.get(part))


def test_a_value_must_exist_and_fit_the_range(demo, signed_in, cli):
    curator, url = signed_in("curator"), f"{address(demo, item('storm'))}/correct"
    typed = {"predicate": museum("date"), "kind": "literal", "datatype": XSD.string}
    impossible = typed | {"predicate": "<urn:x:seen>", "text": "1871-02-31", "datatype": XSD.date}
    for form, reason in ((impossible, "is not a date"), (typed | {"text": "soon"}, "takes a year")):
        assert reason in words(curator.post(url, form, headers=HTMX), 422)
    assert (
        "takes a year" in cli("kb", "state", "demo", "c:storm", "m:date", '"soon"', status=1).stderr
    )

    typed["text"] = "1875"
    token = token_of(curator.post(url, typed, headers=HTMX))
    curator.post(url, typed | {"confirm": "yes", "token": token})
    assert (item("storm"), museum("date"), f'"1875"^^{XSD.gYear}') in stores.triples(demo)
