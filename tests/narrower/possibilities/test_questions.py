import pytest

from narrower import BadInput, KnowledgeBase
from tests.turtle import dataset, short

OLD = """
    :Thing a owl:Class . :Person rdfs:subClassOf :Thing . :Work rdfs:subClassOf :Thing .
    :Print rdfs:subClassOf :Work . :Portrait rdfs:subClassOf :Work .
    :Impression owl:equivalentClass :Print . :by a rdf:Property .
"""
NEW = f"""{OLD}
    :Etching rdfs:subClassOf :Print . :Radierung owl:equivalentClass :Etching .
    :Aquatint rdfs:subClassOf :Etching . :PortraitPrint rdfs:subClassOf :Print, :Portrait .
    :Molecule rdfs:subClassOf :Thing . :Gene rdfs:subClassOf :Molecule .
    :etchedBy rdfs:subPropertyOf :by .
"""
DATA = """
    :x1 a :Print ; :by :x5 . :x2 a :Print . :x3 a :Impression . :x4 a :Print, :Portrait .
    :x5 a :Person .
"""


@pytest.fixture
def kb(either_form):
    return upgraded(DATA)


def upgraded(data):
    kb = KnowledgeBase(dataset(OLD), dataset(data))
    kb.upgrade(dataset(NEW))
    return kb


def outline(kb):
    return {
        (q.stated and short(q.stated), q.highest and short(q.highest), q.size): {
            " ".join(sorted(map(short, (o.term, *o.equivalents)))): o.possible for o in q.options
        }
        for q in kb.questions()
    }


def test_questions_are_by_what_is_stated_and_long_shots_by_their_highest_term(kb):
    assert outline(kb) == {
        (":Print", None, 4): {":Etching :Radierung": 4, ":Aquatint": 4, ":PortraitPrint": 1},
        (":Portrait", None, 1): {":PortraitPrint": 1},
        (":by", None, 1): {":etchedBy": 1},
        (None, ":Molecule", 5): {":Molecule": 5, ":Gene": 5},
    }


def test_every_refinement_counts_in_exactly_one_question(kb):
    assert sum(question.possible for question in kb.questions()) == kb.count()


def test_an_accepted_option_asks_the_next_question(kb):
    kb.accept(":x1", "a", ":Radierung")
    kb.reject(":x5", "a", ":Gene")
    found = outline(kb)
    assert found[":Radierung", None, 1] == {":Aquatint": 1}
    assert found[":Print", None, 3][":Aquatint"] == 3
    assert found[None, ":Molecule", 5] == {":Molecule": 5, ":Gene": 4}


def test_an_expected_number_is_the_sum_of_the_listings_scores():
    kb = upgraded(f'{DATA} :x2 rdfs:label "An aquatint of the quay" .')
    [prints] = [q for q in kb.questions() if q.stated and short(q.stated) == ":Print"]
    for option in prints.options:
        scores = [s.score for s in kb.suggestions() if s.object == option.term]
        assert option.expected == pytest.approx(sum(scores), abs=1e-4)
    assert prints.expected == pytest.approx(sum(option.expected for option in prints.options))
    assert [o.expected for o in prints.options] == sorted(o.expected for o in prints.options)[::-1]


def test_a_long_shot_that_joins_is_placed_by_its_evidence_and_not_by_its_size():
    people = "".join(f":p{n} a :Person ." for n in range(3000))
    prints = "".join(f":w{n} a :Print ." for n in range(20))
    first, second, *_ = upgraded(f'{people} {prints} :p1 rdfs:label "A gene" .').questions()
    assert (short(first.stated), short(second.highest)) == (":Print", ":Molecule")
    assert second.expected > first.expected


def test_a_long_shot_with_real_evidence_joins_the_questions():
    assert [q.is_long_shot for q in upgraded(DATA).questions()] == [False, False, False, True]
    found = upgraded(f'{DATA} :gene1 a :Person ; rdfs:label "Gene" .').questions()
    [joined] = [question for question in found if question.highest]
    assert (joined.is_long_shot, short(joined.stated)) == (False, ":Thing")


def test_advice_counts_as_evidence_under_its_name_until_it_is_withdrawn(kb, tmp_path):
    def best():
        return next(kb.suggestions(instance=":x2", top=1))

    kb.advise([(":x2", "a", ":Aquatint", 0.95)], name="the eye")
    assert (short(best().object), "the eye" in best().why) == (":Aquatint", True)
    (table := tmp_path / "a.csv").write_text("subject,predicate,object,score\n:x2,a,:Gene,1")
    kb.advise(table, name="the eye")
    assert short(best().object) == ":Gene"
    assert not any(question.is_long_shot for question in kb.questions())
    kb.advise([], name="the eye")
    assert "the eye" not in best().why
    with pytest.raises(BadInput, match="a number from 0 to 1"):
        kb.advise([(":x2", "a", ":Gene", "high")], name="the eye")
