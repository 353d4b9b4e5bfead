"""Finding conditions that one blank node meets and no other does.

The rarest fact near the node leaves few rivals. Each of those is then ruled out by a difference
between its neighbourhood and the node's: something that one has and the other lacks.
"""

from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from narrower.rdf.patches.neighbourhoods import Fact, Hop, Neighbourhoods
from narrower.rdf.terms import Term

# Only a search that runs out shows that two nodes cannot be told apart, so it needs limits.
_NODES_NEARBY = 64
_DEEPEST_DIFFERENCE = 12
_MOST_COMPARISONS = 20_000


class HasFact(NamedTuple):
    fact: Fact
    written: Term
    """The fact's end, as the data has it."""
    wanted: bool = True


class HasNeighbour(NamedTuple):
    """The condition that the step leads to a blank node that meets all the further conditions."""

    step: Hop
    conditions: tuple["Condition", ...]
    wanted: bool = True


Condition = HasFact | HasNeighbour
"""One that is not `wanted` is met where it does not hold."""


class Pattern(NamedTuple):
    conditions: list[Condition]
    """The first is wanted, so that it binds a variable."""
    twins: set[Term]
    """The other nodes that meet them, since no difference could be found."""


def single_out(node: Term, around: Neighbourhoods) -> Pattern | None:
    """Conditions that this node meets, and as few others as may be. None if there are none."""
    anchored = _anchor(node, around)
    if anchored is None:
        return None
    anchor, candidates = anchored
    conditions, rivals = [anchor], candidates - {node}
    for rival in sorted(rivals):
        if rival in rivals and (found := _Comparison(around).simplest_difference(node, rival)):
            conditions.append(found)
            rivals = {each for each in rivals if _meets(each, found, around)}
    return Pattern(conditions, rivals)


def _anchor(node: Term, around: Neighbourhoods) -> tuple[Condition, set[Term]] | None:
    """The way to the rarest fact nearby, and all the nodes that have such a way."""
    options = []
    for holder, path in islice(_nearest_first(node, around), _NODES_NEARBY):
        if facts := around.facts[holder]:
            rarest = min(facts, key=lambda fact: len(around.holders[fact]))
            options.append((len(around.holders[rarest]), len(path), rarest, facts[rarest], path))
            if len(around.holders[rarest]) == 1:
                break
    if not options:
        step = next(iter(around.blanks[node]), None)
        return step and (HasNeighbour(step, ()), around.across(around.nodes, step.reversed()))
    *_, fact, written, path = min(options)
    condition: Condition = HasFact(fact, written)
    candidates = set(around.holders[fact])
    for step in reversed(path):
        condition = HasNeighbour(step, (condition,))
        candidates = around.across(candidates, step.reversed())
    return condition, candidates


def _nearest_first(node: Term, around: Neighbourhoods) -> Iterator[tuple[Term, tuple[Hop, ...]]]:
    seen = {node}
    queue = deque[tuple[Term, tuple[Hop, ...]]]([(node, ())])
    while queue:
        current, path = queue.popleft()
        yield current, path
        for step, neighbours in around.blanks[current].items():
            unseen = [other for other in neighbours[:_NODES_NEARBY] if other not in seen]
            seen.update(unseen)
            queue.extend((other, (*path, step)) for other in unseen)


def _meets(node: Term, condition: Condition, around: Neighbourhoods) -> bool:
    if isinstance(condition, HasFact):
        return (condition.fact in around.facts[node]) == condition.wanted
    return condition.wanted == any(
        all(_meets(neighbour, inner, around) for inner in condition.conditions)
        for neighbour in around.blanks[node].get(condition.step, ())
    )


class _Comparison:
    def __init__(self, around: Neighbourhoods) -> None:
        self._around = around
        self._known: dict[tuple[Term, Term, int], Condition | None] = {}

    def simplest_difference(self, node: Term, rival: Term) -> Condition | None:
        """A condition that the node meets and the rival does not."""
        found = (self._difference(node, rival, depth) for depth in range(_DEEPEST_DIFFERENCE))
        return next(filter(None, found), None)

    def _difference(self, node: Term, rival: Term, depth: int) -> Condition | None:
        if node == rival or depth < 0 or len(self._known) > _MOST_COMPARISONS:
            return None
        key = node, rival, depth
        if key not in self._known:
            difference = self._surplus(node, rival, depth)
            if difference is None and (lack := self._surplus(rival, node, depth)):
                difference = lack._replace(wanted=False)
            self._known[key] = difference
        return self._known[key]

    def _surplus(self, node: Term, rival: Term, depth: int) -> Condition | None:
        """Something that the node has and the rival lacks."""
        facts, blanks = self._around.facts, self._around.blanks
        for fact, written in facts[node].items():
            if fact not in facts[rival]:
                return HasFact(fact, written)
        for step, neighbours in blanks[node].items():
            for neighbour in neighbours:
                differences: dict[Condition, None] = {}
                for other in blanks[rival].get(step, ()):
                    if (difference := self._difference(neighbour, other, depth - 1)) is None:
                        break
                    differences[difference] = None
                else:
                    return HasNeighbour(step, tuple(differences))
        return None
