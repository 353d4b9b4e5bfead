"""What curators decided for instances of the same likeness."""

from collections.abc import Iterable

import numpy as np

from narrower.possibilities.desk import Verdict
from narrower.ranking.evidence import Precedent
from narrower.ranking.lexicon import Shortlist
from narrower.ranking.weights import Floats
from narrower.schema.hierarchy import Hierarchy

_DOUBT = 0.15
"""Counted as a vote for something else, so that one decision says less than ten."""


class Votes:
    """For each concept, how often it was accepted and rejected."""

    def __init__(
        self, hierarchy: Hierarchy, shortlist: Shortlist, precedents: Iterable[Precedent]
    ) -> None:
        self.accepted = np.zeros(len(shortlist))
        self.rejected = np.zeros(len(shortlist))
        for precedent in precedents:
            number = hierarchy.number.get(precedent.term)
            if number is None:
                continue
            if precedent.verdict is Verdict.REJECT:
                self.rejected[shortlist.among(hierarchy.down[number])] += precedent.times
            elif number in shortlist.place:
                self.accepted[shortlist.place[number]] += precedent.times

    def applied_to(self, chances: Floats) -> Floats:
        """Votes that agree overrule all other evidence. Votes that scatter leave it be.

        A likeness that covers many classes, as `point 1` to `point 900` would, thus does no harm.
        """
        claims = (self.accepted / (self.accepted.sum() + _DOUBT)) ** 2
        upheld = 1 - self.rejected / (self.rejected + self.accepted + _DOUBT / 10)
        applied: Floats = (claims + (1 - claims.sum()) * chances) * upheld
        return applied
