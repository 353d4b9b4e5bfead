"""Scoring in bulk, and advice."""

import pytest

from narrower.decisions.decision import Verdict
from narrower.errors import BadInput
from narrower.possibilities.dimensions import CLASSES
from narrower.ranking import Advice, Case, Confidence, Ground, GroundKind, MemoryEvidence
from narrower.rdf.paths import Path
from narrower.rdf.terms import literal
from narrower.rdf.vocabulary import RDF
from tests.narrower.ranking.workshop import SENSORS, Workshop, ex, typed

NAMES = ["flow_1", "flow_2", "zone_temp_1", "qx_1", "kj_1", "kj_2", "mw_1", "vb_1"]


@pytest.fixture
def workshop():
    notes = [(ex(name), ex("note"), literal(f"On the valve {name[-1]}")) for name in NAMES[4:6]]
    return Workshop(SENSORS, [*typed("Sensor", *NAMES), *notes])


def scores(workshop, names, advice=(), **options):
    state, evidence = workshop.state, MemoryEvidence(workshop.state, workshop.decisions, advice)
    profiles = {name: state.population.profile(ex(name)) for name in names}
    cases = [
        Case(CLASSES, (ex(name),), profile.basis.certain(state.schema), profile.classes)
        for name, profile in profiles.items()
    ]
    return list(workshop.ranker.model(evidence).score(cases, evidence, **options))


def advice(name, score):
    return Advice((ex(name), RDF.type, ex("CO_Sensor")), score, "sorter")


def test_any_split_gives_the_same_scores(workshop):
    workshop.decide(Verdict.ACCEPT, typed("Alarm_Sensor", "flow_1"))
    assert scores(workshop, NAMES) == [scores(workshop, [name])[0] for name in NAMES]


def test_the_scores_that_are_left_out_can_be_had_unexplained(workshop):
    [every], [best] = scores(workshop, ["flow_1"]), scores(workshop, ["flow_1"], top=3, least=0.3)
    terms = workshop.state.schema.classes.terms
    assert [scored.term for scored in best] == [ex("Flow_Sensor")]
    assert {terms[n]: s for n, s in zip(*best.of_all(), strict=True)} == {
        scored.term: scored.score for scored in every
    }


def test_records_with_the_same_evidence_share_a_ground(workshop):
    [first], [second] = scores(workshop, ["kj_1", "kj_2"], top=1)
    assert first.why != second.why
    assert first.ground == second.ground == Ground(GroundKind.WORDS, Path.of(ex("note")), "valve")
    assert Ground.parse(first.ground.text) == first.ground


@pytest.mark.parametrize("text", ["", "7", '["words"]', '["no", "", "", 0]', '["words", 1, 2, 3]'])
def test_what_names_no_ground_is_refused(text):
    with pytest.raises(BadInput):
        Ground.parse(text)


def test_advice_is_evidence_under_its_advisers_name(workshop):
    [[best]] = scores(workshop, ["qx_1"], [advice("qx_1", 1.0)], top=1)
    assert (best.term, best.confidence) == (ex("CO_Sensor"), Confidence.LIKELY)
    assert best.why == "sorter gives it 100%"


def test_advice_against_is_no_reason_for(workshop):
    doubt = Advice((ex("flow_1"), RDF.type, ex("Flow_Sensor")), 0.02, "sorter")
    [[plain]], [[doubted]] = (scores(workshop, ["flow_1"], a, top=1) for a in ([], [doubt]))
    assert doubted.score < plain.score / 2
    assert doubted.reasons == plain.reasons
    assert [reason.text for reason in doubted.against] == ["sorter gives it 2%"]


def test_an_adviser_that_was_wrong_is_believed_less(workshop):
    workshop.decide(Verdict.REJECT, typed("CO_Sensor", "kj_1", "mw_1", "vb_1"))
    given = [advice(name, 1.0) for name in ("qx_1", "kj_1", "mw_1", "vb_1")]
    [[best]] = scores(workshop, ["qx_1"], given, top=1)
    assert best.score == pytest.approx(0.45)
