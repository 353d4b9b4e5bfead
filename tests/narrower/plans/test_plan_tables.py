import json

import pytest

import narrower
from narrower import KnowledgeBase
from narrower.errors import BadInput
from narrower.plans import ACTIONS, Plan, Takes, plan_from_table, read_plan, write_sssom
from narrower.tables import write_table
from tests.narrower.plans.upgrades import CASES, lines_of, plan_of
from tests.turtle import PREFIXES, dataset, ontology, start


@pytest.fixture
def read(tmp_path):
    def read_content(content, prefixes=PREFIXES):
        path = tmp_path / "plan"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_plan(path, prefixes)

    return read_content


def with_every_argument(name, action):
    cells = (f"{a.column}={'1' if a.takes is Takes.NUMBER else ':x'}" for a in action.arguments)
    return " ".join([name, ":old", *cells]).replace("new=", "")


EVERYTHING = plan_of(*(with_every_argument(*each) for each in ACTIONS.items()))


@pytest.mark.parametrize("format", ["tsv", "csv", "xlsx"])
def test_a_table_of_every_action_reads_back_the_same(read, format):
    assert read(b"".join(write_table(*EVERYTHING.table(), format)), {}) == EVERYTHING


def test_json_reads_back_the_same():
    assert Plan.from_json(json.loads(json.dumps(EVERYTHING.to_json()))) == EVERYTHING


def test_a_table_as_a_person_leaves_it(read):
    plan = read(
        "My plan\nAction;Old;New\n Generalise ;:A;\n\nKEEP;:B;left over\nDelete subtree;:C;\n"
    )
    assert lines_of(plan) == {"generalize :A", "keep :B", "delete_subtree :C"}
    assert plan.steps[1].place.endswith("row 5")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("drop\t:A\t", 'row 2: there is no action "drop"'),
        ("\t:A\t:B", "row 2: the action is missing"),
        ("rename\t:A\tnope:B", "row 2, column new: The prefix nope:"),
    ],
)
def test_a_bad_cell_is_refused_with_its_row(read, row, message):
    with pytest.raises(BadInput, match=message):
        read(f"action\told\tnew\n{row}\n")


@pytest.mark.parametrize("prefixes", [{}, PREFIXES, {"ns1": "urn:taken:", "skos": "urn:other:"}])
def test_sssom_reads_back_the_same_by_its_own_prefixes(read, prefixes):
    lines = ("rename v1:A v2:A", "replace :B v2:A", "ask :C obo:GO_1", "ask :C :D")
    written = write_sssom(plan_of(*lines, "keep :E"), prefixes)
    assert read(written, {"ns1": "urn:wrong:"}) == plan_of(*lines)


SSSOM = """\
# curie_map:
#   ex: http://example.org/
#   MONDO: 'http://purl.obolibrary.org/obo/MONDO_'
# license: https://creativecommons.org/publicdomain/zero/1.0/
subject_id\tpredicate_id\tobject_id\tpredicate_modifier
ex:A\tskos:exactMatch\tMONDO:1\t
ex:B\towl:equivalentClass\tex:One\t
ex:C\tskos:exactMatch\tex:One\t
ex:D\tskos:broadMatch\tex:Wide\t
ex:E\tskos:narrowMatch\tex:Thin\t
ex:F\tskos:exactMatch\tex:Wrong\tNot
ex:G\tskos:exactMatch\tsssom:NoTermFound\t
"""


def test_sssom_from_another_tool(read):
    assert lines_of(read("\ufeff" + SSSOM.replace("\n", "\r\n"), {})) == {
        *("rename :A obo:MONDO_1", "replace :B :One", "replace :C :One"),
        *("replace :D :Wide", "ask :E :Thin", "keep :G"),
    }


OLD = ":A a owl:Class . :B a owl:Class . :Stays a owl:Class . :Unused a owl:Class ."
NEW = ":N a owl:Class . :M a owl:Class . :Stays a owl:Class . :p a rdf:Property ."
HEADER = "subject_id predicate_id object_id predicate_modifier confidence reviewer_agreement"


@pytest.fixture
def planned(tmp_path):
    """The rows of the plan for one upgrade, and the notes about skipped ones."""
    state, version = start(OLD, ":x a :A . :y a :B ."), ontology(NEW)

    def plan_from(text, name="table.tsv"):
        (path := tmp_path / name).write_text(text)
        plan, notes = plan_from_table(path, PREFIXES, state.schema, version, state.data)
        return lines_of(plan), " ".join(notes)

    return plan_from


def sssom(*rows):
    return "".join(line.replace(" ", "\t").replace("-\t", "\t") + "\n" for line in (HEADER, *rows))


SAME = ":A skos:exactMatch :N"


