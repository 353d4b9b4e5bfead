"""From upload to apply, and what may happen on the way."""

import re

import pytest

from curation.demo import CURRENT_VERSION, NEXT_VERSION
from kbstore.models import Document, Draft, Job
from narrower.rdf.vocabulary import RDF
from tests import stores
from tests.stores import museum

STEPS = ("changes", "hierarchy", "plan", "preview")


def head(kb):
    kb.refresh_from_db()
    return kb.head


def test_nothing_changes_until_apply_which_is_one_changeset(admin, demo):
    before = stores.whole(demo)
    assert "Touching your data 6 Renamed Organisation to Organization. 3 statements" in (
        admin.text_of(admin.upload())
    )
    assert "Ship model moved from under Model" in admin.text("/upgrade/hierarchy")
    assert "Rename → Organization Declared as replaced by" in admin.text("/upgrade/plan")
    preview = admin.text_of(admin.post("/upgrade/preview/compute"))
    assert "Statements rewritten3" in preview
    assert "Resume the review" in admin.text()
    assert (stores.whole(demo), head(demo)) == (before, 2)

    landed = admin.apply(reason="The board agreed")
    assert landed.redirect_chain[-1][0] == "/kb/demo/"
    changeset = demo.changesets.latest("id")
    assert (changeset.number, changeset.author, changeset.reason) == (
        3,
        "admin",
        "The board agreed",
    )
    assert f"Refinements to decide{changeset.counts['possible']['refinement']} " in preview
    assert not Draft.objects.exists()
    assert museum("Organisation") not in {object_ for _, _, object_ in stores.triples(demo)}
    stores.assert_consistent(demo)

    assert "Rename → Organization" in admin.text("/versions/3")
    for format, phrase in (("tsv", b"rename\t"), ("sssom", b"skos:exactMatch")):
        assert phrase in admin.get("/versions/3/plan", format=format).getvalue()


def test_the_demos_next_version_is_offered_only_at_its_second(admin):
    assert "Try the demo" in admin.text()
    admin.post("/demo-version")
    assert "Upgrade to Museum ontology 3.0" in admin.text_of(admin.work())
    admin.apply()
    assert "Try the demo" not in admin.text()
    assert admin.post("/demo-version").status_code == 404


def test_changes_are_filtered_searched_and_open_to_all_their_triples(admin):
    admin.upload()
    added = admin.text("/upgrade/changes", show="all-added", q="barometer")
    assert "m:Barometer rdfs:subClassOf m:WeatherInstrument" in added
    assert "Portrait" not in added
    assert "No change matches" in admin.text("/upgrade/changes", q="zebra")
    assert "m:Curio rdf:type owl:Class" in admin.text("/upgrade/changes/all-removed/0")
    assert admin.get("/upgrade/changes/all-removed/1").status_code == 404


@pytest.mark.parametrize(
    ("version", "notice"),
    [
        (CURRENT_VERSION.read_text(), "This is the same version"),
        ("<urn:a> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:b> .", "an unrelated"),
    ],
    ids=["same", "unrelated"],
)
def test_a_wrong_upload_is_pointed_out_once_at_every_step(admin, version, notice):
    admin.upload(version)
    assert [admin.text(f"/upgrade/{step}").count(notice) for step in STEPS] == [1] * len(STEPS)


def test_a_version_that_only_drops_labels_affects_no_instance(admin):
    unlabelled = re.sub(r'    rdfs:label "[^"]*" ;\n', "", CURRENT_VERSION.read_text())
    headline = r"\d+ labels removed, no structural change, no instance affected"
    assert re.search(headline, admin.text_of(admin.upload(unlabelled)))


def test_a_broken_file_says_why_and_leaves_the_draft(admin):
    admin.upload()
    assert "next.ttl, line 2" in admin.text_of(admin.upload("<urn:a> <urn:b> <urn:c> .\n<urn:a> ]"))
    assert Draft.objects.get().title == "Museum ontology 3.0"
    assert admin.post().status_code == 422


def test_replacing_and_discarding_leave_no_files_behind(admin, demo):
    admin.upload()
    first = Draft.objects.get().pk
    admin.upload()
    assert Document.objects.count() == 3
    assert admin.post("/upgrade/discard", draft=first).status_code == 409
    assert admin.post("/upgrade/plan", do="empty", draft=first).status_code == 409
    admin.post("/upgrade/discard")
    assert (Document.objects.count(), Draft.objects.count(), head(demo)) == (2, 0, 2)
    assert "No version is under review" in admin.text("/upgrade/plan")


