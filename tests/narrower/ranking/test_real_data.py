import pytest

from benchmarks.ranking.corpus import buildings
from benchmarks.ranking.measures import accuracy, first_suggestions, marks
from narrower.ranking import Confidence, Ranker
from tests.shared import DATA, needs_shared


@needs_shared
@pytest.mark.slow
def test_the_true_class_comes_first_in_a_real_building() -> None:
    [soda] = buildings(DATA, ("soda-1.2",))
    ranker = Ranker(soda.state.schema, soda.glossary)
    assert accuracy(soda, (s.triple for s in first_suggestions(ranker, soda))).by_instance > 0.82

    taught = soda.with_accepted(0.1, seed=0)
    firsts = first_suggestions(ranker, taught)
    counts = marks(taught, firsts)
    assert accuracy(taught, (s.triple for s in firsts)).by_instance > 0.97
    assert counts[Confidence.SURE, True] > len(firsts) / 2
    assert counts[Confidence.SURE, False] < counts[Confidence.SURE, True] / 20
