import pytest

from narrower.changes import Match
from tests.narrower.changes.snippets import EX, changes, classes, compare, matches, short


def claims(found: list[Match]) -> list[str]:
    """A strong match ends in a full stop, and a weak one in a question mark."""
    return [f"{m.kind} {short(m.old)} {short(m.new)}{'.' if m.strong else '?'}" for m in found]


def under(namespace: str, text: str) -> str:
    return f"PREFIX : <{namespace}> {text}"


def test_field_case_2_a_shared_code() -> None:
    old = classes("E1_Entity", "E22_Man-Made_Object") + ":P164_during a rdf:Property ."
    new = classes("E1_Entity", "E22_Human-Made_Object") + ":P164i_during a rdf:Property ."
    (match,) = matches(
        old + ':P164_during label "during" .', new + ':P164i_during label "during" .'
    )
    assert claims([match]) == ["rename {E22_Man-Made_Object} {E22_Human-Made_Object}."]
    assert match.evidence == "both have the code E22"


def test_a_word_that_looks_like_a_code_is_not_trusted() -> None:
    rest = classes("Sensor", "Alarm")
    found = matches(rest + classes("CO2_Sensor"), rest + classes("CO2_Alarm"))
    assert claims(found) == ["rename {CO2_Sensor} {CO2_Alarm}?"]


def test_a_code_that_two_terms_share_matches_nothing() -> None:
    assert matches(classes("E1_A", "E2_B"), classes("E1_A", "E2_C", "E2_D")) == []


BUILDING = classes("Point", "Sensor") + ":Sensor sub :Point, [ owl:onProperty :p ] ."
BUILDING += ":p domain :Point ."


def test_field_case_4_a_namespace_move() -> None:
    old = under("https://b.org/schema/1.1/Brick#", BUILDING)
    new = under("https://b.org/schema/Brick#", BUILDING + ":Meter a owl:Class ; sub :Point .")
    assert changes(old, new) == [
        "Move_Namespace(Brick, Brick)",
        "Add_Class(Meter, {Point}, {}, {}, {}, {}, {})",
    ]
    assert claims(matches(old, new)) == [
        "rename {Point} {Point}.",
        "rename {Sensor} {Sensor}.",
        "rename {p} {p}.",
    ]


def test_a_term_dropped_during_a_move_keeps_its_old_name() -> None:
    old = under("http://a.org/", BUILDING + ":Meter a owl:Class ; sub :Point .")
    _, dropped = compare(old, under("http://b.org/terms#", BUILDING)).changes
    assert dropped.arguments[:2] == ("<http://a.org/Meter>", ("<http://b.org/terms#Point>",))


def test_a_few_names_shared_with_another_vocabulary_are_no_move() -> None:
    own = classes("A", "B", "C")
    borrowed = classes("Person", "Agent")
    found = matches(own + under("http://f.org/", borrowed), own + under("http://s.org/", borrowed))
    assert claims(found) == ["rename {Agent} {Agent}?", "rename {Person} {Person}?"]


def test_records_of_another_year_are_no_move() -> None:
    loans = "".join(f"<http://example.org/loans/{{0}}/{n}> a :Loan . " for n in range(5))
    result = compare(loans.format(2023), loans.format(2024))
    assert result.summary == "5 individuals added, 5 individuals removed"


def test_field_case_14_data_under_another_spelling_of_the_namespace() -> None:
    ontology = "schema:Person a rdfs:Class . schema:name a rdf:Property ."
    used = (
        "<http://schema.org/Person>",
        "<http://xmlns.com/foaf/0.1/name>",
        "<http://schema.org/X>",
    )
    (match,) = matches(ontology, ontology, *used)
    assert (match.old, match.new) == (used[:1], ("<https://schema.org/Person>",))
    assert match.strong


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (':A sub :Top ; label "Vase" .', ':B sub :Top ; label "vase"@en .', ["rename {A} {B}."]),
        (':A sub :Top ; label "Bank" .', ':B sub :Other ; label "Bank" .', ["rename {A} {B}?"]),
        (
            ':A sub :Top ; label "x" .',
            ':B sub :Top ; label "x" . :C sub :Top ; label "x" .',
            ["split {A} {B C}?"],
        ),
        (
            ':A sub :Top ; label "x" . :Other label "x" .',
            ':B sub :Top ; label "x" . :Other label "x" .',
            ["rename {A} {B}?"],
        ),
        (
            ':A sub :Top ; label "Finger"@en, "dedo"@es .',
            ':B sub :Top ; label "Toe"@en, "dedo"@es .',
            ["rename {A} {B}?"],
        ),
        (':A sub :Top ; label "x" .', ':b a rdf:Property ; label "x" .', []),
        (':A sub :Top ; label "Cat" .', ':B sub :Top ; label "Dog" .', []),
    ],
)
def test_a_label_is_strong_only_if_unique_and_in_the_same_place(
    old: str, new: str, expected: list[str]
) -> None:
    base = classes("Top", "Other")
    assert claims(matches(base + old, base + new)) == expected


