"""Disassociation and contraction, by the paper's figures and against a plain reading of them."""

import random

import pytest

from narrower import KnowledgeBase
from narrower.corrections.correction import Correction
from narrower.corrections.in_memory import corrected
from narrower.errors import BadInput, Conflict
from narrower.possibilities.state import State
from narrower.propagation.rules import preset
from narrower.rdf.dataset import Dataset
from narrower.rdf.vocabulary import RDF
from narrower.schema.ontology import Ontology
from tests import provenance
from tests.provenance import ASSEMBLY, CRM
from tests.turtle import dataset, short, start, statements, triple

BY = ":P14_carried_out_by"


@pytest.fixture
def assembly():
    kb = KnowledgeBase(dataset(CRM), dataset(ASSEMBLY))
    kb.add_preset("cidoc-provenance")
    return kb


def actors(kb, inferred=True):
    quads = (tuple(map(short, quad)) for quad in kb.quads(inferred=inferred))
    return {f"{s[1:]} {o[1:]}" for s, p, o, _ in quads if p == BY}


def test_figure_8_an_added_actor_passes_to_the_parts_and_is_stated_once(assembly):
    nasa = {"Cameras NASA", "MastCam NASA", "MastCam34 NASA", "MastCam100 NASA"}
    assert actors(assembly) == nasa
    assembly.state(":MastCam", BY, ":MSSS")
    assert actors(assembly) == nasa | {"MastCam MSSS", "MastCam34 MSSS", "MastCam100 MSSS"}
    assert actors(assembly, inferred=False) == {"Cameras NASA", "MastCam MSSS"}


@pytest.mark.parametrize("keep", [False, True])
def test_figure_9_the_wholes_lose_the_actor_too_or_it_would_come_back(assembly, keep):
    assembly.state(":MastCam", BY, ":NASA")
    assembly.retract(":MastCam34", BY, ":NASA", keep_consequences=keep)
    assert not actors(assembly) & {"Cameras NASA", "MastCam NASA", "MastCam34 NASA"}


def test_figure_10_disassociation_takes_the_sibling_with_it(assembly):
    before = statements(assembly.quads())
    assembly.retract(":MastCam34", BY, ":NASA")
    assert actors(assembly) == set()
    assert statements(assembly.quads()) == before - {f":Cameras {BY} :NASA"}


def test_figure_11_contraction_states_the_sibling(assembly):
    before = statements(assembly.quads())
    assembly.retract(":MastCam34", BY, ":NASA", keep_consequences=True)
    assert actors(assembly) == {"MastCam100 NASA"}
    assert statements(assembly.quads()) ^ before == {
        f":{a} {BY} :NASA" for a in ("Cameras", "MastCam100")
    }


@pytest.mark.parametrize(
    ("keep", "stated", "following"),
    [(False, "", ""), (True, "Lens MastCam100 NavCam", "Coating Mast")],
)
def test_figure_12_only_the_highest_activities_that_stay_are_stated(keep, stated, following):
    more = """:Cameras :P9_consists_of :NavCam, :Mast . :NavCam :P9_consists_of :Mast .
              :MastCam34 :P9_consists_of :Lens . :Lens :P9_consists_of :Coating ."""
    kb = KnowledgeBase(dataset(CRM), dataset(ASSEMBLY + more))
    kb.add_preset("cidoc-provenance")
    kb.retract(":MastCam34", BY, ":NASA", keep_consequences=keep)
    assert actors(kb, inferred=False) == {f"{name} NASA" for name in stated.split()}
    assert actors(kb) == {f"{name} NASA" for name in f"{stated} {following}".split()}


def test_figure_13_a_replacement_is_a_contraction_and_an_addition():
    state = start(CRM, ASSEMBLY)
    old, new = triple(f":MastCam34 {BY} :NASA"), triple(f":MastCam34 {BY} :Michael")
    rules = preset("cidoc-provenance", state.schema, {})
    after = corrected(state, Correction(old, new, keep_consequences=True), rules, {})
    assert {line for line in statements(after.data) if BY in line} == {
        f":MastCam100 {BY} :NASA",
        f":MastCam34 {BY} :Michael",
    }


