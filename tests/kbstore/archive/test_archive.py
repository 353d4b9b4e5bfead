import json
import random
import re
from dataclasses import replace
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from uuid import uuid4
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.contrib.auth.models import User

from curation.demo import (
    COLLECTION,
    CURRENT_THESAURUS,
    CURRENT_VERSION,
    FIRST_VERSION,
    NEXT_VERSION,
)
from curation.demo import load as load_demo
from kbstore import models
from kbstore.archive import archive, restore
from kbstore.archive.tables import ALL_TABLES
from kbstore.caller import Caller
from kbstore.queries.history.changesets import as_json
from kbstore.queries.recipes.saved import Recipe
from kbstore.services.curating import comments, recipes, undo
from kbstore.services.curating.decisions import decide
from kbstore.services.curating.scoring import score_all
from kbstore.services.data import creation
from kbstore.services.ontology.imports import supply_import
from kbstore.services.ontology.values import set_values
from narrower.decisions.decision import Decision, Verdict
from narrower.errors import BadInput, Conflict
from narrower.propagation.rules import Rule
from narrower.rdf.paths import Step
from narrower.rdf.vocabulary import RDF, RDFS
from tests import stores
from tests.copies import copy_of
from tests.servers import ROOT, Installation, needs_postgresql
from tests.turtle import dataset

pytestmark = pytest.mark.django_db

# Each with the reason that docs/archive.md gives.
NOT_ARCHIVED = {
    "Remote",
    "TermCount",
    "SearchBlock",
    "ScoreBlock",
    "ApiToken",
    "Invitation",
    "MailFailure",
    "SignOn",
    "Draft",
    "Job",
    "Upload",
    "UploadChunk",
}
SUBJECT = "<http://purl.org/dc/terms/subject>"
MADE_ANEW = {"KnowledgeBase.name", "Revision.token"}


@pytest.fixture
def demo(db):
    return copy_of("demo with subjects", lambda: load_demo(subjects=True))


@pytest.fixture
def lived(demo, cast):
    """The demo, with a row in every table."""
    refinements = sorted(stores.possible(demo, "refinement"))
    link = next(triple for triple in refinements if triple[1] not in (RDF.type, SUBJECT))
    stores.decide(demo, "accept", refinements[0], caller=Caller.of(cast["curator"], "Seen it"))
    stores.decide(demo, "reject", link)
    undo.undo(demo, None, stores.TESTER)
    value = next(triple for triple in refinements if triple[1] == SUBJECT)
    set_values(demo, SUBJECT, stores.TESTER, replace_broader=True)
    stores.decide(demo, "accept", value)
    stores.patch(demo, [], [(stores.item("storm"), RDFS.comment, '"Relined"')], author="ann")
    stricter = "[] owl:imports :more . rdfs:label rdfs:range xsd:integer ."
    stores.upgrade(
        demo,
        dataset(f"{NEXT_VERSION.read_text()} {CURRENT_THESAURUS.read_text()} {stricter}"),
        "auto",
    )
    more = dataset(":more a owl:Ontology . :Extra a owl:Class .")
    supply_import(demo, stores.files(more), stores.TESTER)
    rule = Rule(Step(stores.museum("madeBy")), Step(stores.museum("depicts")), "A rule")
    settings = {"votes_needed": 2, "rules": [rule.to_json()], "definitions": "# None yet é"}
    models.KnowledgeBase.objects.filter(pk=demo.pk).update(**settings)
    vote = Decision(max(stores.possible(demo, "refinement")), Verdict.ACCEPT)
    voters = [replace(Caller.of(cast[name]), identity=uuid4()) for name in ("curator", "colleague")]
    for voter in voters:
        decide(demo, [vote], voter)
    vote = Decision(max(stores.possible(demo, "refinement")), Verdict.ACCEPT)
    decide(demo, [vote], Caller.of(cast["curator"], "Plain to see"))
    recipe = Recipe(stores.question_of(vote.triple), Verdict.ACCEPT)
    recipes.save(demo, "All of them", recipe, stores.TESTER)
    number = stores.number(demo, stores.item("storm"))
    comments.flag(demo, number, "A tab\there,\na line \\N and 絵", Caller.of(cast["curator"]))
    stores.advise(demo, {refinements[-1]: 0.75})
    query = "ASK { ?s ?p 'é' }".encode("utf-16")
    models.DependentFile.objects.create(kb=demo, name="é.rq", kind="query", content=query)
    score_all(demo)
    demo.refresh_from_db()
    return demo


