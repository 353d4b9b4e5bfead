import json

import pytest

from narrower.changes import diff, render
from narrower.changes.complex import DefinitionError, TooManyMatches, detect, parse_definitions
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import local_name
from tests.narrower.changes.snippets import EX, PREFIXES, classes, compare, short, turtle

HEADER = f"PREFIX : <{EX}>  # a comment, with <an#IRI>\n"


def define(heading: str, body: str) -> str:
    return f"CREATE COMPLEX CHANGE {heading} {{ CHANGE LIST {body} }}\n"


def found(text: str, old: str, new: str) -> list[str]:
    """The arguments of each instance of the last definition."""
    definitions = parse_definitions(HEADER + text)
    return [
        " ".join(map(short, change.arguments)).strip()
        for change in detect(definitions, compare(old, new))
        if change.name == definitions.names[-1]
    ]


VALUES = """:a :v 5 . :b :v "010"^^xsd:int . :c :v "Blue vase"@en-GB . :d :v :vase .
    :e :v "-0300-01-01"^^xsd:date . :f :v "1999-12-31"^^xsd:date . :g :v true ."""


@pytest.mark.parametrize(
    ("filter_", "expected"),
    [
        ("v = 10", "b"),
        ("v in {5.0, :vase, true}", "a d g"),
        ("v not in {5, 10} && isLiteral(v)", "c e f g"),
        ("v > 6", "b"),
        ("v <= 5 || isIRI(v)", "a d"),
        ('hasDatatype(v, xsd:date), v < "-0012-01-01"^^xsd:date', "e"),
        ('hasDatatype(v, xsd:date), v >= "1900-01-01"', "f"),
        ('v = "Blue vase"@en-GB', "c"),
        ('contains(v, "vase")', "c d"),
        ('STRSTARTS(v, "Blue"), endsWith(v, "e"), hasLanguage(v, "en")', "c"),
        ("!(isNumeric(v) || isLiteral(v))", "d"),
        ("s = :a || s = :b && v = 5", "a"),
    ],
)
def test_filters_on_values(filter_: str, expected: str) -> None:
    text = define("C(s)", f"Add_Property_Instance(s, p, v) ; FILTER LIST {filter_}")
    assert found(text, "", VALUES) == expected.split()


SETS = define("S(s, V)", "Add_Property_Instance(s, p, v) + ; BINDING LIST union(v) as V")


@pytest.mark.parametrize(
    ("filter_", "expected"),
    [
        ("X properSubset Y", ["a b"]),
        ("X properSuperset Y", ["b a"]),
        ("X superSet Y, x != y", ["b a"]),
        ("X = {:n, :m}, Y != X, !overlaps(X, Y)", ["b c"]),
        ("atLeast(X, 2), for each i in X : for none j in Y : i = j", ["b c"]),
    ],
)
def test_filters_on_sets(filter_: str, expected: list[str]) -> None:
    text = SETS + define("C(x, y)", f"S(x, X), S(y, Y) ; FILTER LIST {filter_}")
    assert found(text, "", ":a :v :m . :b :v :m, :n . :c :v :o .") == expected


@pytest.mark.parametrize(
    ("variable", "filter_", "expected"),
    [
        ("nOPT", 'nOPT = "x"', "a c"),
        ("n", 'n = "x"', "a"),
        ("n", "isEmpty(n)", "c"),
    ],
)
def test_an_empty_value_passes_only_if_named_opt(
    variable: str, filter_: str, expected: str
) -> None:
    text = define("New(s, n)", "Add_Type_To_Individual(s, t), Add_Label(s, n) ?")
    text += define("C(s)", f"New(s, {variable}) ; FILTER LIST {filter_}")
    new = ':a a :T ; label "x" . :b a :T ; label "y" . :c a :T .'
    assert found(text, "", new) == expected.split()


ONTOLOGY = ":Painting sub :Work . :Work sub :Thing . :paintedBy subp :by . :by range :Artist ."


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("(s, rdf:type, :Painting) in Vbef", True),
        ("(s, rdf:type, :Thing) in Vbef", False),
        ("(s, rdf:type, :Thing) inferred in Vbef", True),
        ("(s, :by, o) inferred in Vaf", True),
        ("(s, :by, o) inferred not in Vbef", True),
        ("(o, rdf:type, :Artist) inferred in Vaf", True),
        ("(o, rdf:type, :Work) inferred in Vaf", False),
        ("(p, rdfs:subPropertyOf, :by) inferred in Vaf", True),
    ],
)
def test_conditions_stated_and_inferred(condition: str, holds: bool) -> None:
    text = define("C(s)", f"Add_Property_Instance(s, p, o) ; FILTER LIST {condition}")
    old, new = ":a a :Painting .", ":a a :Painting ; :paintedBy :ann ."
    assert bool(found(text, ONTOLOGY + old, ONTOLOGY + new)) == holds
    apart = detect(
        parse_definitions(HEADER + text), compare(old, new), ontology=turtle(ONTOLOGY).triples()
    )
    assert bool(apart) == holds


def test_simple_changes_count_though_a_composite_one_took_them_in() -> None:
    text = define("C(c, parent)", "Add_Type_Class(c), Add_Superclass(c, parent)")
    assert found(text, classes("A"), classes("A", "B") + ":B sub :A .") == ["B A"]


def test_composite_changes_can_be_built_on() -> None:
    text = define("C(D)", "Add_Property(p, A, B, C, L, D, R, M, N)")
    assert found(text, "", ":p a rdf:Property ; domain :A .") == ["{A}"]


