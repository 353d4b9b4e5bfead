"""Stored knowledge bases with rules: counts, listings and the queue agree after any change."""

import random
from collections import Counter
from contextlib import suppress

import pytest

from kbstore.queries import listing
from kbstore.queries.rules import described
from kbstore.queries.workbench import queue
from kbstore.queries.workbench.selections import Selection, matching
from kbstore.services.curating import corrections
from kbstore.services.curating.bulk_decisions import decide_all
from kbstore.services.curating.undo import undo
from kbstore.services.ontology import rules
from kbstore.storage.snapshot import reading
from narrower.corrections.correction import Correction
from narrower.decisions.decision import Verdict
from narrower.errors import Conflict
from narrower.possibilities.dimensions import PROPERTIES
from narrower.possibilities.kinds import Kind
from narrower.possibilities.listing import Lister
from narrower.rdf.vocabulary import RDF
from tests import provenance, stores
from tests.loaded import state_of
from tests.provenance import ASSEMBLY, CRM
from tests.stores import TESTER
from tests.turtle import dataset, term, triple


def assert_agreement(kb, rng, given):
    with reading(kb) as store:
        population = state_of(store).population
        choices = Lister(store.schema, "all").choices(population.records(), population.objects)
        expected = {p for choice in choices for p in choice if p.triple not in given}
        assert set(listing.listing(store, "all")) == expected
        refinements = {p for p in expected if p.kind is Kind.REFINEMENT}
        assert set(listing.listing(store, Kind.REFINEMENT)) == refinements
        assert listing.count(store, Kind.REFINEMENT) == len(refinements)
        assert listing.count(store, "all") == len(expected)

        groups = {(p.subject, p.object if p.predicate != RDF.type else "") for p in expected}
        assert listing.count(store, "all", top=1) == len(groups)
        one = rng.choice(sorted(expected))
        assert listing.count(store, "all", one.subject) == sum(
            p.subject == one.subject for p in expected
        )

        asked = Counter(p.object if p.predicate == RDF.type else p.predicate for p in refinements)
        questions = queue.possible_terms(store)
        assert {question.term: question.size for question in questions} == asked
        for question in questions:
            assert matching(store, queue.selection_of(question)).count() == question.size
        assert queue.open_count(store) == len({p.subject for p in refinements})
    return sorted(expected)


@pytest.mark.parametrize("seed", range(5))
def test_counts_listings_and_the_queue_leave_out_the_same(db, seed):
    rng = random.Random(seed)
    ontology, data, chosen = provenance.random_case(rng)
    kb = stores.create(ontology, data, assume="open")
    for rule in chosen:
        rules.add_rule(kb, rule, TESTER)
    exports = {}
    for _ in range(7):
        data = stores.triples(kb)
        certain = provenance.certain(ontology, data, chosen)
        assert stores.triples(kb, inferred=True) == certain
        offered = assert_agreement(kb, rng, provenance.propagated(ontology, data, chosen))
        kb.refresh_from_db()
        exports[kb.head] = certain

        action = rng.choice(["accept", "reject", "bulk", "retract", "retract", "state", "undo"])
        links = [p for p in offered if p.predicate != RDF.type] or offered
        one = rng.choice([p for p in links if p.kind is Kind.REFINEMENT] or links)
        if action == "undo":
            with suppress(Conflict):
                undo(kb, None, TESTER)
        elif action == "bulk" and one.predicate != RDF.type:
            selection = Selection(
                one.predicate, PROPERTIES, one.kind, other=stores.number(kb, one.object)
            )
            matched = decide_all(kb, selection, rng.choice(list(Verdict)[:2]), TESTER).matched
            assert matched == sum(p[1:4] == one[1:4] for p in offered)
        elif action in ("accept", "reject"):
            stores.decide(kb, action, one.triple)
        else:
            correction = Correction(rng.choice(sorted(certain)), None, rng.random() < 0.5)
            if action == "state":
                correction = Correction(state=(one.subject, *provenance.random_triple(rng)[1:]))
            effects = corrections.preview(kb, correction).effects
            corrections.correct(kb, correction, TESTER)
            after = stores.triples(kb, inferred=True)
            assert {*effects.lost, *effects.removed} - after == certain - after
            assert {*effects.gained, *effects.added} - certain == after - certain
    for number, certain in exports.items():
        assert stores.triples(kb, at=number, inferred=True) == certain


@pytest.fixture
def assembly(db):
    kb = stores.create(dataset(CRM), dataset(ASSEMBLY), assume="open")
    rules.add_preset(kb, "cidoc-provenance", TESTER)
    return kb


def test_rejecting_names_the_source_and_accepting_changes_nothing(assembly):
    part = triple(":MastCam34 :P14_carried_out_by :MSSS")
    stores.decide(assembly, "reject", part)
    stores.decide(assembly, "accept", triple(":Cameras :P22_transferred_title_to :MSSS"))
    with pytest.raises(Conflict, match=r"propagates it from \S+Cameras> \S+P22_\S+ \S+MSSS>"):
        stores.decide(assembly, "reject", part)
    assert stores.decide(assembly, "accept", part) is None


def test_removing_a_rule_brings_its_possibilities_back(assembly):
    assert rules.add_preset(assembly, "cidoc-provenance", TESTER) == []
    hidden = stores.possible(assembly)
    rules.remove_rule(assembly, "R1", TESTER)
    assert triple(":MastCam :P14_carried_out_by :NASA") in stores.possible(assembly) - hidden
    stores.assert_consistent(assembly)


def test_a_knowledge_base_with_the_earlier_preset_keeps_its_rules_until_it_is_added_again(assembly):
    whole = triple(":Cameras :P9_consists_of :MastCam34")
    for name in ("P9 transitive", "P46 transitive"):
        rules.remove_rule(assembly, name, TESTER)
    stores.upgrade(assembly, dataset(f"{CRM} :E5_Event a rdfs:Class ."))
    assert whole not in stores.triples(assembly, inferred=True)
    assert len(rules.add_preset(assembly, "cidoc-provenance", TESTER)) == 2
    assert whole in stores.triples(assembly, inferred=True)
    stores.assert_consistent(assembly)


def test_rules_follow_a_rename_and_its_undo(assembly):
    old, new = ":P14_carried_out_by", ":P14_was_carried_out_by"
    stores.upgrade(assembly, dataset(CRM.replace(old, new)), plan="auto")
    assert triple(f":MastCam34 {new} :NASA") in stores.triples(assembly, inferred=True)
    with reading(assembly) as store:
        assert described(store)[0].passes.term == term(new)
        assert listing.count(store, "all") == len(stores.possible(assembly))
    assert triple(f":MastCam34 {old} :NASA") in stores.triples(assembly, at=1, inferred=True)
    undo(assembly, None, TESTER)
    assert triple(f":MastCam34 {old} :NASA") in stores.triples(assembly, inferred=True)
