import pytest

from narrower import Conflict, KnowledgeBase
from narrower.plans import Plan, Step
from tests.drivers import ADULT, CHILD, DATA, DRIVES, FIRST, HAULS, LORRY, SECOND
from tests.turtle import dataset, short, term, triple


def upgraded(second=SECOND, plan=None, **options):
    kb = KnowledgeBase(dataset(FIRST), dataset(DATA), **options)
    kb.upgrade(dataset(second), plan=plan)
    return kb


def bobs(kb, kind="conditional"):
    found = [each for each in kb.possible(kind, instance=":bob") if each.object == term(":car")]
    return [short(each.predicate) for each in found]


def test_it_is_a_kind_of_its_own_and_stands_as_false():
    kb, plain = upgraded(), upgraded(conditional=False)
    assert bobs(kb) == [":drives", ":hauls"]
    assert kb.count("conditional") == 4
    assert kb.count("conditional", top=1) == len(list(kb.suggestions("conditional", top=1))) == 2
    assert kb.count("conditional", predicate=":hauls", object=":car") == 2
    assert kb.standing(*triple(DRIVES)) == "false"
    assert kb.conditions(*triple(HAULS)) == [triple(ADULT), triple(LORRY)]
    assert list(kb.possible("all")) == list(plain.possible("all"))
    assert plain.count("conditional") == 0


@pytest.mark.parametrize(
    ("decisions", "conditional", "refinements"),
    [
        ({"accept": [ADULT]}, [":hauls"], [":drives"]),
        ({"accept": [LORRY]}, [":drives", ":hauls"], []),
        ({"accept": [ADULT, LORRY]}, [], [":drives", ":hauls"]),
        ({"accept": [CHILD]}, [], []),
        ({"reject": [LORRY]}, [":drives"], []),
        ({"reject": [DRIVES]}, [], []),
        ({"accept": [ADULT], "reject": [DRIVES]}, [], []),
        ({"accept": [DRIVES]}, [":hauls"], []),
        ({"accept": [HAULS, ADULT]}, [], []),
    ],
)
def test_it_follows_the_decisions(decisions, conditional, refinements):
    kb = upgraded()
    kb.decide(**{verdict: map(triple, texts) for verdict, texts in decisions.items()})
    assert (bobs(kb), bobs(kb, "refinement")) == (conditional, refinements)


def test_accepting_it_states_its_conditions_or_nothing():
    kb = upgraded()
    before = set(kb.quads())
    with pytest.raises(Conflict, match="disjoint"):
        kb.decide(accept=[triple(HAULS), triple(CHILD)])
    assert set(kb.quads()) == before
    kb.accept(*triple(HAULS))
    assert {q[:3] for q in set(kb.quads()) - before} == set(map(triple, (HAULS, ADULT, LORRY)))


def test_only_reopening_it_brings_it_back():
    kb = upgraded()
    kb.reject(*triple(ADULT))
    with pytest.raises(Conflict, match="does not fit"):
        kb.decide(reopen=[triple(DRIVES)])
    kb.decide(reopen=[triple(ADULT)])
    assert bobs(kb) == []
    kb.decide(reopen=[triple(HAULS)])
    assert bobs(kb) == [":drives", ":hauls"]


def test_a_table_of_possible_triples_still_refuses_what_does_not_fit():
    with pytest.raises(Conflict, match="does not fit"):
        KnowledgeBase(dataset(SECOND), dataset(DATA), possible=[triple(ADULT), triple(DRIVES)])


def test_an_upgrade_tests_the_fit_again():
    kb = upgraded()
    kb.upgrade(dataset(SECOND.replace("rdfs:domain :Adult", "rdfs:domain :Person")))
    assert (bobs(kb), bobs(kb, "refinement")) == ([":hauls"], [":drives"])
    kb.upgrade(dataset(SECOND))
    assert (bobs(kb), bobs(kb, "refinement")) == ([":drives", ":hauls"], [])


@pytest.mark.parametrize(
    "needs",
    [
        "rdfs:domain [ owl:unionOf ( :Adult :Child ) ]",
        "secure:domainIncludes :Adult",
        "rdfs:domain :Adult, :Child",
        "rdfs:domain :Vehicle",
    ],
)
def test_a_choice_a_contradiction_or_a_false_class_gives_none(needs):
    assert bobs(upgraded(SECOND.replace("rdfs:domain :Adult", needs))) == []


def test_its_other_parents_turn_possible_with_it():
    second = f"{SECOND} :drives rdfs:subPropertyOf :controls . :controls rdfs:domain :Adult ."
    kb = upgraded(second)
    kb.upgrade(dataset(second))
    assert bobs(kb) == [":drives", ":hauls"]
    kb.accept(*triple(ADULT))
    assert set(bobs(kb, "all")) == {":controls", ":drives"}


def test_a_successor_that_a_plan_asks_about_waits_too():
    second = SECOND.replace("rdfs:subPropertyOf :uses ;", "")
    assert bobs(upgraded(second)) == []
    plan = Plan((Step("ask", term(":uses"), term(":drives")),))
    assert bobs(upgraded(second, plan)) == [":drives", ":hauls"]
