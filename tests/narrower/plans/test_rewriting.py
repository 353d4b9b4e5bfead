import random

import pytest

from narrower.decisions.decision import Decision, Verdict
from narrower.plans import Plan, Step
from narrower.possibilities.listing import Lister
from narrower.possibilities.profiles import Assumption
from narrower.possibilities.state import State
from narrower.rdf.dataset import Dataset, encode
from narrower.schema.ontology import Ontology
from tests import scenarios
from tests.narrower.plans.upgrades import follow, plan_of, previewed, upgrade
from tests.turtle import dataset, decide, ontology, possible, start, statements, term

OLD = """
    :Middle rdfs:subClassOf :Top . :Low rdfs:subClassOf :Middle, :Other .
    :narrow rdfs:subPropertyOf :wide .
"""


def test_a_rename_reaches_every_position_and_keeps_graphs():
    data = """
        :g { :x a :Low ; :narrow :y ; :about :Low, "Low" }
        :Mine rdfs:subClassOf :Low . :Low rdfs:label "low" .
    """
    new = OLD.replace(":Low", ":L").replace(":narrow", ":n")
    after, seen = upgrade(start(OLD, data), new, "rename :Low :L", "rename :narrow :n")
    assert statements(after.data) == {
        *(":x a :L :g", ":x :n :y :g", ":x :about :L :g", ':x :about "Low" :g'),
        *(":Mine rdfs:subClassOf :L", ':L rdfs:label "low"'),
    }
    assert (seen.rewritten, seen.added, seen.removed) == (5, 0, 0)
    assert [effect.rewritten for effect in seen.effects] == [4, 1]
    assert not possible(after, "all")
    assert not seen.types_lost


def test_a_replacement_leaves_what_is_said_about_the_old_term():
    state = start(OLD, ':x a :Low, :Middle . :Low rdfs:label "low" .')
    after, seen = upgrade(state, OLD, "replace :Low :Middle")
    assert statements(after.data) == {":x a :Middle", ':Low rdfs:label "low"'}
    assert (seen.rewritten, seen.merged) == (1, 1)
    assert seen.types_lost == {term(":Other"): 1}


def test_generalize_goes_to_every_nearest_survivor_under_its_new_name():
    state = start(OLD, ":x a :Low ; :narrow :y . :Mine owl:disjointWith :Low .")
    new = ":Summit a owl:Class . :Other a owl:Class . :Middle owl:deprecated true ; a owl:Class ."
    new += ":wide a rdf:Property ."
    after, seen = upgrade(
        state, new, "generalize :Low", "generalize :narrow", "rename :Top :Summit"
    )
    assert statements(after.data) == {
        *(":x a :Summit", ":x a :Other", ":x :wide :y"),
        ":Mine owl:disjointWith :Low",
    }
    assert (seen.rewritten, seen.added, seen.removed) == (2, 1, 0)
    assert not possible(after, "all")


def test_generalize_passes_over_an_ancestor_that_the_plan_empties():
    after, _ = upgrade(start(OLD, ":x a :Low ."), OLD, "generalize :Low", "delete :Middle")
    assert statements(after.data) == {":x a :Top", ":x a :Other"}


def test_delete_takes_the_statements_and_leaves_the_rest():
    state = start(OLD, ':x a :Low ; :narrow :y ; rdfs:label "x" .')
    after, seen = upgrade(state, ":Top a owl:Class .", "delete :Low", "delete :narrow")
    assert statements(after.data) == {':x rdfs:label "x"'}
    assert (seen.removed, seen.leftovers) == (2, ())
    assert seen.types_lost == {term(":Top"): 1, term(":Middle"): 1, term(":Other"): 1}


def test_ask_offers_properties_only_to_the_pairs_that_have_the_old_one():
    old = ":p a rdf:Property . :a rdfs:subPropertyOf :r . :b rdfs:subPropertyOf :r ."
    after, seen = upgrade(start(old, ":x :p :y . :y :r :x ."), old, "ask :p :a", "ask :p :b")
    assert possible(after, "all") == {":x :a :y", ":x :b :y", ":x :r :y"}
    assert seen.rewritten == 0
    assert seen.affects_instances


def test_links_to_a_renamed_individual_keep_their_possibilities():
    old = ":red a :Colour . :main rdfs:subPropertyOf :hue . :side rdfs:subPropertyOf :hue ."
    state = decide(start(old, ":x :hue :red .", Assumption.OPEN), "reject", ":x :side :red")
    after, _ = upgrade(state, old.replace(":red", ":rouge"), "rename :red :rouge")
    assert possible(after) == {":x :main :rouge"}


@pytest.mark.parametrize(
    ("line", "changes"),
    [
        ("keep :Low", False),
        ("ask :Low :Top", False),
        ("cardinality :narrow max=1", False),
        ("rename :Middle :M", False),
        ("rename :Low :L", True),
        ("delete :Low", True),
        ("cut :Top", True),
    ],
)
def test_changes_any(line, changes):
    assert plan_of(line).changes_any({term(":Low"), term(":narrow")}) is changes


def test_a_few_statements_are_followed_with_the_whole_data_as_context():
    state = start(OLD, ':x :wide :y ; :narrow "1", "2" ; a :Low .')
    plan = plan_of("move_property :narrow link=:wide", "generalize :Low")
    few = encode(dataset(':x :narrow "1" ; a :Low .'), state.data.terms)
    followed = state.data.with_quads(
        plan.carried_out(state.data, state.schema, ontology(OLD)).descendants(few)
    )
    assert statements(followed) == {':y :narrow "1"', ":x a :Middle", ":x a :Other"}


def listing(state):
    population = state.population
    choices = Lister(state.schema, "all").choices(population.records(), population.objects)
    return {found for choice in choices for found in choice}


@pytest.mark.parametrize("seed", range(100))
def test_a_rename_of_any_terms_keeps_every_possibility_and_rejection(seed):
    rng = random.Random(seed)
    triples, data = scenarios.random_ontology(rng), Dataset.of(sorted(scenarios.random_data(rng)))
    state = State.start(Ontology(Dataset.of(triples)), data, rng.choice(list(Assumption)))
    triples = scenarios.random_ontology(rng, triples)
    state = state.upgraded(Ontology(Dataset.of(triples)))
    for _ in range(4):
        if offered := sorted(listing(state)):
            verdict = rng.choice([Verdict.ACCEPT, Verdict.REJECT, Verdict.REJECT])
            state = state.decided([Decision(rng.choice(offered).triple, verdict)])

    axioms = state.ontology.axioms
    terms = sorted({*axioms.classes, *axioms.properties, *state.schema.individuals})
    names = {
        t: t.replace("example", "renamed") for t in terms if "example" in t and rng.random() < 0.6
    }

    def renamed(terms):
        return tuple(names.get(term, term) for term in terms)

    plan = Plan([Step("rename", old, new) for old, new in names.items()])
    after = follow(state, Ontology(Dataset.of(map(renamed, triples))), plan)
    assert set(after.data) == set(map(renamed, state.data))
    assert listing(after) == set(map(renamed, listing(state)))
    seen = previewed(state, after, plan)
    assert not any((seen.types_lost, seen.types_gained, seen.clashes, seen.leftovers))
