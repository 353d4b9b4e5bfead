"""`narrower check`, and the shapes and queries that a knowledge base holds, through every door."""

import json
import subprocess
import sys

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from curation.demo import COLLECTION, CURRENT_VERSION, NEXT_VERSION
from kbstore.models import DependentFile, Draft
from kbstore.services.data import creation
from kbstore.services.ontology.dependents import save_files
from kbstore.services.ontology.upgrades import Upgrade
from kbstore.storage.stored_data import StoredData
from narrower.dependents import shacl
from narrower.errors import BadInput
from tests import stores
from tests.curation.api.conftest import script  # noqa: F401
from tests.curation.views.ontology.conftest import admin  # noqa: F401
from tests.forms import form_with, text_of
from tests.turtle import dataset

SHAPES, QUERY = (COLLECTION.with_name(name) for name in ("shapes.ttl", "firms.rq"))
FILES = (CURRENT_VERSION, NEXT_VERSION, COLLECTION)
PAGE = "/kb/demo/settings/checks"

pytestmark = pytest.mark.usefixtures("validating_here")


def upload(path, text=None):
    return SimpleUploadedFile(path.name, path.read_bytes() if text is None else text.encode())


def previewed(kb, version=NEXT_VERSION):
    candidate = Upgrade(kb, stores.files(version))
    return candidate.preview(candidate.propose().plan).figures


def test_the_exit_status_and_the_number_of_refinements(cli):
    cli("check", CURRENT_VERSION, CURRENT_VERSION, COLLECTION)
    cli("check", *FILES, "--queries", SHAPES, status=1)
    cli("check", CURRENT_VERSION, NEXT_VERSION, status=2)
    found = json.loads(cli("check", *FILES, "--plan", "auto", "--format", "json", status=3).stdout)
    assert found["refinements"] == int(cli("suggest", *FILES, "--plan", "auto", "--count").stdout)


def test_the_preview_has_the_findings_of_the_command(cli, tmp_path):
    extension = tmp_path / "own.nt"
    broader = "<http://www.w3.org/2000/01/rdf-schema#subClassOf>"
    extension.write_text(f"<urn:Press> {broader} {stores.museum('Organisation')} .")
    kb = stores.create(CURRENT_VERSION, dataset(COLLECTION.read_text() + extension.read_text()))
    held = ("--shapes", SHAPES, "--queries", QUERY)
    assert cli("kb", "checks", "test", *held).stdout == "shapes.ttl: shapes\nfirms.rq: query\n"
    asked = (*FILES, extension, *held, "--plan", "auto", "--format", "json")
    printed = cli("check", *asked, status=3).stdout.replace(f"{SHAPES.parent}/", "")
    expected, found = json.loads(printed), previewed(kb).dependents.to_json()
    assert found["violations"] == expected["violations"] != []
    assert found["names"] == expected["outdated_names"]
    assert [name["kind"] for name in found["names"]] == ["shapes", "query", "extension"]
    dry_run = cli("kb", "upgrade", "test", NEXT_VERSION, "--plan", "auto", "--dry-run").stdout
    assert "firms.rq, line 4: m:Organisation is renamed" in dry_run
    assert cli("kb", "checks", "test", "--show", "firms.rq").stdout == QUERY.read_text()
    assert "firms" not in cli("kb", "checks", "test", "--remove", "firms.rq").stdout
    creation.delete(kb)
    assert not DependentFile.objects.exists()


def test_a_name_that_an_earlier_upgrade_changed_is_still_found(demo):
    save_files(demo, stores.TESTER, queries=[QUERY])
    text = NEXT_VERSION.read_text()
    stores.upgrade(demo, dataset(text), "auto")
    later = dataset(text.replace("dcterms:replaces m:Organisation ;", ""))
    stores.upgrade(demo, later)
    [name] = previewed(demo, later).dependents.names
    assert (name.fate, name.successors) == ("renamed", (stores.museum("Organization"),))


def test_without_shapes_the_data_is_not_read_for_them(demo, monkeypatch):
    asked, match = [], StoredData.match
    monkeypatch.setattr(StoredData, "match", lambda *a, **k: asked.append(1) or match(*a, **k))
    monkeypatch.setattr("kbstore.services.ontology.upgrades.checked", lambda seen, *_: seen)
    previewed(demo)
    without_any_check = len(asked)
    monkeypatch.undo()
    monkeypatch.setattr(StoredData, "match", lambda *a, **k: asked.append(1) or match(*a, **k))
    monkeypatch.setattr(shacl, "run_isolated", None)
    previewed(demo)
    assert len(asked) == 2 * without_any_check


@pytest.mark.slow
def test_without_shapes_and_queries_their_libraries_are_not_imported():
    code = "import sys, narrower; narrower.check(*sys.argv[1:]); print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code, *FILES], text=True).split()
    assert {"pyshacl", "rdflib"}.isdisjoint(imported)


def test_shapes_that_pass_a_limit_do_not_stop_the_preview(demo, monkeypatch):
    def too_slow(*_):
        raise BadInput("It takes too long.")

    save_files(demo, stores.TESTER, [SHAPES])
    monkeypatch.setattr(shacl, "run_isolated", too_slow)
    found = previewed(demo).dependents
    assert (found.notes, len(found.names)) == (
        ("The data was not validated. It takes too long.",),
        1,
    )


def test_the_pages(admin):  # noqa: F811
    client = admin.client
    admin.upload()
    applying = admin.apply_form()
    refused = client.post(PAGE, {"shapes": upload(SHAPES), "queries": upload(QUERY, "ASK {")})
    assert (refused.status_code, DependentFile.objects.count()) == (422, 0)
    assert "Nothing was saved. firms.rq, line 1" in text_of(refused)
    client.post(PAGE, {"shapes": upload(SHAPES), "queries": upload(QUERY)})
    assert client.get(PAGE, {"download": "firms.rq"}).getvalue() == QUERY.read_bytes()

    form_with(admin.get("/upgrade/preview"), "Check them again").send()
    shown = text_of(admin.work())
    assert "sh:or in shapes.ttl, s:Maker" in shown
    assert "firms.rq, line 4 query" in shown
    assert "Check them again" not in shown

    removing = form_with(client.get(PAGE), "Remove")
    for _ in range(2):
        assert removing.send().status_code == 302
    assert "Check them again" in admin.text("/upgrade/preview")
    applying.send()
    admin.work()
    assert not Draft.objects.exists()


def test_the_routes(script):  # noqa: F811
    admin_ = script("admin")
    assert admin_.post("checks", {"queries": upload(QUERY, "no")}).status_code == 422
    saved = admin_.post("checks", {"queries": [upload(QUERY, "ASK { ?s a wd:Q5 }")]}).json()
    assert "wd:" in saved["notes"][0]
    admin_.post("checks", {"shapes": upload(SHAPES), "queries": upload(QUERY)})
    viewer = script("viewer")
    assert [file["kind"] for file in viewer.ask("checks")["files"]] == ["shapes", "query"]
    assert viewer.get("checks/file", {"name": "firms.rq"}).getvalue() == QUERY.read_bytes()
    assert len(admin_.delete("checks", query_params={"name": "firms.rq"}).json()["files"]) == 1
    viewer.ask("checks/file", 422, name="firms.rq")
