"""The arithmetic of learning from decisions."""

import numpy as np
import pytest

from narrower.ranking.learning import BANDS, CIRCLES, Tally, learned
from narrower.ranking.weights import shipped


def after(prior, weights=None, **tallies):
    measures = {"outcomes": np.ones(1)}
    for name in (*BANDS, *CIRCLES):
        measures |= Tally(*np.array([tallies.get(name, (0, 0, 0))], float).T).named(name)
    return learned(np.array([prior]), measures, shipped().learning | (weights or {}))[0]


@pytest.mark.parametrize("prior", [0.001, 0.3, 0.9])
def test_decisions_that_go_as_expected_change_nothing(prior):
    assert after(prior) == pytest.approx(prior)
    as_expected = dict.fromkeys((*BANDS, *CIRCLES), (10 * prior, 10 * prior, 10))
    assert after(prior, **as_expected) == pytest.approx(prior)


def test_among_equal_scores_it_is_the_usual_estimate():
    weights = {"alike": 2, "rising": 0}
    assert after(0.2, weights, alike=(8, 2, 10)) == pytest.approx((8 + 2 * 0.2) / (10 + 2))


def test_accepts_that_their_names_explain_say_little_of_a_record_without_the_name():
    assert after(0.01, peers=(10, 9, 10)) < 0.2 < after(0.01, peers=(10, 0.1, 10))
