import pytest

from benchmarks.ranking.corpus import buildings
from benchmarks.ranking.measures import accuracy, first_suggestions, precision, recall
from benchmarks.ranking.trials import Trial
from narrower.ranking import Confidence, Ranker
from tests.shared import DATA, needs_shared


@needs_shared
@pytest.mark.slow
def test_decisions_make_a_real_building_sure() -> None:
    [soda] = buildings(DATA.parent, ("soda-1.2",))
    ranker, taught = Ranker(soda.state.schema, soda.glossary), Trial.of(soda).after_a_share(seed=0)
    firsts = first_suggestions(ranker.model(taught.evidence), taught)
    assert accuracy(firsts) > 0.96
    assert recall(firsts) > 0.9
    assert precision(firsts, [Confidence.SURE]) > 0.98
