"""The proposed plan, on the problems that people who migrate data have met."""

import json
import random

import pytest

from narrower.plans import NoticeKind, Problem, Proposal, Status, propose
from narrower.possibilities.profiles import Assumption
from narrower.possibilities.state import State
from narrower.rdf.dataset import Dataset
from narrower.rdf.vocabulary import DCTERMS, OBO_IN_OWL, OWL
from narrower.schema.ontology import Ontology
from tests import scenarios
from tests.narrower.plans.upgrades import lines_of, upgrade, upgrade_as_proposed
from tests.turtle import decide, ontology, possible, short, start, statements, term


def below(parent, *classes):
    return "".join(f"{class_} a owl:Class ; rdfs:subClassOf {parent} .\n" for class_ in classes)


def warnings(proposal):
    return {(short(w.term), w.problem, w.instances) for w in proposal.warnings}


def case(proposal, name):
    return next(case for case in proposal.cases if case.term == term(name))


def test_a_shared_code_is_a_rename_and_an_inverse_is_not():
    same = below(":E1_Entity", ":E2_Event", ":E3_State")
    old = same + below(":E1_Entity", ":E22_Man-Made_Object", ":E24_Man-Made_Thing")
    new = same + below(":E1_Entity", ":E22_Human-Made_Object", ":E24_Human-Made_Thing")
    state = start(
        old + ":P164_during a rdf:Property .",
        ":x a :E22_Man-Made_Object ; :P164_during :y . :y a :E1_Entity .",
    )
    proposal, after, _ = upgrade_as_proposed(state, new + ":P164i_was_time_of a rdf:Property .")
    assert lines_of(proposal.plan) == {
        "rename :E22_Man-Made_Object :E22_Human-Made_Object",
        "rename :E24_Man-Made_Thing :E24_Human-Made_Thing",
        "keep :P164_during",
    }
    assert not case(proposal, ":P164_during").suggestions
    assert not possible(after)


def test_dropped_terms_are_kept_counted_and_offered_their_ancestors():
    new = ":E41 a owl:Class . :P1 a rdf:Property ."
    old = new + below(":E41", ":E82", ":Unused") + ":P131 rdfs:subPropertyOf :P1 ."
    state = start(old, ":x :P131 :n, :m . :n a :E82 .")
    proposal, after, seen = upgrade_as_proposed(state, new)
    assert lines_of(proposal.plan) == {"keep :E82", "keep :P131"}
    expected = [(":P131", 2, (term(":P1"),)), (":E82", 1, (term(":E41"),))]
    for found in (proposal.cases, seen.leftovers):
        assert [(short(each.term), each.statements, each.ancestors) for each in found] == expected
    assert statements(after.data) == statements(state.data)
    assert ":E82 is dropped: 1 statement, which generalize would move to :E41" in seen.describe(
        short
    )
    header, rows = proposal.table()
    assert dict(zip(header, rows[0], strict=True))["suggestions"] == f"generalize to {term(':P1')}"


def test_a_namespace_move_leaves_instances_alone_and_only_the_new_class_is_news():
    old = below("v1:Point", "v1:Sensor", "v1:Alarm") + "v1:Hot a v1:Tag ."
    state = start(old, "v1:s1 a v1:Point ; :tag v1:Hot . v1:s2 a v1:Undefined .")
    new = old.replace("v1:", "v2:") + below("v2:Point", "v2:Status")
    _, after, seen = upgrade_as_proposed(state, new)
    assert statements(after.data) == {
        "v1:s1 a v2:Point",
        "v1:s1 :tag v2:Hot",
        "v1:s2 a v2:Undefined",
    }
    assert possible(after) == {"v1:s1 a v2:Status"}
    assert not seen.notices


def test_a_term_that_waits_for_a_person_still_moves_with_its_namespace():
    old = below("v1:Point", "v1:Sensor", "v1:Alarm", "v1:Vague")
    new = old.replace("v1:", "v2:") + "v2:Vague owl:deprecated true ; oio:consider v2:Alarm ."
    _, after, _ = upgrade_as_proposed(start(old, ":x a v1:Vague ."), new)
    assert statements(after.data) == {":x a v2:Vague"}
    assert possible(after) == {":x a v2:Alarm"}


