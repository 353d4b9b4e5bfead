import json

import rdflib
from rdflib.namespace import PROV, RDFS

from curation import demo as demonstration
from kbstore.caller import Caller
from narrower.rdf.vocabulary import RDF
from tests import stores
from tests.stores import decide, item, museum

OIL = (item("storm"), RDF.type, museum("OilPainting"))


def test_the_three_questions(demo, cli):
    decide(demo, "accept", OIL)
    oil = f"{OIL[1]} {OIL[2]}"
    assert f"refinements\t{oil}" in cli("kb", "stood", "demo", "c:storm", "--at", 2).stdout
    assert f"stated\t{oil}" in cli("kb", "stood", "demo", "c:storm").stdout
    term = json.loads(cli("kb", "stood", "demo", "m:OilPainting", "--json").stdout)["term"]
    assert term["parents"] == [museum("Painting")]
    found = json.loads(cli("kb", "log", "demo", "--term", "m:Artwork", "--json").stdout)
    assert [changeset["id"] for changeset in found] == [3, 2]
    assert f"{OIL[0]}\tafter\tstated\t{oil}" in cli("kb", "show", "demo", 3).stdout
    assert "has never had" in cli("kb", "log", "demo", "--instance", "c:strom", status=1).stderr


def test_the_log_as_prov(demo, cli):
    decide(demo, "accept", OIL, caller=Caller("Zoë <z>", reason='The "file"\nsays so'))
    cli("kb", "undo", "demo")
    graph = rdflib.Graph().parse(data=cli("kb", "log", "demo", "--format", "prov").stdout)
    ours = rdflib.Namespace("urn:narrower:demo:")
    assert len([*graph.subjects(rdflib.RDF.type, PROV.Activity)]) == 4
    decision = graph.value(ours["changeset/4"], PROV.wasInformedBy)
    assert str(graph.value(decision, RDFS.comment)) == 'The "file"\nsays so'
    assert str(graph.value(graph.value(decision, PROV.wasAssociatedWith), RDFS.label)) == "Zoë <z>"
    assert len([*graph.transitive_objects(ours["state/4"], PROV.wasRevisionOf)]) == 4
    assert all(p in PROV for p in graph.predicates() if p.startswith(str(PROV)))


def test_undoing_until_nothing_is_left(demo, cli):
    decide(demo, "accept", OIL)
    assert "later work builds on it" in cli("kb", "undo", "demo", 2, status=1).stderr
    together = "kb", "undo", "demo", 2, "--together"
    shown = cli(*together, "--dry-run")
    assert (shown.stdout.count("Would undo"), shown.stdout.count("could not accept")) == (2, 1)
    assert "has changed since" in cli(*together, "--fingerprint", "stale", status=1).stderr
    assert cli(*together, "--fingerprint", shown.stderr.split()[-1]).stdout.count("Undid") == 2
    assert "nothing left to undo" in cli("kb", "undo", "demo", status=1).stderr


def test_a_patch_carries_work_to_another_copy(demo, cli):
    copy = demonstration.load("copy")
    decide(demo, "accept", OIL)
    patch = cli("kb", "patch", "demo", "--since", 2, "--format", "rdf-patch").stdout
    assert "fits" in cli("kb", "apply", "copy", "-", "--dry-run", stdin=patch).stdout
    cli("kb", "apply", "copy", "-", stdin=patch)
    assert stores.whole(copy)[:3] == stores.whole(demo)[:3]
    assert "does not fit" in cli("kb", "apply", "copy", "-", stdin=patch, status=1).stderr


def test_a_query_is_about_one_term_or_one_instance(demo, cli):
    query = ("kb", "query", "demo", "</*>")
    found = json.loads(cli(*query, "--term", "m:Painting", "--json").stdout)
    assert [(node["kind"], node["tt"]) for node in found] == [("change", 1), ("change", 2)]
    assert "is a term" in cli(*query, "--instance", "m:Painting", status=1).stderr
    cli(*query, status=2)
    evoxml = ("kb", "log", "demo", "--format", "evoxml", "--instance", "c:storm")
    assert '<storm evo:id="1" evo:ts="1" evo:te="now"' in cli(*evoxml).stdout
    cli(*evoxml, "--author", "demo", status=2)


def test_a_copy_keeps_a_patchs_authors_and_reasons_and_hands_them_on(demo, cli, signed_in):
    def carry(source, target):
        patch = cli("kb", "patch", source, "--since", 2, "--format", "rdf-patch").stdout
        cli("kb", "apply", target, "-", stdin=patch)
        [logged] = json.loads(cli("kb", "log", target, "--author", "ann", "--json").stdout)
        assert logged["author"] not in ("ann", "bob")
        return [(credit["author"], credit["reason"]) for credit in logged["credits"]]

    first, _ = demonstration.load("first"), demonstration.load("second")
    decide(first, "accept", OIL, caller=Caller("ann", reason="The file\nsays so"))
    decide(first, "accept", (item("net_menders"), *OIL[1:]), caller=Caller("cy"))
    cli("kb", "undo", "first")
    decide(first, "accept", (item("regatta"), *OIL[1:]), caller=Caller("bob", reason="Seen"))
    work = [("ann", "The file\nsays so"), ("bob", "Seen")]
    assert carry("first", "second") == work
    assert carry("second", "demo")[1:] == work
    viewer = signed_in("viewer")
    assert "“Seen”" in viewer.get("/kb/demo/history/3").text
    page = viewer.get(f"/kb/demo/instances/{stores.number(demo, OIL[0])}").text
    assert ("says so" in page, "“Seen”" in page) == (True, False)
