"""Keeping count of the possibilities that rules have settled, so that reading a count is free."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from kbstore.models.history import NO_PROFILE
from kbstore.storage.propagation import after_moves, all_propagated, pairs_of
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers
from narrower.possibilities.profiles import Pair
from narrower.possibilities.tally import Tally
from narrower.propagation.links import Ends
from narrower.propagation.rulebook import Rulebook
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema


def afresh(store: Snapshot, tally: Tally) -> None:
    """Count all that rules settle into a tally that has none of it yet."""
    if may_overlap(store.rulebook, tally):
        for propagated in all_propagated(store):
            count(store.schema, tally, propagated, pairs_of(store, propagated), 1)


def adjust(store: Snapshot, tally: Tally, instances: Numbers, links: Numbers) -> None:
    """Correct the tally for moves that have been made.

    Each row of the moves ends with the profile ids before and after.
    """
    if not may_overlap(store.rulebook, tally):
        tally.propagated.clear()
        tally.propagated_refinements.clear()
        tally.propagated_conditional.clear()
        return
    gives = store.rulebook.gives
    profiles = store.profiles.get(np.unique(instances[:, 1:]).tolist())
    defaults = {id_: (p.as_subject & gives, p.as_object & gives) for id_, p in profiles.items()}
    defaults[NO_PROFILE] = (0, 0)
    nodes = [node for node, was, now in instances.tolist() if defaults[was] != defaults[now]]
    before, after = after_moves(store, links, nodes)
    if before:
        earlier = (
            {node: was for node, was, _ in instances.tolist()},
            {(subject, object_): was for subject, object_, was, _ in links.tolist()},
        )
        count(store.schema, tally, before, pairs_of(store, before, *earlier), -1)
    count(store.schema, tally, after, pairs_of(store, after), 1)


def may_overlap(rulebook: Rulebook, tally: Tally) -> bool:
    """Whether anything that rules can give is undecided anywhere. Mostly it is not."""
    properties = rulebook.schema.properties
    given = properties.members(rulebook.gives & properties.candidates)
    return any(tally.pairs(term) or tally.conditional[term] for term in given)


def count(
    schema: Schema,
    tally: Tally,
    propagated: Mapping[Ends, Mask],
    pairs: Mapping[Ends, Pair],
    sign: int,
) -> None:
    """Count in, or with a negative sign out, the possibilities that these properties settle."""
    alike = Counter((pair, propagated[ends]) for ends, pair in pairs.items())
    tally.add_propagated(schema, ((*group, sign * size) for group, size in alike.items()))
