import pytest

from narrower.possibilities.state import State
from narrower.rdf.reading import read
from narrower.rdf.terms import local_name
from narrower.schema.ontology import Ontology
from tests.narrower.plans.upgrades import upgrade_as_proposed
from tests.shared import DATA, needs_shared

pytestmark = [needs_shared, pytest.mark.slow]


def upgraded(folder, old, new, data):
    before, version = (Ontology(read(DATA / folder / name)) for name in (old, new))
    state = State.start(before, read(DATA / folder / data))
    return state, *upgrade_as_proposed(state, version)


def class_refinements(state):
    return state.population.tally().class_refinements.total()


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