def test_the_old_version_answers_to_new_names() -> None:
    text = define("C(c)", "Add_Label(c, l) ; FILTER LIST (c, rdf:type, owl:Class) in Vbef")
    assert found(text, classes("E1_Old"), classes("E1_Older") + ':E1_Older label "x" .') == [
        "E1_Older"
    ]


def test_complex_changes_come_first_in_every_format() -> None:
    text = define(
        "New_work(work, title)", "Add_Type_To_Individual(work, t), Add_Label(work, title) ?"
    )
    result = compare("", ":a a :Work .")
    (change,) = complex_changes = detect(parse_definitions(text), result)
    assert (change.describe(local_name), change.terms) == ("New work: work = a.", (EX.a,))
    assert "  New_work: work = :a (1 change)" in render(result, "text", PREFIXES, complex_changes)
    assert "## New work (1)" in render(result, "markdown", PREFIXES, complex_changes)
    first, second = json.loads(render(result, "json", PREFIXES, complex_changes))
    assert first == {
        "change": "New_work",
        "arguments": [EX.a, []],
        "contains": [second | {"change": "Add_Type_To_Individual", "arguments": [EX.a, EX.Work]}],
    }


LABEL = "Add_Label(x, y)"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (define("A(x)", "Add_Label(x ^y)"), "Expected ')' or ',', but found 'y)'"),
        (f"CREATE COMPLEX CHANGE A(x) {{ CHANGE LIST {LABEL}^", "but the text ends"),
        (define("A(x)", f"{LABEL} ; FILTER LIST (x, :p, y) in ^Vnow"), "Expected Vbef or Vaf"),
        (define("A(x)", f"{LABEL} ; FILTER LIST x = ^no:y"), "The prefix no: in no:y is not known"),
        (define("A(x)", "^Add_Lable(x, y)"), "no change called Add_Lable. Did you mean Add_Label?"),
        (define("A(x)", "^Add_Label(x)"), "Add_Label(term, value) takes 2 parameters, not 1"),
        (define("A(x)", "Add_Label(x, ^Y)"), "Y must start with a small letter"),
        (define("A(x, ^z)", LABEL), "The parameter z is unbound"),
        (define("A(x, ^x)", LABEL), "x is a parameter twice"),
        (define("A(x)", f"{LABEL} ; FILTER LIST ^z = x"), "z is unbound"),
        (define("A(x)", f"{LABEL} ; FILTER LIST x in ^y"), "'in' needs a set"),
        (define("A(x)", f"{LABEL} ; FILTER LIST ^shouts(x)"), "no function shouts"),
        (define("A(x)", f"{LABEL} ; FILTER LIST ^contains(x)"), "takes 2 arguments, not 1"),
        (define("A(x)", "Add_Label(x, yOPT) ; FILTER LIST x = ^yOPT"), "yOPT may be empty"),
        (define("A(z)", f"{LABEL} ; BINDING LIST union(y) as ^z"), "A union is a set"),
        (define("A(x)", f"{LABEL} ; BINDING LIST y as ^z"), "z is not a parameter of A"),
        (define("A(x)", f"{LABEL} ; BINDING LIST y as ^x"), "x already has a value"),
        (define("^A(x)", f"{LABEL} ?"), "At least one must be required"),
        (define("^Add_Label(x)", LABEL), "the name of a simple change"),
        (define("A(x)", LABEL) + define("^A(y)", LABEL), "already defined, in line 2"),
        (define("^A(x)", "B(x)") + define("B(x)", "A(x)"), "cycle: A needs B needs A"),
        (define("^A(x)", f"{LABEL} ; FILTER LIST {'!' * 3000} x = y"), "more than 50 deep"),
    ],
    ids=lambda value: value[-40:],
)
def test_a_mistake_is_named_with_its_place(text: str, message: str) -> None:
    """A caret marks the place."""
    lines = (HEADER + text.partition("^")[0]).split("\n")
    with pytest.raises(DefinitionError) as raised:
        parse_definitions(HEADER + text.replace("^", ""), "mine.changes")
    assert message in raised.value.problem
    assert str(raised.value).startswith(
        f"mine.changes, line {len(lines)}, column {len(lines[-1]) + 1}: "
    )


def test_a_definition_may_take_the_name_of_a_change_that_is_not_simple() -> None:
    text = define("Add_Alias(x)", LABEL) + define("C(x)", "Add_Alias(x)")
    assert found(text, "", ':a label "a" .') == ["a"]


MANY = diff(Dataset.of([]), Dataset.of((EX.a, EX.p, EX[f"v{n}"]) for n in range(2_000)))
LINK = "Add_Property_Instance"


@pytest.mark.parametrize(
    "text",
    [
        define("Pairs(x, y)", f"{LINK}(s, p, x), {LINK}(t, q, y)"),
        SETS + define("Pairs(x)", f"S(s, V), {LINK}(s, p, x)"),
    ],
)
def test_an_explosion_is_stopped(text: str) -> None:
    with pytest.raises(TooManyMatches, match="Pairs was stopped at the limit of 1,000,000"):
        detect(parse_definitions(text), MANY)


def test_changes_that_are_only_collected_do_not_multiply() -> None:
    body = (
        f"Add_Type_Individual(s), {LINK}(s, p, x) *, {LINK}(s, q, y) * ; BINDING LIST union(y) as Y"
    )
    (change,) = detect(parse_definitions(define("All(Y)", body)), MANY)
    assert len(change.arguments[0]) == 2_000
