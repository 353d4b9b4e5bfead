from collections import Counter

import pytest
from pyoxigraph import Store

from narrower.changes import diff
from narrower.decisions.decision import Decision, Verdict
from narrower.possibilities.listing import Lister
from narrower.possibilities.state import State
from narrower.rdf.patches import sparql_patch
from narrower.rdf.reading import read
from narrower.rdf.terms import datatype_of, is_blank, is_literal, local_name
from narrower.rdf.vocabulary import RDF
from narrower.schema.ontology import Ontology
from tests.narrower.plans.upgrades import upgrade_as_proposed
from tests.narrower.rdf.strategies import canonical, parsed
from tests.shared import DATA, SHARED, needs_shared

pytestmark = [needs_shared, pytest.mark.slow]


def upgraded(folder, old, new, data):
    before, version = (Ontology(read(DATA / folder / name)) for name in (old, new))
    state = State.start(before, read(DATA / folder / data))
    return state, *upgrade_as_proposed(state, version)


def class_refinements(state):
    return state.population.tally().class_refinements.total()


def possible_triples(state):
    population = state.population
    choices = Lister(state.schema, "refinement").choices(population.records(), population.objects)
    return {found.triple for choice in choices for found in choice}


def applied(seen):
    return {(e.step.action, local_name(e.step.old), local_name(e.step.new)) for e in seen.effects}


def test_amon_carter_follows_cidoc_crm():
    state, proposal, after, seen = upgraded(
        "cidoc", "cidoc-6.2.rdf", "cidoc-7.1.3.rdf", "amon-carter.ttl.gz"
    )
    assert sum(step.action == "rename" for step in proposal.plan.steps) == 12
    assert (seen.rewritten, seen.added, seen.removed) == (6_675, 0, 0)
    assert class_refinements(state.upgraded(after.ontology)) == 13_462
    assert class_refinements(after) == 7_130
    offers = {local_name(left.term): [*map(local_name, left.ancestors)] for left in seen.leftovers}
    assert offers["E82_Actor_Appellation"] == ["E41_Appellation"]
    assert offers["P131_is_identified_by"] == ["P1_is_identified_by"]


def test_soda_hall_follows_bricks_namespace_move():
    _, _, after, _ = upgraded("brick", "brick-1.1.ttl", "brick-1.2.ttl", "soda-1.1.ttl")
    assert after.data.triples() == read(DATA / "brick/soda-1.2.ttl").triples()


def test_bricks_declared_replacements_are_used():
    _, _, _, seen = upgraded("brick", "brick-1.2.ttl", "brick-1.4.ttl", "soda-1.2.ttl")
    assert {("rename", "HVAC_Zone", "HVACZone"), ("replace", "Floor", "Level")} <= applied(seen)
    assert {left.status for left in seen.leftovers} == {"alias"}


def test_schema_org_moves_to_https_and_uses_its_declared_replacements():
    _, _, after, seen = upgraded(
        "schemaorg", "schemaorg-3.1.ttl", "schemaorg-30.0-https.ttl", "examples.nt"
    )
    assert {("rename", "menu", "hasMenu"), ("replace", "Taxi", "TaxiService")} <= applied(seen)
    assert not seen.leftovers
    assert not any(quad[1].startswith("<http://schema.org/") for quad in after.data)


def test_schema_org_s_examples_keep_no_term_or_datatype_under_http():
    state, _, after, _ = upgraded(
        "schemaorg", "schemaorg-3.1.ttl", "schemaorg-30.0-https.ttl", "examples.nt"
    )

    def with_successor(data):
        terms = {datatype_of(t) if is_literal(t) else t for quad in data for t in quad}
        moved = {t for t in terms if t.startswith("<http://schema.org/")}
        return {t for t in moved if after.ontology.graph.about(t.replace("http", "https", 1))}

    assert "<http://schema.org/Date>" in with_successor(state.data)
    assert not with_successor(after.data)


def test_bibframe_s_records_with_their_true_types_give_a_sparql_patch():
    folder = SHARED / "trials" / "bibframe"
    old, new = (Ontology(read(folder / f"bibframe-{version}.rdf")) for version in ("2.1", "2.6"))
    records = read(*sorted((folder / "records").iterdir()))
    news = new.axioms.classes - old.axioms.classes
    original = records.edited(q for q in records if q[1] == RDF.type and q[2] in news)
    _, state, _ = upgrade_as_proposed(State.start(old, original), new)
    true = sorted(records.triples() & possible_triples(state))
    export = state.decided(Decision(triple, Verdict.ACCEPT) for triple in true).data
    assert sum(is_blank(subject) for subject, _, _ in true) > 30

    store = Store()
    store.extend(parsed(original))
    store.update(b"".join(sparql_patch([], {*export} - {*original}, original)).decode())
    expected = Store()
    expected.extend(parsed(export))
    assert canonical(store) == canonical(expected)


def test_the_astronomy_thesaurus_changes_by_concepts():
    old, new = (read(SHARED / "trials" / "uat" / f"uat-{v}.rdf.gz") for v in ("3.1", "5.1"))
    names = Counter(change.name for change in diff(old, new, matching=False).changes)
    before, after = Ontology(old).axioms, Ontology(new).axioms
    assert names["Add_Concept"] == len(after.concepts - before.concepts)
    assert names["Deprecate_Term"] == len(after.deprecated - before.deprecated)
    assert names["Move_Concept"] > 0
