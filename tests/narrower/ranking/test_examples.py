"""Learning from decisions over whole records, and from the data's own precedents."""

import pytest

from narrower import KnowledgeBase
from narrower.plans import Plan, Step
from narrower.ranking import Confidence
from tests.narrower.ranking.upgrades import TRUSTED, kinds, opened, suggested, upgraded
from tests.turtle import dataset, term, triple

OLD, ADDED = ":Work a owl:Class .", kinds("Work", "K1", "K2", "K3")
TITLES = [
    "Quay",
    "Mill",
    "Dawn",
    "Storm",
    "Harbour",
    "Nets",
    "Gulls",
    "Tide",
    "Ferry",
    "Light",
    "Dunes",
    "Pier",
]


def works(describe):
    return "".join(
        f':work{n} a :Work ; rdfs:label "{title}" ; {describe(n)} . '
        for n, title in enumerate(TITLES)
    )


def decide(kb, accept=(), reject=(), kind=":K2"):
    kb.decide(
        accept=[triple(f":work{n} a {kind}") for n in accept],
        reject=[triple(f":work{n} a {kind}") for n in reject],
    )


def test_a_serial_number_is_no_likeness():
    kb = upgraded(OLD, ADDED, works(lambda n: f":issued {':once' if n < 6 else ':weekly'}"))
    decide(kb, accept=(0, 1, 2))
    monograph, serial = (suggested(kb, name)["K2"] for name in (":work5", ":work9"))
    assert serial.confidence not in TRUSTED
    assert monograph.score > 2 * serial.score


def test_three_accepts_make_nothing_sure_where_records_cannot_be_told_apart():
    kb = upgraded(OLD, ADDED, "".join(f":work{n} a :Work . " for n in range(20)))
    decide(kb, accept=(0, 1, 2))
    assert suggested(kb, ":work9")["K2"].confidence is Confidence.UNSURE


@pytest.mark.parametrize(("decided", "is_likely"), [(10, False), (30, True)])
def test_which_path_tells_is_learned(decided, is_likely):
    """Among many traits, one that five records share may still be chance."""
    titles = [TITLES[n % 11] for n in range(decided)] + [TITLES[-1]] * 2
    data = "".join(
        f""":work{n} a :Work ; rdfs:label "{titles[n]}" ; :by :artist{n % 3} ;
            :made [ :how "{"zyx" if n % 2 else "qrs"}" ] . """
        for n in range(decided + 2)
    )
    kb = upgraded(OLD, ADDED, data)
    decide(kb, accept=range(1, decided, 2), reject=range(0, decided, 2))
    unlike, alike = (suggested(kb, f":work{decided + n}")["K2"] for n in (0, 1))
    half = decided // 2
    assert alike.why.startswith(f'made \u203a how: "zyx" (accepted for {half} of {half} such)')
    assert (alike.confidence in TRUSTED) == is_likely
    assert unlike.score < alike.score / 3


def test_rejections_for_records_of_another_class_say_nothing():
    old = kinds("Thing", "Work", "Person")
    data = works(lambda n: ':how "zyx"') + "".join(f":p{n} a :Person . " for n in range(20))
    kb = upgraded(old, kinds("Work", "K1", "K2") + kinds("Person", "K3"), data)
    decide(kb, accept=(0, 1, 2))
    before = suggested(kb, ":work9")["K2"].score
    kb.decide(reject=[triple(f":p{n} a :K2") for n in range(20)])
    assert suggested(kb, ":work9")["K2"].score == before


def test_rejections_of_a_match_count_against_it_in_other_records():
    kb = upgraded(OLD, kinds("Work", "Atlas", "Score"), works(lambda n: ':shelf "atlas"'))
    before = suggested(kb, ":work11")["Atlas"].score
    decide(kb, reject=range(5), kind=":Atlas")
    assert suggested(kb, ":work11")["Atlas"].score < 0.25 < 0.5 < before