def test_what_is_kept_is_spelled_in_the_direction_that_the_data_used():
    data = ":NASA :P14i_performed :Cameras . :Cameras :P9_consists_of :A, :B ."
    kb = KnowledgeBase(dataset(CRM), dataset(data))
    kb.add_preset("cidoc-provenance")
    kb.retract(":A", BY, ":NASA", keep_consequences=True)
    assert {s for s in statements(kb.quads()) if "P14" in s} == {":NASA :P14i_performed :B"}


ART = """
:Oil rdfs:subClassOf :Painting . :Painting rdfs:subClassOf :Artwork ; owl:equivalentClass :Picture .
:paintedBy rdfs:subPropertyOf :madeBy ; rdfs:domain :Painting ; rdfs:range :Painter .
"""


@pytest.mark.parametrize(
    ("data", "retracted", "kept"),
    [
        (":x a :Oil .", ":x a :Painting", {":x a :Artwork"}),
        (":x a :Picture .", ":x a :Painting", {":x a :Artwork"}),
        (":x :paintedBy :y .", ":x :madeBy :y", {":x a :Picture", ":y a :Painter"}),
        (
            ":x :paintedBy :y .",
            ":x a :Picture",
            {":x :madeBy :y", ":x a :Artwork", ":y a :Painter"},
        ),
        (":x :paintedBy :y .", ":y a :Painter", {":x :madeBy :y", ":x a :Picture"}),
        (":g { :x a :Oil } :h { :x a :Oil }", ":x a :Artwork", set()),
    ],
)
def test_the_hierarchy_domains_ranges_and_cycles(data, retracted, kept):
    for keep, left in ((False, set()), (True, kept)):
        after = corrected(start(ART, data), Correction(triple(retracted), None, keep), [], {})
        assert statements(after.data) == left


@pytest.mark.parametrize(
    ("correction", "refusal", "words"),
    [
        (Correction(triple(":x a :Oil")), Conflict, "does not hold"),
        (Correction(triple(":nobody :madeBy :y")), Conflict, "does not hold"),
        (Correction(triple(":x a :Entity")), Conflict, "everything has the class"),
        (Correction(state=triple(":nobody a :Oil")), Conflict, "not an instance"),
        (Correction(state=triple(":x a :y")), Conflict, "is an instance"),
        (Correction(state=triple(':x a "text"')), BadInput, "cannot be a class"),
        (Correction(state=triple(':x :paintedBy "text"')), Conflict, "not a literal"),
        (Correction(triple(":x :madeBy :y"), triple(":x :madeBy :y")), BadInput, "the same"),
    ],
)
def test_refusals(correction, refusal, words):
    state = start(ART + "owl:Thing rdfs:subClassOf :Entity .", ":x :paintedBy :y .")
    with pytest.raises(refusal, match=words):
        corrected(state, correction, [], {})


@pytest.mark.parametrize("seed", range(100))
def test_it_no_longer_follows_and_contraction_loses_only_what_implies_it(seed):
    rng = random.Random(seed)
    ontology, data, rules = provenance.random_case(rng)
    rules = rules if seed % 4 else []
    state = State.start(Ontology(Dataset.of(sorted(ontology))), Dataset.of(sorted(data)))
    before = provenance.certain(ontology, data, rules)
    target = rng.choice(sorted(before - data if seed % 2 and before - data else before))

    def retracted(keep):
        left = corrected(state, Correction(target, None, keep), rules, {}).data.triples()
        follows = provenance.certain(ontology, left, rules)
        assert target not in follows
        return left, follows

    left, _ = retracted(keep=False)
    assert left < data
    kept, after = retracted(keep=True)
    assert left <= kept
    assert kept - left <= before

    # Where rules apply, a statement and its inverse are one fact.
    same = (lambda triples: provenance.meant(ontology, triples)) if rules else set
    links = {t for t in same(before) if any(t[1] == rule.along.predicate for rule in rules)}
    for lost in before - same(after):
        alone = target in same(provenance.by_rdfs(ontology, {lost}))
        assert alone or (
            target[1] != RDF.type
            and target in same(provenance.certain(ontology, links | {lost}, rules))
        ), lost
