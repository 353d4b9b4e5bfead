"""Problems that people have met in real upgrades, each followed by another input of its kind."""

import pytest

from narrower.changes import diff_ontologies
from narrower.plans import Problem, Status
from narrower.plans.fitting import Reason
from narrower.rdf.terms import local_name
from tests.narrower.plans.upgrades import (
    brief,
    field_case,
    lines_of,
    rows,
    triples,
    upgrade,
    upgrade_as_proposed,
)
from tests.turtle import possible, short, start, statements


def as_proposed(number):
    return upgrade_as_proposed(*field_case(number))


def problems(proposal):
    return {(local_name(caution.term), caution.problem) for caution in proposal.warnings}


def misfits(seen):
    return {(m.reason, brief(triple)) for m in seen.misfits for triple in m.examples}


def test_16_a_concept_that_the_data_describes_moves_like_its_sibling():
    _, after, seen = as_proposed(16)
    assert triples(after) == {"a subject c2", "b subject c4", 'c1 prefLabel "Wireless"@en'}
    assert rows(finding.step for finding in seen.findings) == {"replace c1 c2"}


def test_an_individual_that_the_data_only_describes_is_renamed():
    old = "v1:Unit a owl:Class . v1:Size a owl:Class . v1:Metre a v1:Unit ."
    _, after, _ = upgrade_as_proposed(start(old, 'v1:Metre :sign "m" .'), old.replace("v1", "v2"))
    assert statements(after.data) == {'v2:Metre :sign "m"'}


def test_17_literals_follow_their_datatype():
    proposal, after, seen = as_proposed(17)
    assert not any("ex.org/o#" in term for quad in after.data for term in quad)
    assert 'a grade "A"^^<http://ex.org/o/GradeCode>' in triples(after)
    assert {local_name(c.term): c.statements for c in proposal.cases}["GradeCode"] == 1
    assert not seen.misfits


@pytest.mark.parametrize("old", ["plain", "secure"])
def test_a_literal_of_schema_org_moves_to_https(old):
    schema = "{0}:Date a rdfs:Class, {0}:DataType . {0}:born a rdf:Property ."
    state = start(schema.format(old), ':x plain:born "1871"^^plain:Date .')
    _, after, _ = upgrade_as_proposed(state, schema.format("secure"))
    assert triples(after) == {'x born "1871"^^<https://schema.org/Date>'}


@pytest.mark.parametrize(
    ("row", "left"),
    [
        ("replace :Code xsd:string", {'x p "A"'}),
        ("generalize :Code", {'x p "A"^^<http://example.org/Text>'}),
        ("delete :Code", set()),
    ],
)
def test_every_fate_of_a_datatype_reaches_its_literals(row, left):
    new = ":Text a rdfs:Datatype ."
    state = start(new + ":Code rdfs:subClassOf :Text .", ':x :p "A"^^:Code .')
    assert triples(upgrade(state, new, row)[0]) == left
    assert [left.statements for left in upgrade(state, new)[1].leftovers] == [1]


def test_18_replaced_by_in_obo_s_other_words():
    proposal, after, _ = as_proposed(18)
    assert rows(proposal.plan.steps) == {"replace Old Heir", "ask Vague Heir"}
    assert triples(after) == {"a type Heir", "b type Vague"}


@pytest.mark.parametrize(
    "said",
    [
        'obo:HP_2 oio:hasAlternativeId "HP:1" .',
        "obo:HP_1 :gaveWayTo obo:HP_2 . :gaveWayTo rdfs:subPropertyOf dct:isReplacedBy .",
    ],
)
def test_other_words_for_a_replacement(said):
    new = "obo:HP_2 a owl:Class ."
    state = start(new + "obo:HP_1 a owl:Class .", ":x :shows obo:HP_1 .")
    assert statements(upgrade_as_proposed(state, new + said)[1].data) == {":x :shows obo:HP_2"}


def test_an_alternative_id_does_not_retire_a_live_term():
    old = "obo:HP_2 a owl:Class . obo:HP_1 a owl:Class ."
    new = old + 'obo:HP_2 oio:hasAlternativeId "HP:1" .'
    assert not upgrade_as_proposed(start(old, ":x a obo:HP_1 ."), new)[0].plan.steps