def test_chains_are_followed_and_cycles_wait_for_a_person():
    old = below(":Top", ":A", ":B", ":X", ":Y")
    new = old + below(":Top", ":C")
    new += ":A dct:isReplacedBy :B . :B dct:isReplacedBy :C ."
    new += ":X dct:isReplacedBy :Y . :Y dct:isReplacedBy :X ."
    proposal, after, _ = upgrade_as_proposed(start(old, ":a a :A . :x a :X . :z a :X ."), new)
    assert statements(after.data) == {":a a :C", ":x a :X", ":z a :X"}
    assert case(proposal, ":A").chain == (term(":B"),)
    assert warnings(proposal) == {(":X", Problem.CYCLE, 2)}
    assert Proposal.from_json(json.loads(json.dumps(proposal.to_json()))) == proposal


@pytest.mark.parametrize(
    "written",
    [
        "obo:MONDO_0019118",
        '"MONDO:0019118"',
        '"http://purl.obolibrary.org/obo/MONDO_0019118"^^xsd:anyURI',
    ],
)
def test_a_successor_is_resolved_however_it_is_written(written):
    old = below(":Top", ":A", "obo:MONDO_0019118")
    _, after, _ = upgrade_as_proposed(
        start(old, ":x a :A ."), f"{old} :A obo:IAO_0100001 {written} ."
    )
    assert statements(after.data) == {":x a obo:MONDO_0019118"}


@pytest.mark.parametrize(
    ("said", "problem"),
    [
        (":A owl:deprecated true .", Problem.NO_SUCCESSOR),
        (":A dct:isReplacedBy :Elsewhere .", Problem.UNDEFINED_SUCCESSOR),
        (':A obo:IAO_0100001 "NOPE:1" .', Problem.UNRESOLVED_SUCCESSOR),
        (":A dct:isReplacedBy :B . :B owl:deprecated true .", Problem.DEPRECATED_SUCCESSOR),
        (":A dct:isReplacedBy :p . :p a rdf:Property .", Problem.UNLIKE_SUCCESSOR),
    ],
)
def test_without_a_sound_successor_the_data_is_kept_with_a_warning(said, problem):
    old = below(":Top", ":A", ":B")
    state = start(old, ":x a :A . :y a :A . :z a :Top .", Assumption.OPEN)
    proposal, after, _ = upgrade_as_proposed(state, old + said)
    assert lines_of(proposal.plan) == {"keep :A"}
    assert warnings(proposal) == {(":A", problem, 2)}
    assert proposal.warnings[0].describe(short).startswith(":A (2 instances): ")
    assert statements(after.data) == statements(state.data)
    assert ":z a :A" not in possible(after)


@pytest.mark.parametrize(
    "said",
    [
        ":A owl:deprecated true ; oio:consider :B, :C .",
        ":A dct:isReplacedBy :B, :C .",
        ":A owl:deprecated true ; oio:consider :B, :Old . :Old dct:isReplacedBy :C .",
    ],
)
def test_curators_choose_among_several_successors(said):
    old = below(":Top", ":A", ":B", ":C")
    state = start(old, ":x a :A . :y a :A . :z a :Top .")
    _, after, _ = upgrade_as_proposed(state, old + said)
    assert statements(after.data) == statements(state.data)
    assert possible(after) == {":x a :B", ":x a :C", ":y a :B", ":y a :C"}
    decided = decide(after, "accept", ":x a :B", ":y a :C")
    assert statements(decided.data) - statements(state.data) == {":x a :B", ":y a :C"}


def test_what_was_asked_before_is_not_asked_again():
    old = below(":Top", ":A", ":B", ":C", ":D")
    new = old + ":A owl:deprecated true ; oio:consider :B, :C ."
    first, state, _ = upgrade_as_proposed(start(old, ":x a :A ."), new)
    later = ontology(new + ":A oio:consider :D .")
    proposal = propose(state, later, asked=first.plan.mapping.asks)
    assert lines_of(proposal.plan) == {"ask :A :D"}
    assert len(case(proposal, ":A").suggestions) == 2


def test_a_rejection_does_not_follow_a_replacement_by_the_parent():
    old = below(":Top", ":Parent") + below(":Parent", ":Narrow")
    state = start(old, ":n a :Narrow . :x a :Top .", Assumption.OPEN)
    state = decide(state, "reject", ":x a :Narrow")
    proposal, after, _ = upgrade_as_proposed(state, old + ":Narrow dct:isReplacedBy :Parent .")
    assert lines_of(proposal.plan) == {"replace :Narrow :Parent"}
    assert statements(after.data) == {":n a :Parent", ":x a :Top"}
    assert possible(after) == {":x a :Parent"}