def test_records_that_came_with_the_term_are_precedents():
    data = works(lambda n: f':how "{"zyx" if n % 2 else "qrs"}"')
    data += "".join(f":work{n} a :K2 . " for n in (1, 3, 5, 7))
    ranked = suggested(opened(OLD + ADDED, data), ":work9")
    assert next(iter(ranked)) == "K2"
    assert ranked["K2"].why.startswith('how: "zyx" (true of 4 of 4 such)')
    assert suggested(opened(OLD + ADDED, data), ":work8")["K2"].score < ranked["K2"].score / 2


def test_values_are_learned_too():
    old, added = ":a a skos:Concept .", kinds("a", "c1", "c2", relation="skos:broader")
    kb = upgraded(old, added, works(lambda n: f"dct:subject :a ; :by :artist{n % 2}"))
    kb.decide(accept=[triple(f":work{n} dct:subject :c{n % 2 + 1}") for n in range(8)])
    firsts = [next(kb.suggestions(instance=term(name))).object for name in (":work8", ":work9")]
    assert firsts == [term(":c1"), term(":c2")]


@pytest.mark.parametrize(("accepted", "is_sure"), [(4, False), (12, True)])
def test_a_value_is_sure_only_after_many_records_just_like_it(accepted, is_sure):
    old, added = ":a a skos:Concept .", kinds("a", "mill", "quay", relation="skos:broader")
    titles = ["Mill"] * 13 + ["Dawn"] * 13
    data = "".join(f':w{n} dct:subject :a ; rdfs:label "{t}" . ' for n, t in enumerate(titles))
    kb = upgraded(old, added, data)
    kb.decide(accept=[triple(f":w{n} dct:subject :mill") for n in range(accepted)])
    best = suggested(kb, ":w12")["mill"]
    assert best.score > 0.97
    assert (best.confidence is Confidence.SURE) == is_sure


def test_an_example_is_read_without_its_own_answer():
    """Else it would seem to have named the value that it was given, and teach nothing."""
    old, added = ":a a skos:Concept .", kinds("a", "mill", "quay", relation="skos:broader")
    kb = upgraded(old, added, "".join(f":w{n} dct:subject :a . " for n in range(40)))
    kb.decide(
        accept=[triple(f":w{n} dct:subject :mill") for n in range(30)],
        reject=[triple(f":w{n} dct:subject :quay") for n in range(30)],
    )
    assert suggested(kb, ":w35")["mill"].score > 0.6


def test_a_word_of_a_serial_iri_is_no_reason_beside_a_label():
    data = "".join(
        f':{"OMIM" if n % 2 else "ORPHA"}_{n} a :Work ; rdfs:label "{title}" . '
        for n, title in enumerate(TITLES)
    )
    kb = upgraded(OLD, ADDED, data)
    kb.decide(
        accept=[triple(f":OMIM_{n} a :K2") for n in (1, 3, 5, 7)],
        reject=[triple(f":ORPHA_{n} a :K2") for n in (0, 2, 4, 6)],
    )
    alike, unlike = (suggested(kb, name)["K2"] for name in (":OMIM_9", ":ORPHA_8"))
    assert alike.score > unlike.score
    assert "omim" not in alike.why


def test_a_record_on_a_retired_term_is_expected_to_have_one_of_its_successors():
    kb = KnowledgeBase(dataset(kinds("Work", "Old")), dataset(":x a :Old ."))
    plan = Plan(tuple(Step("ask", term(":Old"), term(new)) for new in (":Oil", ":Ink")))
    kb.upgrade(dataset(kinds("Work", "Oil", "Ink", "Chalk")), plan=plan)
    scores = {name: each.score for name, each in suggested(kb, ":x").items()}
    assert scores["Oil"] == scores["Ink"] > 0.4


def test_a_long_shot_has_the_same_score_in_its_question_as_on_its_row():
    old = ":adults a skos:Concept ."
    added = kinds("adults", "woman", "old", relation="skos:broader")
    added += ':woman skos:prefLabel "woman" . :old skos:prefLabel "woman, old" .'
    kb = upgraded(old, added, ':x dct:subject :adults ; rdfs:label "A Woman" .')
    kb.decide(accept=[triple(":x dct:subject :woman")])
    [question], on_row = kb.questions(), suggested(kb, ":x")["old"]
    assert on_row.confidence is Confidence.NO_EVIDENCE
    assert question.expected == pytest.approx(on_row.score, abs=0.001)
