"""Plans through the commands: the preview, the data, the possibilities, and the way back."""

import json
import re
from typing import NamedTuple

import pytest

from kbstore.models import KnowledgeBase
from narrower.rdf.terms import local_name
from tests import stores
from tests.shared import DATA, needs_shared
from tests.turtle import PREFIXES, short, triple

COLUMNS = ("action", "old", "new", "link", "property", "class", "min", "max")


class Commands:
    """For one knowledge base, with its files written as Turtle and its plans as lines."""

    def __init__(self, cli, folder):
        self.cli, self.folder = cli, folder

    def file(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def turtle(self, name, text):
        head = "".join(f"@prefix {prefix}: <{base}> .\n" for prefix, base in PREFIXES.items())
        return self.file(name, head + text)

    def create(self, schema, data, *options):
        files = (
            "--schema",
            self.turtle("old.ttl", schema),
            "--data",
            self.turtle("data.ttl", data),
        )
        self.cli("kb", "create", "kb", *files, *options)

    def plan(self, *lines):
        rows = [COLUMNS]
        for words in map(str.split, lines):
            cells = dict(zip(COLUMNS, (word for word in words if "=" not in word), strict=False))
            cells |= dict(word.split("=") for word in words if "=" in word)
            rows.append([cells.get(column, "") for column in COLUMNS])
        return self.file("plan.tsv", "".join("\t".join(row) + "\n" for row in rows))

    def upgrade(self, schema, plan, *options, status=0):
        new = self.turtle("new.ttl", schema)
        return self.cli("kb", "upgrade", "kb", new, "--plan", plan, *options, status=status)

    def data(self):
        lines = self.cli("kb", "export", "kb", "--format", "nt").stdout.splitlines()
        return {brief(line.split()[:3]) for line in lines}

    def possible(self):
        lines = self.cli("kb", "possible", "kb").stdout.splitlines()[1:]
        return {brief(line.split("\t")[:3]) for line in lines}

    @property
    def kb(self):
        return KnowledgeBase.objects.get(name="kb")

    def assert_undoes_to(self, before):
        stores.assert_consistent(self.kb)
        self.cli("kb", "undo", "kb")
        assert stores.whole(self.kb) == before
        stores.assert_consistent(self.kb)


def brief(terms):
    return " ".join("[]" if term.startswith("_:") else short(term) for term in terms)


@pytest.fixture
def commands(cli, tmp_path):
    return Commands(cli, tmp_path)


class Pattern(NamedTuple):
    old: str
    data: str
    new: str
    row: str
    preview: tuple[str, ...]
    result: set[str]
    possible: set[str]


LOANS = ":Loan rdfs:subClassOf :Event . :LongLoan rdfs:subClassOf :Loan . :fee rdfs:domain :Loan ."
LOAN_DATA = ':l a :Loan . :m a :LongLoan . :u :fee "2" ; rdfs:label "u" . :e a :Event .'
SALES = ":Sale rdfs:subClassOf :Event ."
ONE_CLASS = ":street rdfs:domain :Person ."
TWO_CLASSES = ":street rdfs:domain :Address . :address rdfs:domain :Person ; rdfs:range :Address ."
ENTRIES = ":genre rdfs:domain :Work ; rdfs:range :Genre . :broader rdfs:domain :Genre ."

PATTERNS = [
    Pattern(
        *(LOANS, ":l a :Loan .", SALES, "merge_into_parent :Loan"),
        ("1 rewritten, 0 added, 0 removed", "refinement: 0 now, 1 after"),
        {":l a :Event"},
        {":l a :Sale"},
    ),
    Pattern(
        *(LOANS, LOAN_DATA, SALES + ":fee rdfs:domain :Event .", "cut :Loan"),
        ("0 rewritten, 0 added, 2 removed", "2 instances deleted with all"),
        {':u :fee "2"', ':u rdfs:label "u"', ":e a :Event"},
        {":u a :Sale", ":e a :Sale"},
    ),
    Pattern(
        *(LOANS, LOAN_DATA, SALES, "delete_subtree :Loan"),
        ("0 rewritten, 0 added, 3 removed", "Inferred classes lost"),
        {':u rdfs:label "u"', ":e a :Event"},
        {":e a :Sale"},
    ),
    Pattern(
        ONE_CLASS + ":address rdfs:range :Address .",
        ':a :street "1" ; :address :home . :b :street "2" .',
        TWO_CLASSES + ":lane rdfs:subPropertyOf :street .",
        "move_property :street link=:address",
        ("1 rewritten, 0 added, 0 removed", "with no link to follow, such as :b"),
        {':home :street "1"', ":a :address :home", ':b :street "2"'},
        {':home :lane "1"', ':b :lane "2"'},
    ),
    Pattern(
        ONE_CLASS,
        ':a a :Person ; :street "1" .',
        TWO_CLASSES + ":Postal rdfs:subClassOf :Address .",
        "split :Person :Address link=:address property=:street",
        ("1 rewritten, 2 added, 0 removed",),
        {":a a :Person", ":a :address []", "[] a :Address", '[] :street "1"'},
        {"[] a :Postal"},
    ),
    Pattern(
        TWO_CLASSES,
        ':a :address :home . :home a :Address ; :street "1" .',
        ONE_CLASS + ":Adult rdfs:subClassOf :Person .",
        "join :Address :Person link=:address",
        ("1 rewritten, 0 added, 2 removed",),
        {':a :street "1"'},
        {":a a :Adult"},
    ),
    Pattern(
        ":Print rdfs:subClassOf :Work . :Etching rdfs:subClassOf :Print .",
        ":x a :Etching .",
        ENTRIES + ":Sketch rdfs:subClassOf :Work .",
        "to_instances :Work :Genre property=:genre link=:broader",
        ("1 rewritten, 4 added, 0 removed",),
        {":x a :Work", ":x :genre :Etching", ":Etching :broader :Print"}
        | {":Etching a :Genre", ":Print a :Genre"},
        {":x a :Sketch"},
    ),
    Pattern(
        ENTRIES,
        ":x :genre :Print . :Etching a :Genre ; :broader :Print .",
        ":Work a owl:Class .",
        "to_classes :Genre :Work property=:genre link=:broader",
        ("2 rewritten, 3 added, 1 removed",),
        {":x a :Print", ":Print a owl:Class", ":Etching a owl:Class"}
        | {":Print rdfs:subClassOf :Work", ":Etching rdfs:subClassOf :Print"},
        {":x a :Etching"},
    ),
    Pattern(
        *(ONE_CLASS, ':two :street "1", "2" . :none a :Person .', ONE_CLASS),
        "cardinality :street class=:Person min=1 max=1",
        ("0 rewritten, 0 added", "(at most 1), such as :two", "(at least 1), such as :none"),
        {':two :street "1"', ':two :street "2"', ":none a :Person"},
        set(),
    ),
]


@pytest.mark.parametrize("pattern", PATTERNS, ids=lambda pattern: pattern.row.split()[0])
def test_each_evolution_pattern(commands, pattern):
    commands.create(pattern.old, pattern.data)
    before, plan = stores.whole(commands.kb), commands.plan(pattern.row)

    preview = commands.upgrade(pattern.new, plan, "--dry-run").stdout
    assert all(phrase in preview for phrase in pattern.preview), preview
    assert (stores.whole(commands.kb), commands.kb.head) == (before, 1)

    commands.upgrade(pattern.new, plan)
    assert (commands.data(), commands.possible()) == (pattern.result, pattern.possible)
    assert commands.kb.head == 2
    commands.assert_undoes_to(before)


@pytest.mark.parametrize("format", ["tsv", "sssom"])
def test_the_printed_plan_fed_back_is_the_automatic_one(commands, demo, cli, format):
    from curation.demo import NEXT_VERSION

    before = stores.whole(demo)
    cli("kb", "upgrade", "demo", NEXT_VERSION, "--plan", "auto")
    automatic = stores.whole(demo)
    cli("kb", "undo", "demo")
    assert stores.whole(demo) == before != automatic

    printed = cli("kb", "plan", "demo", NEXT_VERSION, "--format", format).stdout
    cli("kb", "upgrade", "demo", NEXT_VERSION, "--plan", commands.file("plan.tsv", printed))
    assert stores.whole(demo) == automatic
    stores.assert_consistent(demo)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (["keep :Loan", "rename :Lone :Sale"], "row 3: .*Lone> is unknown"),
        (["delete :Loan", "replace :Loan :Sale"], "row 3: this contradicts .*plan.tsv, row 2"),
        (["replace :Loan :LongLoan", "replace :LongLoan :Loan"], "row [23]: this closes a cycle"),
        (["keep :Loan", "renam :LongLoan :Sale"], 'row 3: .*perhaps "rename" is meant'),
    ],
)
def test_a_bad_plan_is_refused_with_its_row_and_changes_nothing(commands, rows, reason):
    commands.create(LOANS, LOAN_DATA)
    before = stores.whole(commands.kb)
    for options in ((), ("--dry-run",)):
        refusal = commands.upgrade(SALES, commands.plan(*rows), *options, status=1).stderr
        assert re.search(f"plan.tsv, {reason}", refusal)
    assert (stores.whole(commands.kb), commands.kb.head) == (before, 1)


