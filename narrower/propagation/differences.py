"""How a change to some links changes what is propagated, without deriving the rest."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from narrower.propagation.closure import Closure
from narrower.propagation.links import Ends, Links, Node, overlaid
from narrower.propagation.rulebook import Rulebook
from narrower.schema.masks import Mask


class Difference(NamedTuple):
    """The propagated properties of the same pairs, among which are all that differ."""

    before: dict[Ends, Mask]
    after: dict[Ends, Mask]


def difference(
    rulebook: Rulebook,
    links: Links,
    restated: Mapping[Ends, tuple[Mask, Mask]],
    nodes: Collection[Node] = (),
) -> Difference:
    """Compare what is propagated before and after a change to some links.

    `links` are as they are now, and `restated` has some pairs' properties before and after.

    The result covers those pairs too, and every pair with one of `nodes` at either end.
    """
    before = Closure(rulebook, overlaid(links, {e: was for e, (was, _) in restated.items()}))
    after = Closure(rulebook, links)
    facts = before.consequences((*ends, was & ~now) for ends, (was, now) in restated.items())
    facts |= after.consequences((*ends, now & ~was) for ends, (was, now) in restated.items())
    pairs = {*restated, *(ends for _, a, b in facts for ends in ((a, b), (b, a)))}
    if nodes:
        pairs.update(before.about(nodes), after.about(nodes))
    return Difference(before.between(pairs), after.between(pairs))
