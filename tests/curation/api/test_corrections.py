from kbstore.models import KnowledgeBase
from narrower.rdf.vocabulary import RDF
from tests import stores
from tests.stores import item, museum

PAINTING = {"subject": item("storm"), "predicate": "rdf:type", "object": museum("Painting")}


def test_previewing_and_correcting(demo, script):
    curator, asked = script("curator"), {"retract": PAINTING}
    preview = curator.send("corrections/preview", asked)
    assert preview["effects"]["removed"] == [[item("storm"), RDF.type, museum("Painting")]]
    assert preview["possible"]["refinement"] < 0
    curator.send("corrections", asked | {"token": "another"}, 409)
    assert curator.send("corrections", asked | {"token": preview["token"]})["removed"] == 1
    curator.send("corrections", asked, 409)
    curator.send("corrections", {}, 422)
    KnowledgeBase.objects.update(votes_needed=2)
    curator.send("corrections", {"state": PAINTING}, 403)


def test_rules(demo, script):
    admin, rule = script("admin"), {"passes": museum("date"), "along": museum("depicts")}
    script("reviewer").send("rules", rule, 403)
    admin.send("rules", {"preset": "cidoc-provenance"}, 422)
    assert admin.send("rules", rule | {"name": "Dates"}) == script("viewer").ask("rules")
    given = {t[:2] for t in stores.triples(demo, inferred=True)}
    assert (item("harbour"), museum("date")) in given
    assert admin.delete("rules/Dates").json() == []