@pytest.fixture
def restored(tmp_path):
    def restore_from(content, name="copy", **options):
        (tmp_path / "kb.zip").write_bytes(content)
        return restore(name, tmp_path / "kb.zip", **options).kb

    return restore_from


def dumped(kb):
    return b"".join(archive(kb))


def members_of(content):
    with ZipFile(BytesIO(content)) as file:
        return {name: file.read(name) for name in file.namelist()}


def tables_of(content):
    """JSON objects have no order, and PostgreSQL keeps none."""
    members = members_of(content)
    return {t.name: list(map(json.loads, members[t.file].splitlines())) for t in ALL_TABLES}


def repacked(content, name, change, *, resign=True):
    members, output = members_of(content), BytesIO()
    members[name] = change(members[name])
    if resign:
        manifest = json.loads(members["manifest.json"])
        manifest["tables"][name.removesuffix(".jsonl")].update(
            sha256=sha256(members[name]).hexdigest(), rows=members[name].count(b"\n")
        )
        members["manifest.json"] = json.dumps(manifest).encode()
    with ZipFile(output, "w") as file:
        for member in members.items():
            file.writestr(*member)
    return output.getvalue()


def log(kb):
    return [as_json(changeset) for changeset in kb.changesets.order_by("id")]


def test_every_model_and_field_is_archived_or_known_not_to_be():
    """If this fails, add the field to kbstore/archive/tables.py and to docs/archive.md."""
    tables = {table.model: table for table in ALL_TABLES}
    every = set(apps.get_app_config("kbstore").get_models(include_auto_created=True))
    assert {model.__name__ for model in every - tables.keys()} == NOT_ARCHIVED
    missed = {
        f"{model.__name__}.{field.name}"
        for model, table in tables.items()
        for field in model._meta.concrete_fields
        if field.name not in {*(name for name, _ in table.columns.values()), *table.derived}
        and field is not model._meta.auto_field
    }
    assert missed == MADE_ANEW


def test_the_manual_lists_every_table_with_its_columns():
    rows = re.findall(r"^\| `(\w+)` \| ([\w, ]+) \|", (ROOT / "docs/archive.md").read_text(), re.M)
    assert rows == [(table.name, ", ".join(table.columns)) for table in ALL_TABLES]


def test_a_restored_copy_is_the_same_and_outlives_the_original(lived, restored):
    content, whole, history = dumped(lived), stores.whole(lived), log(lived)
    assert all(tables_of(content).values())
    copy = restored(content, members=True)
    creation.delete(lived)
    assert tables_of(dumped(copy)) == tables_of(content)
    assert (stores.whole(copy), log(copy)) == (whole, history)
    stores.assert_consistent(copy)


def test_deleting_a_knowledge_base_leaves_no_row_of_it(lived):
    creation.delete(lived)
    every = apps.get_app_config("kbstore").get_models(include_auto_created=True)
    assert [model for model in every if model.objects.exists()] == []


def test_work_goes_on_after_a_restore(restored):
    original = stores.create(FIRST_VERSION, COLLECTION)
    first = stores.whole(original)
    stores.upgrade(original, CURRENT_VERSION)
    copy = restored(dumped(original))
    for kb in (original, copy):
        stores.upgrade(kb, NEXT_VERSION, "auto", direct=True)
        stores.decide(kb, "accept", min(stores.possible(kb, "refinement")))
    assert stores.whole(copy) == stores.whole(original)
    assert tables_of(dumped(copy))["profiles"] == tables_of(dumped(original))["profiles"]
    undo.roll_back(copy, 2, stores.TESTER)
    assert stores.whole(copy) == first