def test_links_to_a_renamed_individual_keep_their_possibilities_and_rejections(commands):
    shades = ":main rdfs:subPropertyOf :colour . :trim rdfs:subPropertyOf :colour ."
    commands.create(shades + ":grey a :Colour .", ":a :colour :grey .", "--assume", "open")
    stores.decide(commands.kb, "reject", triple(":a :trim :grey"))
    assert commands.possible() == {":a :main :grey"}
    before = stores.whole(commands.kb)

    commands.upgrade(shades + ":gray a :Colour .", commands.plan("rename :grey :gray"))
    assert (commands.data(), commands.possible()) == ({":a :colour :gray"}, {":a :main :gray"})
    commands.assert_undoes_to(before)


def test_the_same_version_and_an_unrelated_ontology_are_pointed_out(commands):
    commands.create(LOANS, LOAN_DATA)
    assert "same version" in commands.upgrade(LOANS, "auto", "--dry-run").stdout
    assert "unrelated ontology" in commands.upgrade(ENTRIES, "auto", "--dry-run").stdout


def upgraded(cli, folder, old, new, data):
    """The proposed rows and the preview."""
    old, new, data = (DATA / folder / name for name in (old, new, data))
    cli("kb", "create", "real", "--schema", old, "--data", data)
    rows = [line.split("\t") for line in cli("kb", "plan", "real", new).stdout.splitlines()[1:]]
    preview = cli("kb", "upgrade", "real", new, "--plan", "auto", "--dry-run").stdout
    cli("kb", "upgrade", "real", new, "--plan", "auto")
    return {(action, local_name(old), local_name(new)) for action, old, new, *_ in rows}, preview


