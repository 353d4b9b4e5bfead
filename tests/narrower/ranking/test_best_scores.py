import numpy as np

from narrower.ranking import best_scores


def test_examples_vary_their_reason_but_not_at_the_price_of_a_weak_one():
    rows = np.zeros(4, best_scores._ROW)
    rows["subject"], rows["ground"], rows["score"] = [1, 2, 3, 4], [7, 7, 8, 9], [90, 80, 60, 10]
    assert best_scores.leaders(rows)["subject"].tolist() == [1, 3, 2, 4]
