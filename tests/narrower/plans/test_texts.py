"""Rewriting text: the terms follow the plan, and nothing else changes."""

import random
import re

import pytest

from narrower import BadInput, Plan, Step, read, rewrite_files
from narrower.schema.ontology import Usage
from tests.narrower.plans.upgrades import plan_of
from tests.narrower.rdf import strategies
from tests.shared import DATA, needs_shared
from tests.turtle import ontology

HEAD = "@prefix : <http://example.org/> .\n"
SPACES = {"": "http://example.org/", "b": "http://b.example/ns#", "a.x": "http://example.org/deep/"}
LOCALS = ("A", "AB", "A.B", "a", "é", "1", "x-y", "p:q", "k(1)", "%41", "true", "graph")
TERMS = [f"<{space}{local}>" for space in SPACES.values() for local in LOCALS]
ELSEWHERE = [
    f"<{s}{name}>" for s in ("urn:new:", "https://c.example/") for name in ("N", "N.", "ü")
]
UNIT, NEW_UNIT = "<http://example.org/Unit>", "<https://c.example/Unit>"
ADDED_PREFIX = re.compile(r"(@prefix|PREFIX) \S+\d: <\S+>( \.)?\r?\n")


class Author:
    """Writes a file with its statements in many spellings, and decoys in comments and strings."""

    def __init__(self, rng):
        self.rng, self.lines = rng, []
        self.is_plain = rng.random() < 0.2

    def text(self):
        rng, lines = self.rng, []
        self.prefixes = {} if self.is_plain else dict(SPACES)
        for name, space in self.prefixes.items():
            form = rng.choice(["@prefix {}: <{}> .", "PREFIX {}: <{}>", "@prefix {}:<{}>. # :A"])
            lines.append(form.format(name, space))
        lines += (
            [] if self.is_plain else [rng.choice(["@base <{}> .", "base <{}>"]).format(SPACES[""])]
        )
        for _ in range(rng.randint(1, 8)):
            if self.is_plain:
                graph = self.term() * (rng.random() < 0.3)
                lines.append(f"{self.term()} {self.term()} {self.value(0)} {graph} .")
                continue
            if rng.random() < 0.15:
                self.prefixes["b"] = rng.choice([*SPACES.values()])
                lines.append(f"@prefix b: <{self.prefixes['b']}> . {self.statement()}")
            elif rng.random() < 0.3:
                name = rng.choice(["", f"{self.term()} ", f"GRAPH {self.term()} # g\n", "[] "])
                lines.append(f"{name}{{ {self.statement()}\n{self.statement()[:-1]} }}")
            else:
                lines.append(self.statement())
            lines += ["# :A <http://example.org/A> \"it's"] * (rng.random() < 0.3)
        return "\n".join([*lines, ""]).replace("\n", rng.choice(["\n", "\r\n"]))

    def statement(self):
        subject = self.rng.choice([self.term, self.term, lambda: f"[ {self.said(1)} ]"])()
        return f"{subject}{self.gap()}{self.said(2)}{self.rng.choice([' ', '', chr(10)])}."

    def said(self, depth):
        def one():
            values = (self.value(depth) for _ in range(self.rng.randint(1, 2)))
            predicate = self.rng.choice([self.term(), self.term(), "a"])
            return f"{predicate} " + f",{self.gap()}".join(values)

        return f";{self.gap()}".join(one() for _ in range(self.rng.randint(1, 3)))

    def value(self, depth):
        plain = [
            self.term,
            self.term,
            lambda: '":A <http://example.org/A> # \\""@base',
            lambda: "_:A",
        ]
        plain.append(lambda: f'"1"^^{self.term(UNIT)}')
        more = [lambda: '"""a ":A"\n:A """', lambda: "':A'", lambda: "1.5e3", lambda: "true"]
        nested = [
            lambda: f"[{self.said(depth - 1)}]",
            lambda: f"({self.value(depth - 1)} {self.value(0)})",
        ]
        return self.rng.choice(plain if self.is_plain else plain + more + nested * bool(depth))()

    def term(self, given=None):
        term = given or self.rng.choice(TERMS)
        value, forms = term[1:-1], [term, term.replace("A", "\\u0041")]
        for name, space in self.prefixes.items():
            if value.startswith(space):
                local = value.removeprefix(space)
                forms += [f"{name}:" + "".join("\\" * (c in "()/") + c for c in local)] * 3
        if self.prefixes and value.startswith(SPACES[""]) and ":" not in value[5:]:
            forms.append(f"<{value.removeprefix(SPACES[''])}>")
        # A NUL on either side says which term it is, for the test to take out again.
        return f"\0{term}\0{self.rng.choice(forms)}"

    def gap(self):
        return self.rng.choice([" ", "\t", "\n  ", " # :A\n"])


def canonical(dataset):
    return strategies.canonical(strategies.parsed(dataset))


def as_upgraded(plan, data):
    """What an upgrade makes of the data."""
    datatype = "<http://www.w3.org/2000/01/rdf-schema#Datatype>"
    classes = (f"{step.new} a owl:Class ." for step in plan.steps if step.new != NEW_UNIT)
    version = ontology(f"{UNIT} a {datatype} . {NEW_UNIT} a {datatype} . {' '.join(classes)}")
    return plan.rewrite(data, version.schema(Usage.of(data, version)), version)


