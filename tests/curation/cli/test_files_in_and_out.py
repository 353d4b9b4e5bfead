"""Through the commands: what goes in comes out, and what cannot be read is refused."""

import csv
import json
import resource
import subprocess
import sys

import pyoxigraph as ox
import pytest

from narrower.rdf.reading import read
from narrower.rdf.writing import FORMATS
from tests import stores
from tests.narrower.rdf.reading.samples import RDF_XML, rdf_xml
from tests.narrower.rdf.reading.test_limits import DOCTYPE, TEN_GIGABYTES, nested_json
from tests.servers import ROOT
from tests.shared import DATA, needs_shared

HEAD = """@prefix : <http://example.org/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> ."""
KILNS = f"{HEAD} :Kiln rdfs:subClassOf :Place . :firedIn rdfs:subPropertyOf :madeIn ."
LITERALS = """ "12345.678912345"^^xsd:double, "007"^^xsd:integer, "2020-01-01+02:00"^^xsd:date,
    "-0012-11-29"^^xsd:date, "1937-31-12"^^xsd:date, "yes"^^xsd:boolean, "5"^^xsd:int """
DATA_FILES = ("amon-*", "csiro-*", "example*", "gtc-*", "mortar-*", "soda-*")


@pytest.fixture
def file(tmp_path):
    def write(content, name=None):
        path = tmp_path / (name or f"file-{len(list(tmp_path.iterdir()))}")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def create(cli, file):
    def create_from(schema, data, *options):
        return cli("kb", "create", "k", "--schema", file(schema), "--data", file(data), *options)

    return create_from


def exported(cli, *options):
    return cli("kb", "export", "k", *options).stdout_bytes


def decisions(*rows):
    return "\n".join(["subject predicate object decision", *rows]).replace(" ", "\t")


def canonical(store):
    quads = ox.Dataset(store)
    quads.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(quads)


def loaded(content):
    store = ox.Store()
    store.load(content, ox.RdfFormat.TRIG)
    return store


def test_literals_keep_their_form_through_import_upgrade_and_every_syntax(cli, create, file):
    create(f"{HEAD} :old rdfs:domain :A .", f"{HEAD} :x :old {LITERALS} .")
    plan = file("action\told\tnew\nrename\t:old\t:new\n")
    cli("kb", "upgrade", "k", file(f"{HEAD} :new rdfs:domain :A ."), "--plan", plan)
    expected = read(file(f"{HEAD} :x :new {LITERALS} .")).triples()
    assert len(expected) == 7
    assert '"007"^^<http://www.w3.org/2001/XMLSchema#integer>' in {o for *_, o in expected}
    for format in FORMATS:
        assert read(file(exported(cli, "--format", format))).triples() == expected, format


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    "path", sorted(p for name in DATA_FILES for p in DATA.glob(f"*/{name}")), ids=lambda p: p.name
)
def test_real_data_comes_out_as_it_went_in(cli, file, path):
    cli("kb", "create", "k", "--schema", file(KILNS), "--data", path)
    assert set(read(file(exported(cli, "--format", "nq")))) == set(read(path))


def test_the_original_and_the_sparql_patch_make_the_export(cli, create, file):
    original = f"""{HEAD} :vase :madeIn _:delft ; :height "007"^^xsd:integer .
        _:delft a :Place ; rdfs:label "Delft" .
        :loans {{ :jug :madeIn _:far . _:far a :Place . }}"""
    create(KILNS, original, "--assume", "open")
    rows = ("_:delft a :Kiln yes", "_:far a :Kiln yes", ":jug :firedIn _:far yes")
    cli("kb", "decide", "k", file(decisions(*rows)))
    middle = exported(cli, "--format", "trig")
    plan = file("action\told\tnew\nrename\t:Place\t:Site\n")
    cli("kb", "upgrade", "k", file(KILNS.replace(":Place", ":Site")), "--plan", plan)
    cli("kb", "add", "k", file(f"{HEAD} :cup :madeIn [ a :Site ] ."))
    expected = canonical(loaded(exported(cli, "--format", "trig")))
    for since, content in ((1, original), (2, middle)):
        store = loaded(content)
        assert canonical(store) != expected
        store.update(cli("kb", "patch", "k", "--since", since).stdout)
        assert canonical(store) == expected
    assert "no changeset 9" in cli("kb", "patch", "k", "--since", 9, status=1).stderr


def test_what_sparql_cannot_say_is_refused_and_rdf_patch_says_it(cli, create, file):
    subject = "<http://example.org/a|b>"
    create(KILNS, f"{HEAD} {subject} a :Place .", "--assume", "open")
    cli("kb", "decide", "k", file(decisions(f"{subject} a :Kiln yes")))
    refused = cli("kb", "patch", "k", "--since", 1, status=1)
    assert not refused.stdout
    assert subject in refused.stderr
    assert "--format rdf-patch" in refused.stderr
    patch = cli("kb", "patch", "k", "--since", 1, "--format", "rdf-patch").stdout
    assert f"\nA {subject} " in patch