def exported(cli):
    return cli("kb", "export", "real", "--format", "nt").stdout


@needs_shared
@pytest.mark.slow
def test_amon_carter_follows_cidoc_crm(cli):
    rows, preview = upgraded(cli, "cidoc", "cidoc-6.2.rdf", "cidoc-7.1.3.rdf", "amon-carter.ttl.gz")
    renames = [(old, new) for action, old, new in rows if action == "rename"]
    assert len(renames) == 12
    assert all(old.split("_")[0] == new.split("_")[0] for old, new in renames)
    assert "6,675 rewritten, 0 added, 0 removed" in preview
    assert cli("kb", "possible", "real").stdout.count("22-rdf-syntax-ns#type>\t") == 7_130


@needs_shared
@pytest.mark.slow
def test_soda_hall_follows_bricks_namespace_move(cli):
    versions = (DATA / "brick" / f"brick-{number}.ttl" for number in ("1.1", "1.2"))
    changes = json.loads(cli("diff", *versions, "--format", "json").stdout)
    assert sum(change["change"] == "Move_Namespace" for change in changes) == 1
    upgraded(cli, "brick", "brick-1.1.ttl", "brick-1.2.ttl", "soda-1.1.ttl")
    kb = KnowledgeBase.objects.get()
    assert stores.triples(kb) == stores.dataset(DATA / "brick/soda-1.2.ttl").triples()
    stores.assert_consistent(kb)


@needs_shared
@pytest.mark.slow
def test_bricks_declared_replacements_are_used(cli):
    rows, _ = upgraded(cli, "brick", "brick-1.2.ttl", "brick-1.4.ttl", "soda-1.2.ttl")
    assert {("rename", "HVAC_Zone", "HVACZone"), ("replace", "Floor", "Level")} <= rows
    data = exported(cli)
    assert "#HVACZone>" in data
    assert "#HVAC_Zone>" not in data


@needs_shared
@pytest.mark.slow
def test_schema_orgs_declared_replacements_are_used(cli):
    files = ("schemaorg-3.1.ttl", "schemaorg-30.0-https.ttl", "examples.nt")
    rows, _ = upgraded(cli, "schemaorg", *files)
    assert {("rename", "menu", "hasMenu"), ("replace", "Taxi", "TaxiService")} <= rows
    data = exported(cli)
    assert "<https://schema.org/hasMenu>" in data
    assert "schema.org/menu>" not in data
