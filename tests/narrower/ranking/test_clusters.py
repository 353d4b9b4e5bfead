from narrower.ranking import Cluster, look_alikes
from narrower.rdf.terms import Term
from tests.narrower.ranking.workshop import SENSORS, Workshop, ex, typed

TEMPS = ("temperature_1", "temperature_2", "temperature_broken_3", "temperature_4")


def clusters(workshop: Workshop, sizes: dict[Term, int] | None = None) -> list[Cluster]:
    return look_alikes(workshop.ranker, workshop.choices(), workshop.evidence, sizes)


def test_the_largest_comes_first_with_its_odd_member_on_top() -> None:
    found = clusters(Workshop(SENSORS, typed("Sensor", "flow_1", *TEMPS)))
    assert [(c.term, c.size) for c in found] == [
        (ex("Temperature_Sensor"), 4),
        (ex("Flow_Sensor"), 1),
    ]
    assert found[0].members[0].subject == ex("temperature_broken_3")
    assert found[0].typical.why.startswith('name: "temperature_')


def test_the_same_class_on_other_grounds_is_another_cluster() -> None:
    found = clusters(Workshop(SENSORS, typed("Sensor", "valve_1", "valve_2", "vlv_1")))
    assert [(c.term, c.size) for c in found] == [(ex("Valve_Sensor"), 2), (ex("Valve_Sensor"), 1)]


def test_instances_without_evidence_are_grouped_by_likeness() -> None:
    found = clusters(Workshop(SENSORS, typed("Sensor", "qx_1", "qx_2", "kj_1")))
    assert [cluster.size for cluster in found] == [2, 1]


def test_one_instance_may_stand_for_many() -> None:
    found = clusters(Workshop(SENSORS, typed("Sensor", "flow_1", *TEMPS)), {ex("flow_1"): 900})
    assert [cluster.size for cluster in found] == [900, 4]
