"""A record that comes late is asked what its fellows were asked."""

import random

import pytest

from kbstore.services.data.loads import load_data
from kbstore.services.ontology.upgrades import Upgrade
from narrower.errors import BadInput
from narrower.plans import Plan
from tests import scenarios, stores
from tests.turtle import dataset, short, triple

pytestmark = pytest.mark.django_db

ASKING = {"follow_plans": True, "ask_new": True}
OLD = """:Print a owl:Class . :Vague a owl:Class . :by a rdf:Property . :size a rdf:Property .
    :Size a owl:Class . :ships skos:broader :things ."""
NEW = """:Etching rdfs:subClassOf :Impression . :Impression a owl:Class ; dct:replaces :Print .
    :Vague owl:deprecated true ; oio:consider :Etching . :etchedBy rdfs:subPropertyOf :by .
    :size a rdf:Property . :Height rdfs:subClassOf :Size .
    :ships skos:broader :things . :barges skos:broader :ships ."""
RECORD = "{0} a :Print ; :by :ada ; :about :ships ."


def refinements(kb):
    return {" ".join(map(short, found)) for found in stores.possible(kb, "refinement")}


def upgraded(data):
    kb = stores.create(dataset(OLD), dataset(data))
    stores.upgrade(kb, dataset(NEW), "auto")
    return kb


def test_a_new_record_is_asked_about_its_class_its_link_and_its_value():
    kb = upgraded(RECORD.format(":a") + ":gone a :Vague .")
    stores.decide(kb, "reject", triple(":a a :Etching"))
    before, export = stores.whole(kb), RECORD.format(":a") + RECORD.format(":b") + ":c a :Vague ."
    loaded = load_data(kb, dataset(export), stores.TESTER, replace=True, **ASKING)
    assert refinements(kb) == {
        *(":a :etchedBy :ada", ":a :about :barges", ":c a :Etching"),
        *(":b a :Etching", ":b :etchedBy :ada", ":b :about :barges"),
    }
    assert "Refinements to decide: 4 gained, 1 lost." in loaded.summary.describe()
    stores.assert_consistent(kb)
    stores.undo_newest(kb)
    assert stores.whole(kb) == before


def test_an_export_that_has_taken_an_accepted_term_in_does_not_hide_it_from_others():
    kb = upgraded(":a a :Print .")
    stores.load(kb, dataset(":a a :Print, :Etching . :b a :Print ."), replace=True, **ASKING)
    assert refinements(kb) == {":b a :Etching"}


@pytest.mark.parametrize(("ask_new", "counts"), [(True, (2, 2)), (False, (0, 2))])
def test_blank_nodes_that_changed_are_asked_again_or_counted_as_lost(ask_new, counts):
    sizes = ":a :size [ a :Size ; rdf:value {} ], [ a :Size ; rdf:value {} ] ."
    kb, export = upgraded(sizes.format(1, 2)), dataset(sizes.format(3, 4))
    options = {"replace": True, "follow_plans": True, "ask_new": ask_new}
    summary = load_data(kb, export, stores.TESTER, **options).summary
    assert (summary.refinements_gained, summary.refinements_lost) == counts
    assert len(refinements(kb)) == counts[0]


def test_the_terms_of_a_file_that_was_added_are_asked_of_nobody():
    kb = stores.create(dataset(OLD), dataset(":a a :Print ."))
    more = stores.files(dataset(":Foreign rdfs:subClassOf :Print . :Other a owl:Class ."))
    Upgrade(kb, more, keep_others=True).apply(Plan(), stores.TESTER)
    stores.load(kb, dataset(":b a :Print ."), **ASKING)
    assert not refinements(kb)


def test_asking_needs_the_plans():
    with pytest.raises(BadInput, match="only if the plans"):
        stores.load(upgraded(":a a :Print ."), dataset(":b a :Print ."), ask_new=True)


def twin(term):
    return term.replace("example.org/i", "example.org/twin-")


@pytest.mark.parametrize("seed", scenarios.seeds(4))
def test_a_late_copy_of_the_data_is_asked_what_the_data_was_asked(seed):
    rng = random.Random(seed)
    ontology = scenarios.random_ontology(rng)
    data = scenarios.random_data(rng) | scenarios.random_values(rng)
    data = {each for each in data if "_:blank" not in each and each[0] != twin(each[0])}
    kb = stores.create(ontology | scenarios.random_thesaurus(rng), data)
    for _ in range(2):
        ontology = scenarios.random_ontology(rng, ontology)
        stores.upgrade(kb, ontology | scenarios.random_thesaurus(rng), "auto")
    asked = stores.possible(kb, "refinement")
    stores.load(kb, {tuple(map(twin, each)) for each in data}, **ASKING)
    assert stores.possible(kb, "refinement") == asked | {tuple(map(twin, each)) for each in asked}
    stores.assert_consistent(kb)
