"""How far the decided records are a fair sample of those that are still open.

Curators take the clear cases first, and leave the others open instead of rejecting them. Fifty
accepted works that are all titled "Self-Portrait" do not show that portraits are self-portraits.
"""

from collections.abc import Sequence

import numpy as np

from narrower.arrays import Numbers
from narrower.ranking.outcomes import Outcome

_UNOPPOSED = 0.35
"""How much one accept with no rejection says of how common a term is."""
_ENOUGH_REJECTIONS = 1 / 3
"""Where this share of the examples rejects something, accepts are taken at their word."""
_SUGGESTED = 0.2
"""From this score on, an option with a reason would have led a curator to the record."""


class Selection:
    def __init__(self, outcomes: Sequence[Outcome], priors: Numbers, supported: Numbers) -> None:
        """The arrays are those of `Examples`."""
        is_decided = np.array([not each.is_precedent for each in outcomes])
        is_peer = is_decided & [each.is_peer for each in outcomes]
        rejects = np.array([each.rejects_any for each in outcomes])
        opposed = min(rejects[is_peer].sum() / max(is_peer.sum(), 1) / _ENOUGH_REJECTIONS, 1)
        self.unopposed: Numbers = np.where(is_decided, 1 - opposed, 1) * ~rejects
        """For each example, from 0 to 1, how far it stands with nothing rejected beside it."""
        # A thousand rows that were accepted together are little more than one choice.
        together = 1 / np.sqrt(max((is_decided & ~rejects).sum(), 1))
        self.in_bulk = (1 - self.unopposed * is_decided * (1 - together)).astype(np.float32)
        """How much each example says of the records that are only somewhat like it."""
        self.as_sample = (is_peer * (1 - self.unopposed * (1 - _UNOPPOSED * together))).astype("f")
        """How much each example says of how common the options are. Precedents say nothing of
        that, since they are drawn term by term."""

        was_led = np.asarray((supported & (priors >= _SUGGESTED)).any(axis=1))
        for row, outcome in enumerate(outcomes):
            was_led[row] |= supported[row, list(outcome.accepted)].any()
        was_led &= is_decided
        carried = min(((is_decided & ~was_led).sum() + 0.5) / max(was_led.sum(), 1), 1)
        self.unprompted = np.where(was_led, carried, 1).astype(np.float32)
        """How much each example says of an option that has no reason of its own. Those that a
        reason led to weigh together no more than those that were decided without one."""