@pytest.mark.parametrize("seed", range(60))
def test_the_rewritten_text_says_what_the_plan_makes_of_the_parsed_one(seed, tmp_path):
    rng = random.Random(seed)
    order = [*rng.sample(TERMS, len(TERMS)), *ELSEWHERE]
    # Each leads to a later one, so there are chains and no cycle.
    steps = {UNIT: Step("rename", UNIT, NEW_UNIT)}
    for place in rng.sample(range(len(TERMS)), 14):
        free = [t for t in order[place + 1 :] if all(t != step.new for step in steps.values())]
        action = "rename" if seed % 2 else rng.choice(["rename", "replace"])
        steps[order[place]] = Step(action, order[place], rng.choice(free or [f"<urn:n:{place}>"]))
    plan, marked = Plan(tuple(steps.values())), Author(rng).text()
    path = tmp_path / "data.trig"
    path.write_bytes("".join(marked.split("\0")[::2]).encode())
    before = read(path)

    [result] = rewrite_files(plan, path)
    path.write_bytes(result.content)
    assert canonical(read(path)) == canonical(as_upgraded(plan, before))

    lines = iter(result.content.decode().splitlines(keepends=True))
    for line in marked.splitlines(keepends=True):
        new = next(each for each in lines if not ADDED_PREFIX.fullmatch(each))
        if not steps.keys() & set(line.split("\0")[1::2]):
            assert new == "".join(line.split("\0")[::2])
    assert next(lines, None) is None


@pytest.fixture
def rewritten(tmp_path):
    def rewritten(text, *rows, encoding="utf-8"):
        path = tmp_path / "file"
        path.write_bytes(text.encode(encoding))
        [result] = rewrite_files(plan_of(*rows), path)
        return result.content.decode(encoding), [each[:2] for each in result.leftovers]

    return rewritten


def test_a_prefix_is_added_in_the_files_own_style(rewritten):
    text = "PREFIX : <http://example.org/>  # ours\r\n\r\n:a a :Old ; :b :Old .\r\n"
    assert rewritten(text, "rename :Old dct:New") == (
        "PREFIX : <http://example.org/>  # ours\r\nPREFIX ns2: <http://purl.org/dc/terms/>\r\n"
        "\r\n:a a ns2:New ; :b ns2:New .\r\n",
        [],
    )


def test_a_query_changes_in_its_terms_but_not_in_its_graphs_strings_or_comparisons(rewritten):
    query = """PREFIX : <http://example.org/>
        SELECT ?Old FROM :Old WHERE {{ # :Old
          GRAPH :Old {{ ?x a/rdfs:subClassOf* {0} ; ^{1}|!({1}) "a :Old" ; {1}?y . ?y{2} 1 }}
          FILTER (?n < 3 && ?x != {0} && ?n > 1) VALUES ?c {{ {0} }} }}"""
    after, left = rewritten(
        query.format(":Old", ":by", ":by"), "replace :Old :New", "rename :by :of"
    )
    assert after == query.format(":New", ":of", "<http://example.org/of>")
    assert left == [(3, "rdfs:subClassOf")]


def test_what_cannot_be_done_in_place_stays_and_is_listed_by_line(rewritten):
    text = f"""{HEAD}@prefix owl: <http://www.w3.org/2002/07/owl#> .
        :a :has :b .
        :Narrow :note "Its own" .
        :c a [ owl:complementOf :Narrow ] .
        :d a :Vague, :Kept ."""
    rows = ("invert :has :of", "replace :Narrow :Wide", "ask :Vague :A", "keep :Kept")
    left = [(3, ":has"), (4, ":Narrow"), (5, ":Narrow"), (6, ":Vague")]
    assert rewritten(text, *rows) == (text, left)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_keeps_its_encoding(rewritten, encoding):
    text = HEAD + ':a a {} ; :note "é" .'
    assert rewritten(text.format(":Old"), "rename :Old :New", encoding=encoding)[0] == text.format(
        ":New"
    )


@pytest.mark.parametrize(
    ("text", "rows", "cause"),
    [
        (HEAD + ":a a", [], "ends in the middle"),
        ('<?xml version="1.0"?><rdf:RDF/>', [], "Only plain files|not RDF/XML"),
        ('{"@id": "urn:a"}', [], "Only plain files"),
        ('SELECT * {\n ?a ?b "open }', [], "line 2: a string is not closed"),
        (HEAD, ["rename :A :B", "rename :B :A"], "cycle"),
        (HEAD, ["rename :A"], "row 1"),
    ],
)
def test_a_broken_file_or_plan_is_refused_with_the_cause(rewritten, text, rows, cause):
    with pytest.raises(BadInput, match=cause):
        rewritten(text, *rows)


@needs_shared
@pytest.mark.parametrize(
    "name", ["brick/soda-1.2.ttl", "dcat/csiro-examples.ttl", "dcat/dcat-3.ttl"]
)
def test_the_law_holds_on_real_files(name, tmp_path):
    before = read(DATA / name)
    used = sorted(
        {t for quad in before for t in quad[:3] if t.startswith("<") and "w3.org/1" not in t}
    )
    olds = [term for term in used[::3] if "XMLSchema" not in term]
    plan = Plan(
        tuple(Step("rename", old, f"<https://c.example/t{n}>") for n, old in enumerate(olds))
    )
    [result] = rewrite_files(plan, DATA / name)
    (path := tmp_path / "after.ttl").write_bytes(result.content)
    assert result.changed >= len(olds)
    assert canonical(read(path)) == canonical(as_upgraded(plan, before))
