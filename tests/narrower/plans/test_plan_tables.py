import json

import pytest

from narrower.errors import BadInput
from narrower.plans import ACTIONS, Plan, Takes, read_plan, write_sssom
from narrower.tables import write_table
from tests.narrower.plans.upgrades import lines_of, plan_of
from tests.turtle import PREFIXES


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


def test_sssom_that_does_not_say_what_to_do_is_refused_with_the_line(read):
    with pytest.raises(BadInput, match="row 213: rdfs:seeAlso does not say"):
        read("# comment: a long header\n" * 200 + SSSOM + "ex:H\trdfs:seeAlso\tex:I\t\n")
