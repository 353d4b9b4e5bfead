"""The commands of the main loop, as a script uses them."""

import json
import subprocess
import sys
from collections import Counter

import pytest

from curation import demo as files
from tests.shared import DATA, needs_shared
from tests.stores import item, museum

VERSIONS = (files.FIRST_VERSION, files.CURRENT_VERSION)
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"


def rows(result):
    header, *lines = (line.split("\t") for line in result.stdout.splitlines())
    return [dict(zip(header, line, strict=True)) for line in lines]


def table(tmp_path, *lines):
    path = tmp_path / "decisions.tsv"
    path.write_text("\n".join(["subject predicate object decision", *lines]).replace(" ", "\t"))
    return path


def status(cli, name="demo"):
    return json.loads(cli("kb", "status", name, "--json").stdout)


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--kind", "all"],
        ["--kind", "unrelated", "--instance", "c:marsh"],
        ["--kind", "deprecated"],
        ["--top", "1"],
        ["--top", "2", "--kind", "all", "--order", "distance"],
        ["--top", "2", "--instance", item("old_quay")],
    ],
)
def test_suggest_and_the_store_list_and_count_alike(cli, demo, options):
    from_files, stored = ["suggest", *VERSIONS, files.COLLECTION], ["kb", "possible", "demo"]
    listing = rows(cli(*from_files, *options))
    assert listing
    assert list(listing[0])[:5] == ["subject", "predicate", "object", "kind", "distance"]
    assert rows(cli(*stored, *options)) == listing
    for command in (from_files, stored):
        assert cli(*command, *options, "--count").stdout == f"{len(listing)}\n"


def test_the_best_suggestion_follows_the_evidence(cli, demo):
    best = rows(cli("kb", "possible", "demo", "--instance", "c:herring", "--top", 1))[0]
    assert best["object"] == museum("Woodcut")
    assert "woodcut" in best["why"].lower()


def test_a_listing_with_decisions_added_can_be_fed_back(cli, demo):
    header, *lines = cli("kb", "possible", "demo").stdout.splitlines()
    answered = [f"{line}\t{'accept' if 'paintedBy' in line else 'reject'}" for line in lines]
    before = status(cli)
    cli("kb", "decide", "demo", "-", stdin="\n".join([f"{header}\tdecision", *answered]))
    after = status(cli)
    assert (after["triples"], after["possible"]["refinement"]) == (before["triples"] + 7, 0)
    log = json.loads(cli("kb", "log", "demo", "--json").stdout)
    assert [(c["id"], c["action"]) for c in log] == [(3, "decide"), (2, "upgrade"), (1, "create")]


def test_a_conflict_names_the_row_and_changes_nothing(cli, demo, tmp_path):
    cli("kb", "decide", "demo", table(tmp_path, "c:chart rdf:type m:IntaglioPrint reject"))
    before = status(cli)
    both = table(tmp_path, "c:storm rdf:type m:OilPainting accept", "c:chart a m:Etching accept")
    message = cli("kb", "decide", "demo", both, status=1).stderr
    assert "decisions.tsv, row 3" in message
    assert "rejected “Intaglio print” in changeset 3" in message
    assert status(cli) == before


def test_export_gives_the_data_without_the_ontology(cli, demo, tmp_path):
    cli("kb", "decide", "demo", table(tmp_path, "c:chart a m:Engraving yes"))
    stated, inferred = (cli("kb", "export", "demo", *flag).stdout for flag in ([], ["--inferred"]))
    assert f"{item('chart')} {TYPE} {museum('Engraving')} .\n" in stated
    assert museum("IntaglioPrint") not in stated
    assert f"{item('chart')} {TYPE} {museum('IntaglioPrint')} .\n" in inferred
    assert "subClassOf" not in inferred


def test_given_possibilities_bring_their_ancestors(cli, tmp_path):
    given = table(tmp_path, "c:chart a m:Etching ")
    source = ["--schema", files.CURRENT_VERSION, "--data", files.COLLECTION]
    cli("kb", "create", "given", *source, "--possible", given)
    listed = [row["object"] for row in rows(cli("kb", "possible", "given", "--kind", "all"))]
    assert listed == [museum("IntaglioPrint"), museum("Etching")]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["kb", "status", "nowhere"], "no knowledge base named 'nowhere'. There are: demo."),
        (["kb", "create", "demo", "--schema", "x", "--data", "x"], "already a knowledge base"),
        (["kb", "create", "a b", "--schema", "x", "--data", "x"], "cannot name a knowledge base"),
        (["kb", "upgrade", "demo", "absent.ttl"], "absent.ttl: there is no such file"),
        (["kb", "upgrade", "demo", "broken.ttl"], "broken.ttl, line 2"),
        (["kb", "upgrade", "demo", "empty.ttl"], "empty.ttl holds no statement"),
        (["kb", "possible", "demo", "--instance", "c:nothing"], "is not an instance"),
        (["kb", "export", "demo", "--at", "9"], "no changeset 9"),
    ],
)
def test_a_refusal_is_one_message(cli, demo, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "broken.ttl").write_text("@prefix : <http://example.org/> .\n:a :b ; .\n")
    (tmp_path / "empty.ttl").write_text("")
    before, result = status(cli), cli(*arguments, status=1)
    assert cause in result.stderr
    assert (result.stdout, result.stderr.count("\n")) == ("", 1)
    assert status(cli) == before


def test_bad_usage_has_its_own_status(cli):
    assert "--kind" in cli("kb", "possible", "demo", "--kind", "most", status=2).stderr


def test_deleting_leaves_other_knowledge_bases_whole(cli, demo):
    cli("kb", "create", "other", "--schema", files.FIRST_VERSION, "--data", files.COLLECTION)
    before = cli("kb", "export", "other").stdout
    cli("kb", "delete", "demo", "--yes")
    assert cli("kb", "list").stdout == "other\n"
    assert cli("kb", "export", "other").stdout == before


def test_help_loads_nothing_heavy():
    code = "import sys, curation.cli; print({'django', 'numpy', 'rdflib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@needs_shared
@pytest.mark.slow
def test_amon_carter_from_cidoc_6_to_7(cli):
    old, new = DATA / "cidoc/cidoc-6.2.rdf", DATA / "cidoc/cidoc-7.1.3.rdf"
    data = DATA / "cidoc/amon-carter.ttl.gz"
    cli("kb", "create", "museum", "--schema", old, "--data", data)
    cli("kb", "upgrade", "museum", new)
    found = status(cli, "museum")
    assert (found["triples"], found["instances"], found["profiles"]) == (236_406, 63_375, 48)
    for listing in (cli("suggest", old, new, data), cli("kb", "possible", "museum")):
        assert Counter(row["object"].rpartition("/")[2] for row in rows(listing)) == {
            "E33_E41_Linguistic_Appellation>": 6328,
            "E78_Curated_Holding>": 6328,
            "E99_Product_Type>": 802,
            "E24_Physical_Human-Made_Thing>": 4,
        }


@needs_shared
@pytest.mark.slow
def test_soda_hall_through_three_versions_of_brick(cli):
    from narrower import KnowledgeBase

    first, *later = (DATA / f"brick/brick-1.{minor}.ttl" for minor in (2, 3, 4))
    data = DATA / "brick/soda-1.2.ttl"
    cli("kb", "create", "soda", "--schema", first, "--data", data)
    in_memory = KnowledgeBase(first, data)
    for version in later:
        cli("kb", "upgrade", "soda", version)
        in_memory.upgrade(version)
        counted = int(cli("kb", "possible", "soda", "--kind", "all", "--count").stdout)
        assert counted == in_memory.count("all") > 10**7