def test_nobody_gains_access_unless_members_are_asked_for(lived, restored, cast):
    content = dumped(lived)
    copy = restored(content)
    assert not copy.memberships.exists()
    assert not tables_of(dumped(copy))["votes"]
    assert copy.changesets.filter(author="curator", user=None).exists()
    cast["viewer"].delete()
    copy = restored(content, "second", members=True)
    assert copy.memberships.get(user=cast["curator"]).role == "curator"
    assert not User.objects.get(username="viewer").has_usable_password()


def test_an_archive_of_version_1_can_always_be_restored():
    """The file is `lived`, as it once was. Never write it anew: it stands for old backups."""
    kb = restore("old", Path(__file__).with_name("version-1.zip"), members=True).kb
    stores.assert_consistent(kb)
    assert (kb.value_settings, tables_of(dumped(kb))["values"]) == ({}, [])
    undo.roll_back(kb, 2, stores.TESTER)
    assert stores.triples(kb) == stores.triples(kb, at=1)


def test_what_is_not_a_whole_archive_is_refused_and_leaves_nothing(demo, restored):
    good = dumped(demo)

    def manifest(old, new):
        return repacked(good, "manifest.json", lambda text: text.replace(old, new), resign=False)

    def with_statement(row):
        return repacked(good, "statements.jsonl", lambda text: text + row + b"\n")

    for content, cause in (
        (b"", "not a Narrower archive"),
        (manifest(b"narrower-archive", b"other"), "not a Narrower archive"),
        (good[:-30], "cut short"),
        (manifest(b'"version": 2', b'"version": 3'), "version 3.*newer Narrower"),
        (manifest(b'"curated"', b'"created"'), "not those of version 2"),
        (repacked(good, "links.jsonl", lambda text: text[:-9], resign=False), "checksum"),
        (with_statement(b"[4294967297,1,1,0,false]"), "statements.jsonl, a number is not between"),
        (with_statement(b"[-1,1,1,0,false]"), "a number is not between"),
        (with_statement(b"[1,1,1]"), "in statements.jsonl"),
        (repacked(good, "links.jsonl", lambda text: text * 2), "(?i)unique"),
        (repacked(good, "instances.jsonl", lambda text: text.partition(b"\n")[2]), "do not agree"),
    ):
        with pytest.raises(BadInput, match=cause):
            restored(content)
    with pytest.raises(Conflict, match="already"):
        restored(good, "demo")
    assert models.KnowledgeBase.objects.count() == 1
    assert not models.TermRow.objects.exclude(id__range=demo.ids).exists()


def test_a_flipped_bit_is_refused_or_does_no_harm(demo, restored):
    good, rng = dumped(demo), random.Random(1)
    for attempt in range(40):
        content = bytearray(good)
        # Half of them in the zip's directory, which no checksum covers.
        content[rng.randrange(-1500 * (attempt % 2) or -len(good), 0)] ^= 1 << rng.randrange(8)
        try:
            copy = restored(content, f"copy-{attempt}")
        except BadInput:
            continue
        assert tables_of(dumped(copy)) == tables_of(good)
    assert 1 < models.KnowledgeBase.objects.count() < 20


@needs_postgresql
def test_an_archive_moves_to_the_other_database_and_back(lived, restored, tmp_path):
    content, path = dumped(lived), tmp_path / "moving.zip"
    path.write_bytes(content)
    with Installation(tmp_path, database_url=None, redis_url=None) as embedded:
        embedded.run("kb", "restore", "there", path, "--members")
        listed = embedded.run("kb", "possible", "there", "--kind", "all").stdout.splitlines()[1:]
        assert {tuple(line.split("\t")[:3]) for line in listed} == stores.possible(lived)
        embedded.run("kb", "dump", "there", path)
    back = restored(path.read_bytes(), members=True)
    assert (stores.whole(back), log(back)) == (stores.whole(lived), log(lived))
    assert tables_of(dumped(back)) == tables_of(content)
