"""A preview of a load, an upgrade or a mapping is applied as it was shown, or asked again."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from curation.demo import COLLECTION, CURRENT_VERSION, NEXT_VERSION
from kbstore.models import Draft, Job
from kbstore.services.curating import corrections
from kbstore.services.curating.undo import undo
from kbstore.services.data.loads import load_data
from narrower.corrections.correction import Correction
from narrower.rdf.vocabulary import RDF, RDFS
from tests import stores
from tests.forms import form_with, text_of
from tests.stores import TESTER, item, museum
from tests.turtle import dataset

DATA, ONTOLOGY = "/kb/demo/data", "/kb/demo/ontology"
UPGRADE = f"{ONTOLOGY}/upgrade"
EXPORT = COLLECTION.read_text().replace("Net menders", "The net menders")
NEAR = "http://harbour.example/ontology#"


class Admin:
    def __init__(self, client, run_jobs):
        self.client, self.run_jobs = client, run_jobs

    def finish(self, started):
        """Lets the job run, and opens the page that it leads to."""
        self.run_jobs()
        return self.client.get(started.url, follow=True)

    def press(self, page, button, **typed):
        return self.finish(form_with(page, button).send(**typed))

    def preview_load(self, text=EXPORT, mode="replace"):
        form = {"data": SimpleUploadedFile("export.ttl", text.encode()), "assume": "specific"}
        return self.finish(self.client.post(f"{DATA}/load", form | {"mode": mode}))

    def preview_upgrade(self, deleting=None):
        version = SimpleUploadedFile("next.ttl", NEXT_VERSION.read_bytes())
        self.finish(self.client.post(ONTOLOGY, {"schema": version}))
        if deleting:
            row = form_with(self.client.get(f"{UPGRADE}/plan?edit=new"), "Save the row")
            assert row.send(action="delete", old=deleting).status_code == 302
        return self.press(self.client.get(f"{UPGRADE}/plan"), "Continue to the preview")


@pytest.fixture
def admin(run_jobs, signed_in):
    return Admin(signed_in("admin"), run_jobs)


def add(kb, text):
    prefix = "@prefix m: <https://harbour.example/ontology#> ."
    return load_data(kb, dataset(prefix + text), TESTER).changeset


def accept_one(kb):
    accepted = min(t for t in stores.possible(kb, "refinement") if t[1] == RDF.type)
    stores.decide(kb, "accept", accepted)
    return accepted


def newest(kb):
    return kb.changesets.latest("id")


def test_a_replace_does_not_delete_a_record_that_came_after_its_preview(admin, demo):
    address = admin.preview_load().wsgi_request.get_full_path()
    add(demo, ':gift a m:Painting ; rdfs:label "A late gift" .')
    before = stores.whole(demo)

    again = admin.press(admin.client.get(address), "Replace the data", reason="Spring export")
    assert stores.whole(demo) == before
    assert "It would remove 3 statements, where the preview had 1." in text_of(again)
    assert "A late gift is a Painting" in text_of(again)
    assert "Open the preview" in admin.client.get(DATA).text

    assert "1 statement added, 3 removed" in text_of(admin.press(again, "Replace the data"))
    assert newest(demo).reason == "Spring export"


def test_as_many_removals_are_not_the_same_removals(admin, demo):
    first = add(demo, ":gift a m:Painting .")
    preview = admin.preview_load()
    undo(demo, first.number, TESTER)
    add(demo, ":loan a m:Painting .")
    again = text_of(admin.press(preview, "Replace the data"))
    assert "as before, but not the same" in again
    assert re.search(r"New among them: “\w* ?loan is a Painting”", again)
    assert re.search(r"No longer among them: “\w* ?gift is a Painting”", again)
    assert newest(demo).action == "add"


def test_curation_does_not_stop_a_replace(admin, demo):
    preview = admin.preview_load()
    accepted, note = accept_one(demo), (item("storm"), RDFS.comment, '"Relined"')
    corrections.correct(demo, Correction(state=note), TESTER)
    assert "Replaced the data" in text_of(admin.press(preview, "Replace the data"))
    assert {accepted, note} <= stores.triples(demo)


@pytest.mark.parametrize(
    ("mode", "button"), [("replace", "Replace the data"), ("add", "Add the data")]
)
def test_a_load_previewed_before_an_upgrade_does_not_reverse_it(admin, demo, mode, button):
    preview = admin.preview_load(mode=mode)
    stores.upgrade(demo, NEXT_VERSION, "auto")
    migrated = stores.whole(demo)

    reopened = admin.client.get(preview.wsgi_request.get_full_path())
    again = admin.press(preview, button)
    assert stores.whole(demo) == migrated
    assert not form_with(reopened, button)
    assert "The ontology has changed since: it is now Museum ontology 3.0" in text_of(again)
    admin.press(admin.press(again, "Preview with the plans applied"), button)
    objects = {object_ for _, _, object_ in stores.triples(demo)}
    assert '"The net menders"' in objects
    assert museum("Organisation") not in objects


def test_an_old_preview_is_renewed_without_another_upload(admin, demo):
    address = admin.preview_load().wsgi_request.get_full_path()
    add(demo, ":gift a m:Painting .")
    renewed = admin.press(admin.client.get(address), "Preview again", reason="Kept")
    assert "Statements removed2" in text_of(renewed)
    assert form_with(renewed, "Replace the data").fields["reason"] == "Kept"


def test_a_plan_does_not_delete_more_than_its_preview_said(admin, demo):
    preview = admin.preview_upgrade(deleting="Curio")
    assert "This plan removes 1 statement " in text_of(preview)
    add(demo, ":shell a m:Curio . :coral a m:Curio .")
    before = stores.whole(demo)

    again = admin.press(preview, "Apply", reason="The board agreed")
    assert stores.whole(demo) == before
    assert "It would remove 3 statements, where the preview had 1." in text_of(again)
    assert "This plan removes 3 statements" in text_of(again)
    assert "Upgraded to" in text_of(admin.press(again, "Apply"))
    assert newest(demo).reason == "The board agreed"


def test_statements_newly_left_on_a_retired_term_are_shown_first(admin, demo):
    preview = admin.preview_upgrade()
    add(demo, ":shell a m:Curio .")
    again = text_of(admin.press(preview, "Apply"))
    assert "on retired terms, where the preview had" in again
    assert "New among them: “shell is a Curio”" in again
    assert newest(demo).action == "add"


def test_rewritten_statements_and_decisions_do_not_stop_an_upgrade(admin, demo):
    preview = admin.preview_upgrade(deleting="Curio")
    accepted = accept_one(demo)
    add(demo, ":guild a m:Organisation .")
    assert "Upgraded to" in text_of(admin.press(preview, "Apply"))
    assert accepted in stores.triples(demo)
    assert museum("Organisation") not in {object_ for _, _, object_ in stores.triples(demo)}


@pytest.mark.parametrize("button", ["Continue to the preview", "Count again"])
def test_the_plans_counts_and_rows_follow_the_data(admin, demo, button):
    def items():
        page = admin.client.get(f"{UPGRADE}/plan")
        return {each["item"].about.term: each["item"] for each in page.context["items"]}

    admin.preview_upgrade()
    row = form_with(admin.client.get(f"{UPGRADE}/plan?edit=new"), "Save the row")
    add(demo, f":shell a m:Curio . :sketch a <{NEAR}Painting> .")
    admin.press(admin.client.get(f"{UPGRADE}/plan"), button)
    assert items()[museum("Curio")].about.statements == 2
    assert [step.new for step in items()[f"<{NEAR}Painting>"].steps] == [museum("Painting")]
    assert row.send(action="delete", old="Curio").status_code == 302


def test_a_mapping_renames_only_the_terms_that_its_page_counted(admin, demo):
    add(demo, f":sketch a <{NEAR}Painting> .")
    page = admin.client.get(DATA)
    add(demo, f":sketch <{NEAR}madeOf> :oil .")
    question = admin.press(page, "Map the namespace")
    assert newest(demo).action == "add"
    assert "2 terms, 2 statements" in text_of(question)
    assert f"Mapped {NEAR}" in text_of(admin.press(question, "Map the namespace"))


def test_a_form_that_is_sent_again_after_an_undo_does_nothing(admin, demo):
    add(demo, f":sketch a <{NEAR}Painting> .")
    for page, button in (
        (lambda: admin.client.get(DATA), "Map the namespace"),
        (admin.preview_load, "Replace the data"),
        (admin.preview_upgrade, "Apply"),
    ):
        form = form_with(page(), button)
        admin.finish(first := form.send())
        undone = undo(demo, None, TESTER)
        admin.finish(second := form.send())
        assert (second.url, newest(demo)) == (first.url, undone)


def test_an_import_is_not_supplied_to_another_version_than_its_page_had(admin, demo):
    importing = CURRENT_VERSION.read_text() + "<urn:x:main> owl:imports <urn:x:agents> ."
    stores.upgrade(demo, dataset(importing))
    page = admin.client.get(ONTOLOGY)
    stores.upgrade(demo, dataset(importing + ":Other a owl:Class ."))
    agents = b"<urn:x:agents> a <http://www.w3.org/2002/07/owl#Ontology> ."
    question = admin.press(page, "Supply it", schema=SimpleUploadedFile("agents.ttl", agents))
    assert newest(demo).action == "upgrade"
    assert "Supplied the import" in text_of(admin.press(question, "Supply it all the same"))


class TestStoredByTheFirstRelease:
    """Its previews, drafts and queued jobs have no fingerprint, so each is previewed again."""

    @staticmethod
    def strip_load(job):
        new = ("scope", "fingerprint", "warnings")
        job.result = {key: value for key, value in job.result.items() if key not in new}
        job.save()

    @staticmethod
    def strip_draft():
        preview = Draft.objects.get().preview
        Draft.objects.update(head=0, preview={key: preview[key] for key in ("figures", "head")})

    def test_a_previewed_load(self, admin, demo):
        address = admin.preview_load().wsgi_request.get_full_path()
        self.strip_load(Job.objects.latest("id"))
        renewed = admin.press(admin.client.get(address), "Preview again")
        assert "Replaced the data" in text_of(admin.press(renewed, "Replace the data"))

    def test_a_queued_load(self, admin, demo):
        started = form_with(admin.preview_load(), "Replace the data").send()
        job = Job.objects.latest("id")
        del job.arguments["fingerprint"], job.arguments["follows"]
        job.save()
        add(demo, ":gift a m:Painting .")
        again = admin.finish(started)
        assert newest(demo).action == "add"
        assert "2 removed" in text_of(admin.press(again, "Replace the data"))

    def test_a_draft_and_its_queued_job(self, admin, demo):
        started = form_with(admin.preview_upgrade(deleting="Curio"), "Apply").send()
        self.strip_draft()
        job = Job.objects.latest("id")
        job.arguments = {"draft": job.arguments["draft"], "key": "1-0-0", "step": 5, "reason": ""}
        job.save()
        add(demo, ":shell a m:Curio .")
        for step in ("changes", "hierarchy", "plan", "preview"):
            assert admin.client.get(f"{UPGRADE}/{step}").status_code == 200
        again = admin.finish(started)
        assert newest(demo).action == "add"
        assert "This plan removes 2 statements" in text_of(again)
        assert "Upgraded to" in text_of(admin.press(again, "Apply"))