@pytest.mark.parametrize(
    ("rows", "lines", "note"),
    [
        ([f"{SAME} - - -1"], set(), "1 row that the table itself denies"),
        ([f"{SAME} - 0"], set(), "1 row that the table itself denies"),
        ([SAME, ":N owl:equivalentClass :A Not"], set(), "2 rows that the table itself denies"),
        ([f"{SAME} - 0.3"], {"ask :A :N"}, ""),
        ([f"{SAME} - 0,95 1"], {"rename :A :N"}, ""),
        ([SAME, ":A skos:broadMatch :Stays"], {"rename :A :N"}, "beside a stronger match"),
        ([SAME, ":A skos:exactMatch :M"], {"ask :A :N", "ask :A :M"}, ""),
        ([SAME, ":A skos:exactMatch :Elsewhere"], {"rename :A :N"}, "does not have (row 3)"),
        ([SAME, ":B oio:hasDbXref :M"], {"rename :A :N"}, "with oio:hasDbXref"),
        ([SAME, "sssom:NoTermFound skos:exactMatch :M"], {"rename :A :N"}, "that is new"),
        ([SAME, "who:B skos:exactMatch :M"], {"rename :A :N"}, "the prefix who:"),
        ([SAME, ":Unused skos:exactMatch :p"], {"rename :A :N"}, "another kind of term"),
        ([":Stays skos:exactMatch :Elsewhere"], set(), "1 row whose successor"),
        (
            [":N skos:exactMatch :A", ":M skos:narrowMatch :B"],
            {"rename :A :N", "replace :B :M"},
            "",
        ),
        (
            [":A skos:exactMatch :Between", ":Between skos:exactMatch :N"],
            {"rename :A :Between", "rename :Between :N"},
            "",
        ),
    ],
)
def test_sssom_is_read_to_its_specification(planned, rows, lines, note):
    found, notes = planned(sssom(*rows))
    assert found == lines
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# c: long\n" * 200 + sssom(":A skos:exactMatch :Typo"), "row 202: .*Typo> is unknown"),
        (sssom(":A skos:exactMatch :p"), "row 2: .* is a class, but .* is a property"),
        (sssom(f"{SAME} - high"), "row 2, column confidence: it must be a number"),
        (sssom("who:A skos:exactMatch :N"), "row 2, column subject_id: The prefix who:"),
        ("subject_id\tobject_id\n:A\t:N\n", "no column predicate_id"),
        ("old,new\n:A,N\n", "row 2, column new: 'N' is not a term"),
        ("acton,old,new\ndelete,:A,:N\n", "no column action"),
    ],
)
def test_a_row_that_the_data_needs_is_refused_with_its_real_cause(planned, text, message):
    with pytest.raises(BadInput, match=message):
        planned(text)


def test_sssom_s_metadata_may_be_in_a_file_beside_it(planned, tmp_path):
    (tmp_path / "m.sssom.yml").write_text("curie_map:\n  who: http://example.org/\n")
    assert planned(sssom("who:A skos:exactMatch who:N"), "m.sssom.tsv")[0] == {"rename :A :N"}


@pytest.mark.parametrize(
    "text",
    [
        ":A\t:N\n:B\t:Stays\n",
        "Renamed in March\n\nfrom;to\n:A;:N\n:B;:Stays\n",
        "New label,New IRI,Old IRI\nn,:N,:A\ns,:Stays,:B\n",
        "v1,v2\n:A,:N\n:B,:Stays\n:Stays,:Stays\n",
    ],
)
def test_two_columns(planned, text):
    assert planned(text)[0] == {"rename :A :N", "replace :B :Stays"}


@pytest.mark.parametrize(
    "name", ["plain.sssom.tsv", "titled.sssom.tsv", "wider.sssom.tsv", "robot.csv"]
)
def test_field_case_32(name, recwarn):
    folder = CASES / "32-mapping-tables"
    kb = KnowledgeBase(folder / "old.ttl", folder / "data.ttl")
    kb.upgrade(folder / "new.ttl", plan=folder / name)
    assert kb.count() == 6
    assert ["skipped 1 row about a term" in str(w.message) for w in recwarn] == [True] * (
        "wider" in name
    )


def test_a_diff_follows_a_table(tmp_path):
    (table := tmp_path / "t.csv").write_text(":A,:N\n:B,:M\n:Unused,:M\n:Nobody,:N\n")
    found = narrower.diff(dataset(OLD), dataset(NEW), mappings=table)
    assert found.summary == "1 class renamed, 1 property added, 1 merge"
    assert "skipped 1 row" in found.notes[0]


@pytest.mark.parametrize("text", [":A\n:B\n", "old\n:A\n", ":A :N\n", ":A\t\n:B\t\n"])
def test_a_table_with_one_column_is_refused_as_such(planned, text):
    with pytest.raises(BadInput, match="has only one column"):
        planned(text)