@pytest.mark.parametrize(
    ("said", "lines", "left"),
    [
        (":A dct:isReplacedBy :New .", {"rename :A :New"}, set()),
        (":New dct:replaces :A, :B .", {"replace :A :New", "replace :B :New"}, {":x a :New"}),
    ],
)
def test_a_rejection_follows_only_to_a_new_successor_of_that_term_alone(said, lines, left):
    old = below(":Top", ":A", ":B")
    state = decide(start(old, ":x a :Top .", Assumption.OPEN), "reject", ":x a :A", ":x a :B")
    proposal, after, _ = upgrade_as_proposed(state, old + below(":Top", ":New") + said)
    assert (lines_of(proposal.plan), possible(after)) == (lines, left)


def test_an_alias_is_kept_and_its_preferred_term_is_offered():
    old = below(":Top", ":AHU", ":Air_Handler")
    proposal, _, _ = upgrade_as_proposed(
        start(old, ":x a :AHU ."), old + ":AHU brick:aliasOf :Air_Handler ."
    )
    alias = case(proposal, ":AHU")
    assert (lines_of(proposal.plan), alias.status) == ({"keep :AHU"}, Status.ALIAS)
    assert [short(step.new) for step in alias.suggestions] == [":Air_Handler"]
    assert not proposal.warnings


def test_a_weak_match_is_shown_and_not_applied():
    old = below(":Top", ":Vehicle") + below(":Vehicle", ":Car", ":Bus", ":Tram")
    proposal, after, _ = upgrade_as_proposed(
        start(old, ":x a :Vehicle ."), old.replace(":Vehicle", ":Conveyance")
    )
    (suggestion,) = case(proposal, ":Vehicle").suggestions
    assert (suggestion.action, suggestion.new) == ("rename", term(":Conveyance"))
    assert statements(after.data) == {":x a :Vehicle"}


def test_data_under_http_is_mapped_to_the_same_ontology_under_https():
    schema = below("secure:Thing", "secure:Offer", "secure:Availability")
    schema += "secure:availability a rdf:Property . secure:InStock a secure:Availability ."
    state = start(schema, ":x a plain:Offer, plain:Typo ; plain:availability plain:InStock .")
    _, unmapped = upgrade(state, schema)
    assert [n.kind for n in unmapped.notices] == [
        NoticeKind.SAME_VERSION,
        NoticeKind.NEAR_NAMESPACE,
    ]
    _, after, _ = upgrade_as_proposed(state, schema)
    assert statements(after.data) == {
        *(":x a secure:Offer", ":x a plain:Typo", ":x secure:availability secure:InStock")
    }
    assert not possible(after, "all")


def test_a_narrowed_cardinality_is_proposed_where_it_is_new_and_broken():
    def at_most(count, name):
        return f":C rdfs:subClassOf [ owl:onProperty {name} ; owl:maxCardinality {count} ] ."

    state = start(at_most(2, ":p") + at_most(1, ":q"), ":x a :C ; :p 1, 2 ; :q 1, 2 ; :r 1 .")
    new = at_most(1, ":p") + at_most(1, ":q") + ":r a owl:FunctionalProperty ."
    proposal, _, seen = upgrade_as_proposed(state, new)
    assert lines_of(proposal.plan) == {"cardinality :p", "open :r"}
    assert [finding.examples for finding in seen.findings] == [(term(":x"),)]


@pytest.mark.parametrize("seed", range(100))
def test_any_proposal_passes_its_check_and_loses_no_statement(seed):
    rng = random.Random(seed)
    old = scenarios.random_ontology(rng)
    new = scenarios.random_ontology(rng, old)
    terms = [*scenarios.CLASSES, *scenarios.PROPERTIES, scenarios.INDIVIDUAL]
    for triples in (old, new, new, new):
        for _ in range(rng.randint(0, 2)):
            retired, predicate = (
                rng.choice(terms),
                rng.choice([DCTERMS.isReplacedBy, OBO_IN_OWL.consider]),
            )
            triples |= {
                (retired, predicate, rng.choice(terms)),
                (retired, OWL.deprecated, '"true"'),
            }
    if rng.random() < 0.5:
        new = {tuple(t.replace("http://example", "https://example") for t in each) for each in new}
    state = State.start(Ontology(Dataset.of(old)), Dataset.of(sorted(scenarios.random_data(rng))))
    _, after, seen = upgrade_as_proposed(state, Ontology(Dataset.of(new)))
    assert (seen.added, seen.removed) == (0, 0)
    assert {quad[0] for quad in after.data} == {quad[0] for quad in state.data}