def test_19_a_deprecated_term_moves_to_its_one_live_equivalent():
    assert triples(as_proposed(19)[1]) == {"a type Company", "a manages b", "a unit m"}


@pytest.mark.parametrize(
    ("new", "class_"),
    [
        (":B a owl:Class .", ":B"),
        (":C a owl:Class ; owl:equivalentClass :A .", ":C"),
        (":B a owl:Class . :C a owl:Class ; owl:equivalentClass :A .", ":A"),
    ],
)
def test_a_term_that_is_no_longer_described_moves_to_its_one_equivalent(new, class_):
    state = start(":A a owl:Class ; owl:equivalentClass :B . :B a owl:Class .", ":x a :A .")
    assert statements(upgrade_as_proposed(state, new)[1].data) == {f":x a {class_}"}


def test_20_sister_modules_move_together():
    state, new = field_case(20)
    _, after, _ = upgrade_as_proposed(state, new)
    assert not any("//ex.org" in term for quad in after.data for term in quad)
    assert diff_ontologies(state.ontology, new).summary.startswith("1 namespace moved")


def modules(pattern, names):
    return "".join(f"<{pattern.format(m, name)}> a owl:Class . " for m in "abc" for name in names)


def test_modules_of_equal_size_move_and_a_term_left_behind_is_pointed_out():
    old = modules("http://old.org/{0}#{0}{1}", "XYZ")
    state = start(old, ":x a <http://old.org/a#aX>, <http://old.org/c#cZ> .")
    proposal, after, _ = upgrade_as_proposed(state, modules("http://new.org/m/{0}/{0}{1}", "XY"))
    assert statements(after.data) == {":x a <http://new.org/m/a/aX>", ":x a <http://old.org/c#cZ>"}
    assert problems(proposal) == {("cZ", Problem.LEFT_BEHIND)}


def test_21_individuals_are_matched_by_label_and_class():
    assert triples(as_proposed(21)[1]) == {"price currency t002", "token type t001"}


def test_an_individual_with_the_label_and_another_class_is_only_suggested():
    same = ":City a owl:Class . :Person a owl:Class ."
    state = start(same + ':a a :City ; rdfs:label "Paris" .', ":x :in :a .")
    proposal, after, _ = upgrade_as_proposed(state, same + ':b a :Person ; rdfs:label "Paris" .')
    assert statements(after.data) == {":x :in :a"}
    assert rows(proposal.cases[0].suggestions) == {"rename a b"}


def test_22_a_code_that_is_reused_for_the_other_direction_is_no_rename():
    state, new = field_case(22)
    proposal, after, _ = upgrade_as_proposed(state, new)
    assert triples(after) == triples(state)
    assert problems(proposal) == {("R4_carriers_provided_by", Problem.REVERSED_SUCCESSOR)}
    assert rows(proposal.cases[0].suggestions) == {"invert R4_carriers_provided_by R4_embodies"}
    assert "renamed" not in diff_ontologies(state.ontology, new).summary


MADE = ":Work a owl:Class . :Agent a owl:Class . :Place a owl:Class ."
MADE += ":by rdfs:domain :Work ; rdfs:range :Agent ."


@pytest.mark.parametrize(
    ("successor", "problem"),
    [
        ("rdfs:domain :Agent ; rdfs:range :Work", Problem.REVERSED_SUCCESSOR),
        ("rdfs:domain :Place ; rdfs:range :Agent", Problem.OTHER_DOMAIN),
        ("rdfs:domain :Work ; rdfs:range :Place", Problem.OTHER_RANGE),
        ("rdfs:range xsd:string", Problem.TAKES_LITERALS),
    ],
)
def test_a_declared_successor_is_checked_too(successor, problem):
    new = f"{MADE} :by dct:isReplacedBy :new . :new {successor} ."
    proposal, after, _ = upgrade_as_proposed(start(MADE, ":w :by :a ."), new)
    assert (problems(proposal), statements(after.data)) == ({("by", problem)}, {":w :by :a"})