def test_a_namespace_that_nearly_matches_is_mapped_and_stays_so(cli, create, file):
    schema = f"""{HEAD} @prefix s: <https://schema.org/> .
        s:Person rdfs:subClassOf s:Thing . s:name rdfs:domain s:Thing ."""
    data = {"@context": "https://schema.org", "@id": "urn:x:ann", "@type": "Person", "name": "Ann"}
    assert "kb map" in create(schema, json.dumps(data)).stderr
    assert "Only these do" in cli("kb", "map", "k", "http://other.example/", status=1).stderr
    assert "Mapped http://schema.org/ to https://schema.org/" in cli("kb", "map", "k").stdout
    mapped = exported(cli)
    assert mapped.count(b"https://schema.org/") == 2
    assert "None does" in cli("kb", "map", "k", status=1).stderr

    again = ("kb", "add", "k", file(json.dumps(data)), "--replace")
    assert "Add --follow-plans" in cli(*again, "--dry-run").stderr
    assert "were applied to 2 statements" in cli(*again, "--follow-plans").stderr
    assert exported(cli) == mapped


@pytest.mark.parametrize("extension", ["xlsx", "csv", "tsv"])
def test_a_worksheet_can_be_given_to_decide(cli, demo, tmp_path, extension):
    path = tmp_path / f"sheet.{extension}"
    cli("kb", "worksheet", "demo", path, "--top", 1)
    assert "no row is decided" in cli("kb", "decide", "demo", path).stdout


def test_a_worksheet_for_one_term_has_the_likeliest_first(cli, demo):
    refinements = stores.possible(demo, "refinement")
    for term in (min(refinements)[2], max(p for _, p, _ in refinements)):
        sheet = cli("kb", "worksheet", "demo", "-", "--term", term).stdout.splitlines()
        rows = list(csv.DictReader(sheet, delimiter="\t"))
        triples = [(row["subject"], row["predicate"], row["object"]) for row in rows]
        assert sorted(triples) == sorted(triple for triple in refinements if term in triple)
        scores = [float(row["score"]) for row in rows]
        assert scores == sorted(scores, reverse=True)
    cli("kb", "worksheet", "demo", "sheet.txt", status=2)


def test_dump_and_restore(cli, demo, cast, tmp_path):
    cli("kb", "dump", "demo", tmp_path / "demo.zip")
    assert "5 members" in cli("kb", "restore", "k", tmp_path / "demo.zip").stderr
    cli("kb", "restore", "piped", "-", stdin=cli("kb", "dump", "k", "-").stdout_bytes)
    for command in (("export",), ("log", "--json"), ("possible", "--top", 2)):
        outputs = {cli("kb", command[0], kb, *command[1:]).stdout for kb in ("demo", "k", "piped")}
        assert len(outputs) == 1
    missing = tmp_path / "nowhere" / "demo.zip"
    assert "cannot be written" in cli("kb", "dump", "demo", missing, status=1).stderr


def test_a_file_that_fails_leaves_the_earlier_one(cli, demo, file, tmp_path):
    path = file("earlier", "sheet.csv")
    cli("kb", "worksheet", "demo", path, "--term", "urn:no:such", status=1)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.slow
def test_hostile_files_are_refused_under_a_memory_cap(installation, file):
    schema, cap = file(KILNS), 1500 * 2**20
    installation.run(
        "kb", "create", "k", "--schema", schema, "--data", file(f"{HEAD} :a a :Kiln .")
    )
    for content, cause in (
        (RDF_XML[:-12], "cut short"),
        ("<html><body>Bad gateway</body></html>", "web page"),
        (rdf_xml("<p>&e12;</p>", DOCTYPE), "entities expand"),
        (TEN_GIGABYTES, "NARROWER_MAX_EXPANSION"),
        (nested_json(100_000), "NARROWER_MAX_NESTING"),
        ("<s:s> <p:p> " + "<<( <s:s> <p:p> " * 50_000 + "1" + " )>>" * 50_000 + " .", "nested"),
    ):
        result = subprocess.run(
            [sys.executable, "-m", "curation.cli", "kb", "add", "k", file(content), "--replace"],
            env=installation.environment,
            cwd=ROOT,
            capture_output=True,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (cap, cap)),
        )
        assert (result.returncode, len(result.stderr.splitlines())) == (1, 1), result.stderr
        assert cause in result.stderr
    assert len(json.loads(installation.run("kb", "log", "k", "--json").stdout)) == 1
