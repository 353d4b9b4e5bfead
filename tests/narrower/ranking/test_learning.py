"""Ranking after decisions."""

import pytest

from narrower.decisions.decision import Verdict
from narrower.ranking import Confidence
from narrower.rdf.terms import literal
from narrower.rdf.vocabulary import RDFS
from tests.narrower.ranking.workshop import SENSORS, Workshop, below, ex, typed

ACCEPT, REJECT, REOPEN = Verdict


@pytest.fixture
def workshop() -> Workshop:
    names = [f"zone_temp_{n}" for n in range(9)] + ["qx_east_1", "qx_west_1", "qx_east_flow_1"]
    return Workshop(SENSORS, typed("Sensor", *names))


def test_one_accept_overrules_the_name(workshop: Workshop) -> None:
    workshop.decide(ACCEPT, typed("Alarm_Sensor", "zone_temp_1"))
    assert workshop.first("zone_temp_0") == "Alarm_Sensor"
    assert workshop.ranked("zone_temp_0")["Alarm_Sensor"].why.endswith("1 like it was accepted")


def test_accepts_that_agree_make_it_sure(workshop: Workshop) -> None:
    workshop.decide(ACCEPT, typed("Zone_Temperature_Sensor", "zone_temp_1", "zone_temp_2"))
    best = workshop.ranked("zone_temp_0")["Zone_Temperature_Sensor"]
    assert best.confidence is Confidence.SURE
    assert best.why.endswith("2 like it were accepted")


def test_accepts_that_scatter_make_nothing_sure(workshop: Workshop) -> None:
    for n, class_ in enumerate(("Zone_Temperature_Sensor", "Flow_Sensor", "Valve_Sensor"), 1):
        workshop.decide(ACCEPT, typed(class_, f"zone_temp_{n}"))
    assert workshop.first("zone_temp_0") == "Zone_Temperature_Sensor"
    assert Confidence.SURE not in {s.confidence for s in workshop.ranked("zone_temp_0").values()}


def test_a_rejection_counts_against_the_class_and_those_below(workshop: Workshop) -> None:
    workshop.decide(REJECT, typed("Temperature_Sensor", "zone_temp_1"))
    assert "Temperature" not in workshop.first("zone_temp_0")
    why = workshop.ranked("zone_temp_0")["Zone_Temperature_Sensor"].why
    assert why == 'name: "zone_temp_0"; against: 1 like it was rejected'


def test_reopening_unteaches(workshop: Workshop) -> None:
    before = workshop.ranked("zone_temp_0")
    for verdict in (REJECT, REOPEN):
        workshop.decide(verdict, typed("Zone_Temperature_Sensor", "zone_temp_1"))
    assert workshop.ranked("zone_temp_0") == before


def test_an_undo_unteaches(workshop: Workshop) -> None:
    state, before = workshop.state, workshop.ranked("zone_temp_0")
    workshop.decide(ACCEPT, typed("Alarm_Sensor", "zone_temp_1"))
    assert workshop.ranked("zone_temp_0") != before
    workshop.state, workshop.decisions = state, []
    assert workshop.ranked("zone_temp_0") == before


def test_a_similar_name_teaches_unless_it_differs_in_a_telling_word(workshop: Workshop) -> None:
    workshop.decide(ACCEPT, typed("Occupancy_Sensor", "qx_east_1"))
    assert workshop.first("qx_west_1") == "Occupancy_Sensor"
    assert workshop.ranked("qx_west_1")["Occupancy_Sensor"].why != "no evidence"
    assert workshop.first("qx_east_flow_1") == "Flow_Sensor"


def test_nameless_instances_learn_from_their_properties_alone() -> None:
    data = [*typed("Sensor", "1", "2", "3"), *((ex(n), ex("p"), literal("0")) for n in "12")]
    workshop = Workshop(SENSORS, data)
    workshop.decide(ACCEPT, typed("Valve_Sensor", "1"))
    assert workshop.first("2") == "Valve_Sensor"
    assert workshop.ranked("3")["Valve_Sensor"].confidence is Confidence.NO_EVIDENCE


def test_properties_are_learned_from_links_and_not_claimed_of_strangers() -> None:
    ontology = below("related", "made", "owns", relation=RDFS.subPropertyOf)
    workshop = Workshop(ontology, [(ex(f"a{n}"), ex("related"), ex(f"b{n}")) for n in range(5)])
    workshop.decide(ACCEPT, [(ex(f"a{n}"), ex("owns"), ex(f"b{n}")) for n in (1, 2, 3)])
    ranked = workshop.ranker.rank(workshop.choices("a0", "all"), workshop.evidence)
    owned = {s.object: s.score for each in ranked for s in each if s.predicate == ex("owns")}
    assert owned.pop(ex("b0")) > 2 * max(owned.values())


def test_evidence_stays_bounded_and_varied_after_a_bulk_decision(monkeypatch) -> None:
    monkeypatch.setattr("narrower.ranking.memory.MOST_EXAMPLES", 10)
    many = [f"temp_{n}" for n in range(30)]
    workshop = Workshop(SENSORS, typed("Sensor", "rare", *many))
    workshop.decide(ACCEPT, [*typed("Flow_Sensor", "rare"), *typed("Temperature_Sensor", *many)])
    examples = workshop.evidence.examples()
    assert len(examples) == 10
    assert (ex("rare"),) in {example.nodes for example in examples}
