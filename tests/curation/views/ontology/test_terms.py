"""Browsing the current version, and supplying its imports."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from kbstore.models import Membership
from tests import stores
from tests.stores import museum
from tests.turtle import dataset, term


def other(admin, cast, name, schema, data=":x a :C0 ."):
    kb = stores.create(dataset(schema), dataset(data), name)
    Membership.objects.create(kb=kb, user=cast["admin"], role="admin")
    admin.home = f"/kb/{name}/ontology"
    return kb


def test_the_tree_counts_instances_and_is_searchable(admin):
    assert "Agent 7 Organisation 3 Person 4" in admin.text()
    found = admin.text(q="oil")
    assert "Oil painting under Painting" in found
    assert "Person" not in found
    assert "painted by" in admin.text(of="properties", q="paint")


def test_a_terms_page(admin, demo):
    def page(name):
        return admin.get(f"/terms/{stores.number(demo, museum(name))}")

    painting = admin.text_of(page("Painting"))
    assert "ParentsArtwork ChildrenOil painting, Watercolour" in painting
    assert "Instances7" in painting
    number = stores.number(demo, museum("Etching"))
    for link in (f"curate/group?class={number}", f"history?term={number}"):
        assert f'href="/kb/demo/{link}"' in page("Etching").content.decode()
    assert "DomainPrint RangeOrganisation" in admin.text_of(page("printedBy"))

    admin.upload()
    admin.apply()
    assert "Consider Design model or Replica" in admin.text_of(page("Model"))
    assert "It was renamed to Organization" in admin.text_of(page("Organisation"))


def test_a_large_tree_comes_in_pieces_with_no_more_queries(admin, cast):
    queries = []
    for size in (3, 450):
        schema = "".join(f":C{n} rdfs:subClassOf :Top ." for n in range(size))
        kb = other(admin, cast, f"of-{size}", schema)
        admin.get()
        with CaptureQueriesContext(connection) as captured:
            page = admin.text()
        queries.append(len(captured))
    assert queries[0] == queries[1]
    assert "C0" not in page
    under = stores.number(kb, term(":Top"))
    assert admin.text("/tree", under=under).endswith("250 more")
    assert len(admin.get("/tree", under=under, start=400).context["level"].branches) == 50


def test_labels_stay_text(admin, cast):
    kb = other(admin, cast, "odd", ':C0 a owl:Class ; rdfs:label "<script>x</script>" .')
    admin.upload("<urn:C> a <http://www.w3.org/2002/07/owl#Class> .")
    paths = (f"/upgrade/{step}" for step in ("changes", "hierarchy", "plan", "preview"))
    for path in ("", f"/terms/{stores.number(kb, term(':C0'))}", *paths):
        content = admin.get(path).content
        assert b"&lt;script&gt;x" in content
        assert b"<script>x" not in content


def test_a_missing_import_is_named_and_can_be_uploaded(admin, cast):
    kb = other(admin, cast, "importing", ":o owl:imports :agents . :C0 rdfs:subClassOf :Person .")
    assert "Missing imports 1" in admin.text()
    assert "http://example.org/agents" in admin.text()
    assert admin.post("/imports", name=term(":agents")).status_code == 422

    triple = f"{term(':Person')} {term('rdfs:subClassOf')} {term(':Agent')} ."
    admin.post("/imports", name=term(":agents"), schema=admin.file("agents.nt", triple))
    page = admin.text_of(admin.work())
    assert "Missing imports" not in page
    assert all(text in page for text in ("agents.nt supplied import", "version 1", "Agent 1"))
    stores.assert_consistent(kb)

    imports = (
        f"{term(':o')} {term('owl:imports')} {term(name)} ." for name in (":agents", ":more")
    )
    assert "The new version lacks 1 import" in admin.text_of(admin.upload("\n".join(imports)))