def test_an_ontology_that_changed_meanwhile_is_noticed_and_edits_are_kept(admin, demo):
    admin.upload()
    admin.post("/upgrade/plan?edit=new", do="save", action="delete", old="Curio")
    admin.post("/upgrade/preview/compute")
    admin.work()
    stale = admin.apply_form()
    stores.upgrade(demo, CURRENT_VERSION)

    stale.send()
    assert "The ontology changed during this review" in admin.text_of(admin.work())
    assert all("Compare again" in admin.text(f"/upgrade/{step}") for step in STEPS)
    admin.post("/upgrade/compare-again")
    admin.work()
    assert "delete Curio" in admin.rows
    assert "This plan removes 1 statement" in admin.text("/upgrade/preview")
    admin.apply()
    assert head(demo) == 4


def test_only_the_plan_that_was_seen_is_applied_and_only_once(admin, demo):
    admin.upload()
    admin.apply_form().send()
    admin.post("/upgrade/plan", do="empty")
    again = admin.text_of(admin.work())
    assert "The plan or the options are not the ones that were previewed" in again
    assert "Every statement stays as it is" in again
    assert head(demo) == 2

    form, other_tab = admin.apply_form(), admin.apply_form()
    assert form.send().url == form.send().url
    assert "Upgraded to" in admin.text_of(admin.work())
    other_tab.send()
    assert "was applied, discarded or replaced meanwhile" in admin.text_of(admin.work())
    assert head(demo) == 3


def test_work_done_during_the_review_is_pointed_out_and_kept(admin, demo):
    admin.upload()
    accepted = min(t for t in stores.possible(demo, "refinement") if t[1] == RDF.type)
    stores.decide(demo, "accept", accepted)
    assert "leave out 1 later changeset" in admin.text("/upgrade/preview")
    admin.apply()
    assert accepted in stores.triples(demo)


def test_the_direct_option_is_previewed_and_applied(admin, demo):
    admin.upload()
    admin.post("/upgrade/preview/compute", options="", direct="on")
    assert Job.objects.latest("id").kind == Job.Kind.PREVIEW
    admin.apply()
    assert demo.changesets.latest("id").details["direct"] is True


def test_only_admins_review(admin, signed_in):
    admin.upload()
    reviewer, outsider = signed_in("reviewer"), signed_in("outsider")
    page = admin.text_of(reviewer.get(admin.home))
    assert "Museum ontology 2.0" in page
    assert "3.0" not in page
    assert "Upload and review" not in page
    for path in (*STEPS, "plan/download", "plan/terms", "plan/fields", "changes/all-added/0"):
        assert reviewer.get(f"{admin.home}/upgrade/{path}").status_code == 403
        assert outsider.get(f"{admin.home}/upgrade/{path}").status_code == 404
    steps = ("plan", "preview/compute", "apply", "compare-again", "discard")
    for path in (
        "",
        "/imports",
        "/demo-version",
        "/definitions",
        *(f"/upgrade/{s}" for s in steps),
    ):
        data = {"draft": Draft.objects.get().pk, "schema": admin.file("a.ttl", NEXT_VERSION.name)}
        assert reviewer.post(admin.home + path, data).status_code == 403


def test_malformed_parameters_are_refused(admin):
    admin.upload()
    for path in (
        *("?of=x", "?q=%00", "/tree?under=x", "/tree?under=99999", "/tree?start=-1"),
        *(f"/terms/{'9' * 30}", "/terms/0", "/versions/9", "/versions/2/plan?format=pdf"),
        *("/definitions?job=1", f"/definitions?job={'9' * 30}", "/upgrade/changes?show=x"),
        *("/upgrade/plan?page=x", "/upgrade/plan?show=x", "/upgrade/plan/terms?column=max"),
    ):
        assert admin.client.get(admin.home + path).status_code in (400, 404), path
    for path, data in (
        ("apply", {"draft": "x"}),
        ("plan", {"do": "x"}),
        ("discard", {"draft": ""}),
    ):
        assert admin.post(f"/upgrade/{path}", **data).status_code == 400
    for old in ("x", '"', "<", "_:"):
        assert admin.get("/upgrade/plan", edit="new", old=old).status_code < 500
