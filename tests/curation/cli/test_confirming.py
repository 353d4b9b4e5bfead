"""A dry run's fingerprint, and files that seem to be the wrong ones."""

import re

import pytest

from curation.demo import COLLECTION, CURRENT_VERSION, NEXT_VERSION
from kbstore.models import KnowledgeBase
from narrower.rdf.vocabulary import RDF, RDFS
from tests import stores
from tests.stores import item, museum

NEAR = "http://harbour.example/ontology#"


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.fixture
def add(cli, file):
    return lambda *terms: cli("kb", "add", "demo", file("more.nt", " ".join([*terms, "."])))


def previewed(cli, *command):
    """The command that does what its dry run showed."""
    output = cli("kb", *command, "--dry-run").stderr
    return "kb", *command, "--fingerprint", re.search(r"--fingerprint (\S+)", output)[1]


def test_a_replace_is_held_to_its_dry_run(cli, demo, file, add):
    export = file("export.ttl", COLLECTION.read_text().replace("Net menders", "Menders"))
    stale = previewed(cli, "add", "demo", export, "--replace")
    add(item("gift"), RDF.type, museum("Painting"))
    assert (
        "It would remove 2 statements, and the preview had others" in cli(*stale, status=1).stderr
    )

    command = previewed(cli, "add", "demo", export, "--replace")
    stores.decide(demo, "accept", min(stores.possible(demo, "refinement")))
    assert "The plan or the options" in cli(*command, "--assume", "open", status=1).stderr
    original = export.read_text()
    export.write_text(f"{original}\nc:late a m:Painting .")
    assert "The files are not the ones" in cli(*command, status=1).stderr
    export.write_text(f"# A comment changes no statement.\n{original}")
    assert "1 added, 2 removed" in cli(*command).stdout


def test_an_upgrade_is_held_to_its_dry_run_and_happens_once(cli, demo, add):
    stale = previewed(cli, "upgrade", "demo", NEXT_VERSION, "--plan", "auto")
    add(item("shell"), RDF.type, museum("Curio"))
    assert "on retired terms" in cli(*stale, status=1).stderr

    command = previewed(cli, "upgrade", "demo", NEXT_VERSION, "--plan", "auto")
    for number in range(4):
        add(item(f"guild{number}"), RDF.type, museum("Organisation"))
    assert "Upgraded to" in cli(*command).stdout
    assert "The ontology has changed since" in cli(*command, status=1).stderr


def test_an_upgrade_with_no_plan_is_held_to_what_it_leaves_behind(cli, demo, add):
    stale = previewed(cli, "upgrade", "demo", NEXT_VERSION)
    add(item("guild"), RDF.type, museum("Organisation"))
    assert "on retired terms" in cli(*stale, status=1).stderr
    assert "Upgraded to" in cli(*previewed(cli, "upgrade", "demo", NEXT_VERSION)).stdout


def test_a_mapping_is_held_to_its_dry_run(cli, demo, add):
    add(item("sketch"), RDF.type, f"<{NEAR}Painting>")
    stale = previewed(cli, "map", "demo")
    add(item("sketch"), f"<{NEAR}madeOf>", item("oil"))
    assert "2 terms, 2 statements" in cli(*stale, status=1).stderr
    assert "Mapped" in cli(*previewed(cli, "map", "demo")).stdout


def test_a_correction_is_held_to_its_dry_run(cli, demo):
    painting = (item("storm"), RDF.type, museum("Painting"))
    stale = previewed(cli, "retract", "demo", *painting)
    stores.decide(demo, "accept", (item("storm"), RDF.type, museum("OilPainting")))
    assert "the statements that it removes or adds" in cli(*stale, status=1).stderr
    assert "Retracted" in cli(*previewed(cli, "retract", "demo", *painting)).stdout


def test_a_patch_is_held_to_its_dry_run(cli, demo, file):
    row = f"A {item('storm')} {RDFS.comment} "
    command = previewed(cli, "apply", "demo", file("patch", row + '"Relined" .'))
    file("patch", row + '"Sold" .')
    assert "not those that were checked" in cli(*command, status=1).stderr
    file("patch", row + '"Relined" .')
    assert "Applied a patch" in cli(*command).stdout


def test_what_a_patch_changed_outlives_a_fresh_export(cli, demo, file):
    label = f"{item('net_menders')} {RDFS.label}"
    cli("kb", "apply", "demo", file("patch", f'D {label} "Net menders" .\nA {label} "Menders" .'))

    def labels_after_a_refresh():
        cli("kb", "add", "demo", COLLECTION, "--replace")
        return {o for s, p, o in stores.triples(demo) if f"{s} {p}" == label}

    assert labels_after_a_refresh() == {'"Menders"'}
    cli("kb", "undo", "demo")
    assert labels_after_a_refresh() == {'"Net menders"'}


def test_swapped_files_are_warned_of_or_refused(cli):
    swapped = ("kb", "create", "new", "--schema", COLLECTION, "--data", CURRENT_VERSION)
    assert "Warning: The ontology and the data seem to be swapped" in cli(*swapped).stderr
    cli("kb", "delete", "new", "--yes")
    assert "--no-strict goes ahead" in cli(*swapped, "--strict", status=1).stderr
    assert not KnowledgeBase.objects.exists()


def test_an_unrelated_import_is_warned_of_or_refused(cli, file):
    importing = CURRENT_VERSION.read_text() + "<urn:x:main> owl:imports <urn:x:agents> ."
    cli("kb", "create", "new", "--schema", file("main.ttl", importing), "--data", COLLECTION)
    supplying = ("kb", "import", "new", COLLECTION, "--as", "<urn:x:agents>")
    assert "Nothing was done" in cli(*supplying, "--strict", status=1).stderr
    assert "Warning: The files do not seem to be the import" in cli(*supplying).stderr