def test_23_a_dropped_property_is_inverted():
    proposal, after, _ = as_proposed(23)
    assert rows(proposal.plan.steps) == {"invert hasPiece pieceOf"}
    assert triples(after) == {"wheel pieceOf car"}


def test_a_successor_that_is_the_inverse_is_inverted_and_literals_stay():
    new = f"{MADE} :by dct:isReplacedBy :made . :made a rdf:Property ; owl:inverseOf :by ."
    _, after, seen = upgrade_as_proposed(start(MADE, ':g { :w :by :a . :v :by "Ada" }'), new)
    assert statements(after.data) == {":a :made :w :g", ':v :by "Ada" :g'}
    assert [(f.count, short(f.examples[0])) for f in seen.findings] == [(1, ":v")]


def test_24_a_broadening_is_not_applied_under_a_complement():
    state, new = field_case(24)
    _, after, seen = upgrade_as_proposed(state, new)
    assert triples(after) == triples(state)
    assert ([f.count for f in seen.findings], len(seen.leftovers)) == ([1], 1)


@pytest.mark.parametrize(
    ("data", "stays"),
    [
        (":x a [ owl:complementOf [ owl:unionOf ( :B :Low ) ] ] .", True),
        (":x a [ owl:complementOf [ owl:onProperty :p ; owl:someValuesFrom :Low ] ] .", True),
        (":x a [ owl:onProperty :p ; owl:onClass :Low ; owl:maxQualifiedCardinality 0 ] .", True),
        (":x a [ owl:onProperty :low ; owl:allValuesFrom :B ] .", True),
        (":Mine owl:disjointWith :Low .", True),
        (
            "[] owl:sourceIndividual :x ; owl:assertionProperty :low ; owl:targetIndividual :y .",
            True,
        ),
        (":x a [ owl:onProperty :low ; owl:someValuesFrom [ owl:unionOf ( :B :Low ) ] ] .", False),
    ],
)
def test_every_kind_of_negation_is_left_alone(data, stays):
    old = ":Low rdfs:subClassOf :Top . :low rdfs:subPropertyOf :top . :B a owl:Class ."
    state = start(old, data)
    after, seen = upgrade(state, old, "replace :Low :Top", "replace :low :top")
    assert (triples(after) == triples(state), bool(seen.findings)) == (stays, stays)
    assert stays or not any("ow>" in term for quad in after.data for term in quad)


def test_an_equivalent_is_put_in_under_a_negation():
    old = ":A a owl:Class . :B a owl:Class ."
    state = start(old, ":Mine owl:disjointWith :A .")
    new = old + ":A owl:deprecated true ; owl:equivalentClass :B ."
    assert statements(upgrade_as_proposed(state, new)[1].data) == {":Mine owl:disjointWith :B"}


def test_25_a_successor_of_another_kind_is_not_followed():
    state, new = field_case(25)
    proposal, after, _ = upgrade_as_proposed(state, new)
    assert triples(after) == triples(state)
    expected = {("old", Problem.TAKES_LITERALS), ("length", Problem.TAKES_RESOURCES)}
    assert problems(proposal) == expected


def test_26_the_statements_that_no_longer_fit_are_listed():
    _, _, seen = as_proposed(26)
    assert misfits(seen) == {
        (Reason.NEEDS_LITERAL, "a language french"),
        (Reason.DATATYPE, 'a size "large"'),
        (Reason.NEEDS_RESOURCE, 'a place "Lyon"'),
    }
    assert seen.affects_instances


def test_a_term_that_becomes_another_kind_of_term_has_a_row():
    state = start(":Red a owl:Class . :hue a rdf:Property .", ":x a :Red ; :hue 1 .")
    proposal, _, seen = upgrade_as_proposed(state, ":Red a :Colour . :hue a owl:Class .")
    assert lines_of(proposal.plan) == {"keep :Red", "keep :hue"}
    assert {problem for _, problem in problems(proposal)} == {Problem.CHANGED_KIND}
    assert {m.reason for m in seen.misfits} == {Reason.NO_CLASS, Reason.NO_PROPERTY}


