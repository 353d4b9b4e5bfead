"""Examples 2 to 9 of the specificity paper, rebuilt from its text."""

import pytest

from narrower import KnowledgeBase
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.intervals import Interval
from tests.turtle import dataset, short


def knowledge_base(schema, data, possible=()):
    return KnowledgeBase(dataset(schema), dataset(data), possible=[t.split() for t in possible])


def possible(kb):
    return {" ".join(map(short, found.triple)) for found in kb.possible("all")}


def standing(kb, triple):
    return kb.standing(*triple.split())


def test_example_2_what_was_false_stays_false():
    kb = knowledge_base(
        ":Mammal a rdfs:Class . :Amphibian a rdfs:Class .",
        ":Whale a :Mammal . :Frog a :Amphibian .",
    )
    kb.upgrade(
        dataset(
            ":Mammal rdfs:subClassOf :Animal . :Amphibian rdfs:subClassOf :Animal ."
            ":LayEggs rdfs:subClassOf :Animal ."
        )
    )
    assert possible(kb) == {":Whale a :LayEggs", ":Frog a :LayEggs"}
    assert standing(kb, ":Whale a :Amphibian") == standing(kb, ":Frog a :Mammal") == "false"


def test_examples_3_and_4_a_lost_certainty_takes_its_subclasses_with_it():
    kept = """
        :FullTimePermanentEmployee rdfs:subClassOf :PermanentEmployee .
        :TechnicalStaff rdfs:subClassOf :UniversityEmployee .
        :Professor rdfs:subClassOf :UniversityEmployee .
    """
    kb = knowledge_base(
        kept + ":UniversityEmployee rdfs:subClassOf :PermanentEmployee .",
        ":John a :UniversityEmployee .",
        [":John a :FullTimePermanentEmployee", ":John a :TechnicalStaff", ":John a :Professor"],
    )
    assert standing(kb, ":John a :PermanentEmployee") == "certain"
    kb.upgrade(dataset(kept))
    assert standing(kb, ":John a :PermanentEmployee") == "false"
    assert possible(kb) == {":John a :TechnicalStaff", ":John a :Professor"}


@pytest.mark.parametrize(("direct", "expected"), [(False, set()), (True, {":o a :C"})])
def test_example_5_a_sequence_differs_from_one_step(direct, expected):
    kb = knowledge_base(":A a rdfs:Class . :B a rdfs:Class .", ":o a :A .")
    kb.upgrade(dataset(":C rdfs:subClassOf :A, :B ."))
    assert possible(kb) == set()
    kb.upgrade(dataset(":C rdfs:subClassOf :A ."), direct=direct)
    assert possible(kb) == expected


def test_example_6_distances():
    old = ":B rdfs:subClassOf :A ."
    kb = knowledge_base(old, ":o1 a :B .")
    new = ":C rdfs:subClassOf :B . :D rdfs:subClassOf :B . :E rdfs:subClassOf :D ."
    kb.upgrade(dataset(old + new + ":F rdfs:subClassOf :C, :E ."))
    distances = [(short(found.object), found.distance) for found in kb.possible()]
    assert distances == [(":C", 1), (":D", 1), (":E", 2), (":F", 2)]


class TestExample7:
    SHOWN = (":Employee", ":Student", ":Postgraduate")

    @pytest.fixture
    def kb(self):
        kb = knowledge_base(":Person a rdfs:Class .", ":John a :Person .")
        kb.upgrade(
            dataset("""
                :Employee rdfs:subClassOf :Person . :Manager rdfs:subClassOf :Employee .
                :Student rdfs:subClassOf :Person . :Postgraduate rdfs:subClassOf :Student .
                :PhD_Student rdfs:subClassOf :Postgraduate .
            """)
        )
        assert kb.count() == 5
        return kb

    def test_rejecting_all(self, kb):
        kb.decide(reject=list(kb.possible()))
        assert possible(kb) == set()

    def test_rejecting_the_three_shown_rejects_all(self, kb):
        kb.decide(reject=[(":John", "a", class_) for class_ in self.SHOWN])
        assert possible(kb) == set()

    def test_accepting_one_and_rejecting_another(self, kb):
        kb.decide(accept=[(":John", "a", ":Postgraduate")], reject=[(":John", "a", ":Employee")])
        assert possible(kb) == {":John a :PhD_Student"}
        assert standing(kb, ":John a :Student") == "certain"

    def test_unlike_in_the_paper_accepting_rejects_nothing(self, kb):
        kb.accept(":John", "a", ":Postgraduate")
        assert possible(kb) == {":John a :PhD_Student", ":John a :Employee", ":John a :Manager"}


def test_example_8_looking_a_class_up_in_intervals():
    edges = [("B", "E"), ("C", "K"), ("K", "E"), ("D", "E"), ("L", "E"), ("M", "A")]
    hierarchy = Hierarchy("ABCDEKLM", edges)
    intervals = [Interval("A", None), Interval("E", ("B", "C", "D"))]
    assert [interval.contains("K", hierarchy) for interval in intervals] == [False, True]
    assert not any(interval.contains("L", hierarchy) for interval in intervals)


def test_example_9_algorithm_1_step_by_step():
    old = """
        :Car a rdfs:Class . :Vehicle a rdfs:Class . :LoadCarryingVehicle rdfs:subClassOf :Vehicle .
        :drives rdfs:domain :Person ; rdfs:range :Car .
        :uses rdfs:domain :Person ; rdfs:range :Car .
        :worksAt rdfs:domain :Person ; rdfs:range :Organization .
        :relatedTo rdfs:domain :Person ; rdfs:range :Organization .
    """
    kb = knowledge_base(
        old,
        ":Fiat_1 a :Car . :Bob :drives :BMW_1 ; :worksAt :FORTH . :Alice :worksAt :CSD .",
        [":Fiat_1 a :Vehicle", ":Bob :uses :BMW_1", ":Alice :worksAt :FORTH"],
    )
    new = """
        :Car rdfs:subClassOf :Vehicle . :Van rdfs:subClassOf :Car . :Jeep rdfs:subClassOf :Car .
        :Adult rdfs:subClassOf :Person .
        :Institute rdfs:subClassOf :Organization . :University rdfs:subClassOf :Organization .
        :drives rdfs:subPropertyOf :uses . :worksAt rdfs:subPropertyOf :relatedTo .
        :paidFrom rdfs:subPropertyOf :worksAt .
    """
    kb.upgrade(dataset(old + new))
    vans = {":Fiat_1 a :Van", ":BMW_1 a :Van"}
    others = {
        *(f"{car} a :Jeep" for car in (":Fiat_1", ":BMW_1")),
        *(f"{person} a :Adult" for person in (":Bob", ":Alice")),
        *(f"{o} a {c}" for o in (":CSD", ":FORTH") for c in (":Institute", ":University")),
        ":Alice :paidFrom :CSD",
        ":Bob :paidFrom :FORTH",
    }
    assert possible(kb) == vans | others

    kb.upgrade(dataset(old + new + ":Van rdfs:subClassOf :LoadCarryingVehicle ."))
    assert possible(kb) == others
