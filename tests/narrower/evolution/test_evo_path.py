import operator
import random
from itertools import combinations_with_replacement
from math import inf

import pytest
from lxml import etree

from narrower.evolution import evaluation
from narrower.evolution.evaluation import Document, evaluate
from narrower.evolution.evoxml import TOP, DataNode, EvoGraph, TooCostly
from narrower.evolution.translation import Malformed, translate
from narrower.rdf.reading import isolation
from tests.narrower.evolution import diabetes

XML = diabetes.evo_graph().xml()
DOCUMENT = Document(XML)


def ask(expression):
    return [
        f"{n['label']} {n['tt']}" if "tt" in n else f"{n['label']} {n['ts']}-{n['te']}"
        for n in DOCUMENT.select(translate(expression))
    ]


def test_the_evoxml_after_the_first_change_has_the_shape_of_table_15():
    def outline(element):
        attributes = [f"{etree.QName(k).localname}={v}" for k, v in element.attrib.items()]
        return " ".join([etree.QName(element).localname, *attributes, element.text or ""]).strip()

    root = etree.fromstring(diabetes.evo_graph(until=1).xml())
    assert [f"{' ' * len(list(e.iterancestors()))}{outline(e)}" for e in root.iter()] == [
        "evoXML",
        " DataRoot id=dataroot",
        "  Diabetes id=1 ts=0 te=now",
        "   categories id=2 ts=0 te=now",
        "    cat id=3 ts=0 te=now",
        "     age id=5 ts=0 te=now juvenile",
        "    cat id=4 ts=0 te=0",
        "     age id=6 ts=0 te=now adult onset",
        "    cat id=7 ts=1 te=now previous=4",
        "     age ref=6",
        "     age id=8 ts=1 te=now adult onset",
        " ChangeRoot id=changeroot",
        "  clone id=9 tt=1 before=4 after=7",
    ]


def test_q1_the_previous_structure_of_the_categories():
    [node] = DOCUMENT.select(translate("//Diabetes/categories[ts() not covers 'now']"))
    assert (node["kind"], node["id"], node["ts"], node["te"]) == ("data", 2, 0, 5)


def test_q2_the_complex_change_that_created_nodes_under_a_category():
    q2 = "<//* [evo-both(//Diabetes//*)] [.//create [evo-both(//Diabetes/categories/cat)]]>"
    assert ask(q2) == ["reorg_diab_cat 6"]


def test_q3_its_parts():
    assert ask("<//reorg_diab_cat/*>") == ["clone 1", "add 2", "remove 3", "create 4", "create 5"]


def test_q4_the_versions_that_they_replaced():
    spans = ["0-1", "0-0", "1-2", "2-3", "3-4"]
    assert ask("//* [evo-before(<//reorg_diab_cat//*>)]") == [f"cat {span}" for span in spans]


def test_every_temporal_predicate_means_what_table_16_says():
    spans = {
        "in": lambda ts, te, a, b: ts >= a and te <= b,
        "contains": lambda ts, te, a, b: ts <= a and te >= b,
        "meets": lambda ts, te, a, b: max(ts, a) <= min(te, b),
        "equals": lambda ts, te, a, b: (ts, te) == (a, b),
    }
    comparing = {"<": "lt", "<=": "le", "=": "eq", "!=": "ne", ">=": "ge", ">": "gt"}
    times = {**{time: time for time in (0, 1, 2, 3, 5, 7)}, inf: "'now'"}

    def found(path):
        return DOCUMENT.select(translate(path))

    def check(test, holds, *values):
        ends = [(n, (n["ts"], inf if n["te"] == "now" else n["te"])) for n in found("//*")]
        assert found(f"//*[{test}]") == [n for n, span in ends if holds(*span, *values)], test
        if test.startswith("ts()"):
            negated = test.replace("ts()", "ts() not")
            assert found(f"//*[{negated}]") == [n for n, s in ends if not holds(*s, *values)]

    for a, b in combinations_with_replacement(times, 2):
        for name, holds in spans.items():
            check(f"ts() {name} ({times[a]}, {times[b]})", holds, a, b)
    for time, text in times.items():
        check(f"ts() covers {text}", spans["contains"], time, time)
        for sign, name in comparing.items():
            compare = getattr(operator, name)
            check(f"tstart() {sign} {text}", lambda ts, te, op, t: op(ts, t), compare, time)
            check(f"tend() {sign} {text}", lambda ts, te, op, t: op(te, t), compare, time)
            changes = [node for node in found("<//*>") if compare(node["tt"], time)]
            assert found(f"<//*[tt() {sign} {text}]>") == changes


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("//*[evo-after(<//clone>)]", ["cat 1-2"]),
        ("//*[evo-both(<//clone>)]", ["cat 0-0", "cat 1-2"]),
        ("<//*[evo-before(//cat[ts() equals (1, 2)])]>", ["remove 3"]),
        ("<//*[evo-after(//cat[ts() equals (1, 2)])]>", ["clone 1"]),
        ("<//*[evo-both(//cat[evo-after(<//clone>)])]>", ["clone 1", "remove 3"]),
        ("<//add/ancestor::*>", ["reorg_diab_cat 6"]),
        ("</*/*[position() > 3][not(tt() = 5)]>", ["create 4"]),
        # These lead through references.
        ("//cat[age = 'juvenile']", ["cat 0-1", "cat 2-3", "cat 4-now"]),
        ("//cat[tstart() = 2]/age", ["age 0-now", "age 0-now"]),
        ("//cat[tstart() = 1]/*[1]", ["age 0-now"]),
        ("/Diabetes/categories[last()]//type[starts-with(., 'non')]", ["type 5-now"]),
        ("//type[. < 'j']/../..", ["categories 0-5", "categories 6-now"]),
        ("//cat[type and age != 'adult onset' or tend() = 0]", ["cat 0-0", "cat 4-now"]),
        (
            "/child::Diabetes/descendant-or-self::node()/child::cat/type[1][tstart() = 4]",
            ["type 4-now"],
        ),
        # Neither root is a node, and no path leads from one tree into the other.
        ("/*/..", []),
        ("/*/../..//clone", []),
    ],
)
def test_paths(expression, expected):
    assert ask(expression) == expected


