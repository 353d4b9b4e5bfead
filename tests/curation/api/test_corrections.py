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


def test_a_correction_is_held_to_its_preview_and_done_once(demo, script):
    curator, asked = script("curator"), {"retract": PAINTING}
    stale = curator.send("corrections/preview", asked)["fingerprint"]
    stores.decide(demo, "reject", (item("storm"), RDF.type, museum("OilPainting")))
    refusal = curator.send("corrections", asked | {"fingerprint": stale}, 409)
    assert refusal["differences"] == [
        "There is a difference in the refinements that it drops or offers."
    ]

    asked["fingerprint"], key = refusal["fingerprint"], {"Idempotency-Key": "once"}
    first, repeat = (
        curator.post("corrections", asked, "application/json", headers=key) for _ in "12"
    )
    assert first.json() == repeat.json() == {"changeset": 4, "removed": 1, "added": 0}
