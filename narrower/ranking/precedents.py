"""What curators decided for instances of the same likeness."""

from collections.abc import Iterable

import numpy as np

from narrower.decisions.decision import Verdict
from narrower.ranking.evidence import Precedent
from narrower.ranking.shortlist import Shortlist
from narrower.ranking.weights import Floats
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import Mask

_DOUBT = 0.15
"""Counted as a vote for something else, so that one decision says less than ten."""
_MERCY = 0.1
"""Counted as a vote for a rejected term, which may have been wrong for just one oddity."""


class Votes:
    """For each concept, how often it was accepted and rejected."""

    def __init__(
        self, hierarchy: Hierarchy, shortlist: Shortlist, precedents: Iterable[Precedent]
    ) -> None:
        self.accepted = np.zeros(len(shortlist))
        self.rejected = np.zeros(len(shortlist))
        self.chosen: Mask = 0
        """Every term that was accepted, whether or not it is a candidate here."""
        for precedent in precedents:
            number = hierarchy.number.get(precedent.term)
            if number is None:
                continue
            if precedent.verdict is Verdict.REJECT:
                self.rejected[shortlist.among(hierarchy.down[number])] += precedent.times
            else:
                self.accepted[shortlist.among(hierarchy.only(number))] += precedent.times
                self.chosen |= hierarchy.only(number)

    def chances(self, odds: Floats, of_none: float) -> Floats:
        """The chance of each concept, from these votes and the odds that all else gives it.

        Accepts that agree overrule the odds, and accepts that scatter leave them be. So a likeness
        that covers many classes, as `point 1` to `point 900` would, does no harm.
        """
        upheld = 1 - self.rejected / (self.rejected + self.accepted + _MERCY)
        claims = upheld * (self.accepted / (self.accepted.sum() + _DOUBT)) ** 2
        # However well its name fits, what was mostly rejected does not come first again.
        ceiling = odds.max(where=self.rejected <= self.accepted, initial=0) or of_none
        odds = upheld * odds.clip(max=ceiling)
        chances: Floats = claims + (1 - claims.sum()) * odds / (odds.sum() + of_none)
        return chances