@pytest.mark.parametrize("successor", ["obo:MONDO_2", '"MONDO:2"', f'"{EX}B"^^xsd:anyURI'])
def test_field_case_6_a_declared_rename(successor: str) -> None:
    term = ":B" if "anyURI" in successor else "obo:MONDO_2"
    new = f"{classes('A')} :A obo:IAO_0100001 {successor} . {term} a owl:Class ."
    rename, replacement = compare(classes("A"), new).changes
    assert (rename.name, replacement.name) == ("Rename_Class", "Add_Replacement")
    assert rename.arguments == replacement.arguments == (EX.A, rename.added[0][0])


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (":A dct:isReplacedBy :B .", ["replace {A} {B}."]),
        (":A dct:isReplacedBy :N . :N a owl:Class .", ["rename {A} {N}."]),
        (
            ":A dct:isReplacedBy :N . :B dct:isReplacedBy :N . :N a owl:Class .",
            ["merge {A B} {N}."],
        ),
        (":A dct:isReplacedBy :M, :N ." + classes("M", "N"), ["split {A} {M N}?"]),
        (":A dct:isReplacedBy :M . :M dct:isReplacedBy :N . :N a owl:Class .", ["rename {A} {N}."]),
        (
            ":A dct:isReplacedBy :B . :B dct:isReplacedBy :A .",
            ["replace {A} {B}?", "replace {B} {A}?"],
        ),
        (":A dct:isReplacedBy :Undefined .", ["replace {A} {Undefined}?"]),
        (":A dct:isReplacedBy :p . :p a rdf:Property .", ["replace {A} {p}?"]),
        (":A dct:isReplacedBy :B . :B owl:deprecated true .", ["replace {A} {B}?"]),
        (":A owl:deprecated true ; oio:consider :B .", ["choice {A} {B}?"]),
        (':A dct:isReplacedBy "unknown:1" .', []),
    ],
)
def test_declared_successors(new: str, expected: list[str]) -> None:
    old = classes("A", "B")
    assert claims(compare(old, old + new).matches) == expected


def test_a_successor_that_is_an_old_term_renamed_is_not_new() -> None:
    old = classes("E1_A", "E2_B")
    new = classes("E1_Z", "E2_B") + ":E2_B dct:isReplacedBy :E1_Z ."
    assert claims(matches(old, new)) == ["rename {E1_A} {E1_Z}.", "replace {E2_B} {E1_Z}."]


def test_a_term_that_moves_and_is_replaced_goes_all_the_way() -> None:
    old = under("http://a.org/", classes("A", "B"))
    new = under("https://a.org/", classes("A", "B") + ":A schema:supersededBy :B .")
    replaced, moved = matches(old, new)
    assert replaced.old + replaced.via + replaced.new == (
        "<http://a.org/A>",
        "<https://a.org/A>",
        *moved.new,
    )


KEPT = classes("Top", "W", "X", "Y", "Z")
TWO = (
    classes("A", "B")
    + ":A sub :Top . :B sub :Top . :W sub :A . :X sub :A . :Y sub :B . :Z sub :B ."
)


def holding_all(name: str) -> str:
    return classes(name) + f":{name} sub :Top ." + "".join(f":{c} sub :{name} . " for c in "WXYZ")


@pytest.mark.parametrize(
    ("one", "merge", "split"),
    [
        ("N", "Merge_Classes({A B}, N)", "Split_Class(N, {A B})"),
        ("A", "Merge_Classes_Into_Existing({A B}, A)", "Split_Class_Into_Existing(A, {A B})"),
    ],
)
def test_neighbourhoods_show_merges_and_splits(one: str, merge: str, split: str) -> None:
    assert changes(KEPT + TWO, KEPT + holding_all(one)) == [merge]
    assert changes(KEPT + holding_all(one), KEPT + TWO) == [split]
    assert not any(match.strong for match in matches(KEPT + TWO, KEPT + holding_all(one)))


def test_a_class_put_in_between_is_no_split() -> None:
    between = KEPT + classes("A", "N") + ":N sub :A . :X sub :N . :Y sub :N ."
    direct = KEPT + classes("A") + ":X sub :A . :Y sub :A ."
    assert matches(direct, between) == matches(between, direct) == []


def test_individuals_match_only_as_namesakes() -> None:
    record = ':{0} a :Loan ; label "{1}" ; :of :vase . :museum :made :{0} .'.format
    assert compare(record("a", "Loan 1"), record("b", "Loan 2")).matches == []
    assert changes(record("a", "Loan 1"), record("b", "Loan 1")) == ["Rename_Individual(a, b)"]


def test_duplicate_records_are_merged() -> None:
    ann = ':{0} a :Person ; label "Ann" .'.format
    old = ann("a") + ann("b") + ":vase :by :a . :bowl :by :b ."
    new = ann("a") + ":vase :by :a . :bowl :by :a ."
    assert changes(old, new) == ["Merge_Individuals_Into_Existing({a b}, a)"]