@pytest.mark.parametrize(
    ("expression", "position", "fault"),
    [
        ("", 1, "expected a name or \\* but found its end"),
        ("//cat[", 7, "its end"),
        ("//cat[ts() covers yesterday]", 19, "a changeset's number or 'now'"),
        ("//cat[ts() in (3, 1)]", 15, "ends before it begins"),
        ("//cat[tt() = 1]", 7, "a data node has no tt"),
        ("<//add[ts() covers 1]>", 8, "a change node has no ts"),
        ("<//add", 7, "expected >"),
        ("//cat[evo-before(//add)]", 18, "a change path"),
        ("<//add[evo-before(<//add>)]>", 19, "a data path"),
        ("//cat[age = 'juvenile]", 13, "never closed"),
        ("//m:cat", 3, "no prefix"),
        ("//cat[@autor]", 8, "one of iri"),
        ("//cat/ancestor::*[1]", 19, "only children"),
        ("//cat[age = '\0']", 14, "no character"),
        ("document('other.xml')//cat", 1, "no function"),
        ("//cat[$data]", 7, "a name"),
        ("//cat | //age", 7, "the end"),
        ("//*" + "[*" * 40, 65, "nested"),
        pytest.param("/cat" * 600, 2001, "at most", id="long"),
    ],
)
def test_a_malformed_expression_is_refused_with_its_position(expression, position, fault):
    with pytest.raises(Malformed, match=f"at position {position}: .*{fault}"):
        translate(expression)


def test_a_mistyped_expression_is_answered_or_refused():
    rng, answered = random.Random(1), 0
    pieces = "< // * [ evo-both( // cat [ ts() not in ( 1 , now ) or .. / @iri = 'x' ] ) ] / . >"
    for _ in range(1500):
        typed = pieces.split()
        for _ in range(rng.randint(1, 2)):
            at = rng.randrange(len(typed))
            typed[at : at + rng.randint(0, 2)] = rng.sample(typed, rng.randint(0, 1))
        try:
            answered += ask(" ".join(typed)) is not None
        except Malformed as refusal:
            assert 0 < refusal.position <= len(" ".join(typed)) + 1  # noqa: PT017
    assert answered > 50


def test_a_costly_expression_is_stopped_and_its_process_ended(monkeypatch):
    started, start = [], isolation.start_module
    monkeypatch.setattr(evaluation, "SECONDS", 0.5)
    monkeypatch.setattr(
        isolation, "start_module", lambda *a, **k: started.append(start(*a, **k)) or started[0]
    )
    with pytest.raises(TooCostly, match=r"stopped after 0\.5 seconds"):
        evaluate(translate("//*" + "[//*" * 12 + "[nothing]" + "]" * 12), XML)
    assert started[0].returncode is not None


def test_names_and_texts_that_xml_cannot_hold():
    graph = EvoGraph()
    leaf = DataNode("größe (m²)", {"title": "a\0b"}, "<\x1b&")
    graph.record(1, {TOP: DataNode("300041273", {}, None, [1]), 1: leaf})
    [node] = Document(graph.xml()).select(translate("/_300041273/größe__m__"))
    assert (node["value"], node["attributes"]) == ("<\\u001B&", {"title": "a\\u0000b"})