def test_27_curators_are_asked_about_a_concept_that_is_split():
    proposal, after, seen = as_proposed(27)
    assert rows(proposal.plan.steps) == {"ask c1 c3", "ask c1 c4", "rename c2 c6", "keep c5"}
    assert {"a subject c1", "b subject c6"} < triples(after)
    assert proposal.warnings[0].describe(local_name).startswith("c5 (1 instance)")
    asked = {brief(line.split()) for line in possible(after)}
    assert {line.split()[0] + line[-3:] for line in asked} == {"a c3", "a c4"}
    assert [left.records for left in seen.leftovers] == [1, 1]


def test_28_every_mark_of_deprecation_is_understood():
    _, _, seen = as_proposed(28)
    found = {local_name(left.term): left.status for left in seen.leftovers}
    assert found == dict.fromkeys(["A", "B", "C", "Ton"], Status.DEPRECATED)


@pytest.mark.parametrize(
    ("said", "is_retired"),
    [
        (":A rdfs:subClassOf :Gone . :Gone rdfs:subClassOf oio:ObsoleteClass .", True),
        (':A owl:deprecated "since 2019"@en .', True),
        (':A owl:deprecated "False" .', False),
        (":A owl:deprecated 0 .", False),
    ],
)
def test_other_marks(said, is_retired):
    _, seen = upgrade(start(":A a owl:Class .", ":x a :A ."), ":A a owl:Class ." + said)
    assert bool(seen.leftovers) == is_retired


def test_what_a_retired_term_points_to_is_only_suggested():
    old = ":A a owl:Class . :B a owl:Class ."
    new = old + ":A owl:deprecated true ; rdfs:seeAlso :B, <http://example.com/why> ."
    proposal, _, _ = upgrade_as_proposed(start(old, ":x a :A ."), new)
    assert (lines_of(proposal.plan), rows(proposal.cases[0].suggestions)) == (
        {"keep :A"},
        {"replace A B"},
    )


def test_29_mended_iris_are_matched():
    _, after, seen = as_proposed(29)
    assert triples(after) == {"a type Pump", "b type Café", "c type Fan", "d type Heat%20Pump"}
    assert not seen.leftovers


def test_an_accent_in_another_normal_form_is_matched_and_an_encoded_slash_is_not():
    old = "<http://e.org/Cafe\u0301> a owl:Class . <http://e.org/a%2Fb> a owl:Class ."
    state = start(old, ":x a <http://e.org/Cafe\u0301>, <http://e.org/a%2Fb> .")
    new = "<http://e.org/Caf\u00e9> a owl:Class . <http://e.org/a/b> a owl:Class ."
    assert triples(upgrade_as_proposed(state, new)[1]) == {"x type Caf\u00e9", "x type a%2Fb"}


def test_31_a_marker_is_never_offered():
    proposal, after, _ = as_proposed(31)
    assert (proposal.cases[0].ancestors, triples(after)) == ((), {"a type Heir"})


def test_obo_s_marker_is_never_offered_either():
    new = "oio:ObsoleteClass a owl:Class ."
    state = start(new + ":Old rdfs:subClassOf oio:ObsoleteClass .", ":x a :Old .")
    assert [left.ancestors for left in upgrade(state, new)[1].leftovers] == [()]


def test_33_the_successors_of_a_class_without_parents_are_refinements():
    assert {line.rpartition("#")[2] for line in possible(as_proposed(33)[1])} == {"Blot>", "Stain>"}


def test_34_a_term_that_the_data_used_early_is_opened():
    proposal, after, _ = as_proposed(34)
    assert rows(proposal.plan.steps) == {"open Serial"}
    assert len(possible(after)) == 2


def test_an_early_property_is_opened_under_its_new_name():
    old = "v1:by a rdf:Property . v1:Work a owl:Class ."
    state = start(old, ":a v1:by :b . :c v1:etchedBy :d .")
    new = old.replace("v1", "v2") + "v2:etchedBy rdfs:subPropertyOf v2:by ."
    proposal, after, _ = upgrade_as_proposed(state, new)
    assert {"rename v1:etchedBy v2:etchedBy", "open v2:etchedBy"} < lines_of(proposal.plan)
    assert possible(after) == {":a v2:etchedBy :b"}
