from django.core.files.uploadedfile import SimpleUploadedFile

from narrower.rdf.vocabulary import RDF
from tests import stores
from tests.stores import decide, item, museum

OIL = (item("storm"), RDF.type, museum("OilPainting"))


def test_the_three_questions(demo, script):
    decide(demo, "accept", OIL, (item("regatta"), *OIL[1:]))
    viewer, fact = script("viewer"), list(OIL[1:])
    assert fact in viewer.ask("state", of="c:storm", at=2)["instance"]["refinements"]
    assert not viewer.ask("state", of="m:OilPainting", at=1)["term"]["exists"]
    assert viewer.ask("state", 422, of="c:storm", at="soon")["errors"][0]["field"] == "at"
    assert [c["id"] for c in viewer.ask("log", term="m:Painting", action="decide")["items"]] == [3]
    first = viewer.ask("log/3/instances", limit=1)
    second = viewer.ask("log/3/instances", limit=1, cursor=first["next"])
    assert second["next"] is None
    both = [*first["items"], *second["items"]]
    assert {each["name"] for each in both} == {item("storm"), item("regatta")}
    assert all(fact in e["after"]["stated"] and fact not in e["before"]["stated"] for e in both)
    assert OIL[2] in {each["name"] for each in viewer.ask("log/2/terms")["items"]}
    viewer.ask("log/9/instances", 404)
    assert b"prov:Activity" in viewer.get("log/prov").getvalue()


def test_a_rollback_needs_the_role_and_the_fingerprint(demo, script):
    decide(demo, "accept", OIL)
    admin = script("admin")
    prospect = admin.ask("log/2/rollback")
    assert (prospect["compatible"], prospect["in_the_way"]) == (False, [3])
    assert "could not accept “Oil painting”" in prospect["reasons"]["3"]
    assert admin.send("undo", {"changeset": 2}, 409)["reasons"] == prospect["reasons"]
    wish = {"fingerprint": prospect["fingerprint"]}
    script("reviewer").send("log/2/rollback", wish, 403)
    admin.send("log/2/rollback", {"fingerprint": "stale"}, 409)
    assert [each["undoes"] for each in admin.send("log/2/rollback", wish)] == [3, 2]


def test_a_patch(demo, script):
    def send(who="admin", **fields):
        patch = SimpleUploadedFile("patch", f"A {' '.join(OIL)} .\n".encode())
        return script(who).post("patches", {"patch": patch, **fields})

    assert send("reviewer").status_code == 403
    assert send(dryrun=True).status_code == 422
    assert send(dry_run=True).json()["changeset"] is None
    assert OIL not in stores.triples(demo)
    assert (send().json()["changeset"], send().status_code) == (3, 409)


def test_querying(demo, script):
    decide(demo, "accept", OIL)
    viewer = script("viewer")
    [node] = viewer.ask("log/query", of="c:storm", expression="//type[tstart() > 1]")
    assert (node["kind"], node["ts"], node["te"], node["value"]) == ("data", 3, "now", OIL[2][1:-1])
    [error] = viewer.ask("log/query", 422, of="c:storm", expression="//type[")["errors"]
    assert (error["field"], "position 8" in error["message"]) == ("expression", True)
    assert viewer.ask("log/query", 422, of="c:strom")["errors"][0]["field"] == "of"
    assert b"<OilPainting " in viewer.get("log/evoxml", {"of": "m:Painting"}).getvalue()
