"""A question's instances in groups, by their best option and the evidence that they share."""

from typing import NamedTuple

import numpy as np

from narrower.arrays import Numbers, combinations, pair_keys
from narrower.possibilities.question_codes import terms_in
from narrower.possibilities.question_tally import WHOLE
from narrower.ranking.best_scores import CONFIDENCES, are_likely
from narrower.ranking.suggestion import Confidence


class ScoreGroup(NamedTuple):
    term: int
    """The number of its members' best option."""
    ground: int
    confidence: Confidence
    """The least that any member has. Likely and unsure ones are never in one group."""
    expected: float
    members: Numbers
    """The numbers of subject and other end. The lowest score, so the least typical, is first."""


def firsts(rows: Numbers) -> Numbers:
    """The score of each instance's or pair's best option, among one question's best scores."""
    pairs = pair_keys(rows["subject"], rows["other"])
    order = np.lexsort((rows["place"], pairs))
    best: Numbers = rows.take(order[np.diff(pairs[order], prepend=-1) != 0])
    return best


def grouped(best: Numbers) -> list[ScoreGroup]:
    """Group what `firsts` gives by option, ground and whether it is likely.

    The likely groups come first, and then the highest expected numbers.
    """
    if not len(best):
        return []
    terms, likely = terms_in(best["option"]), are_likely(best)
    grounds = np.unique(best["ground"], return_inverse=True)[1]
    examples, group = combinations(terms, grounds, likely)
    order = np.lexsort((best["subject"], best["score"], group))
    starts = np.searchsorted(group[order], np.arange(len(examples) + 1))
    members = np.column_stack([best["subject"], best["other"]]).astype(np.int64)[order]
    least = np.maximum.reduceat(best["confidence"][order], starts[:-1])
    expected = np.bincount(group, best["score"]) / WHOLE
    columns = (terms[examples], best["ground"][examples], least, expected, starts[:-1], starts[1:])
    ranked = np.lexsort((-expected, ~likely[examples]))
    return [
        ScoreGroup(term, ground, CONFIDENCES[confidence], total, members[start:stop])
        for term, ground, confidence, total, start, stop in zip(
            *(column[ranked].tolist() for column in columns), strict=True
        )
    ]
