"""Taking many instances and links through a transition, at one computation for each group."""

from collections.abc import Callable, Hashable

import numpy as np

from narrower.possibilities.groups import NONE, Groups, Numbers, combinations
from narrower.possibilities.profiles import Basis, LinkProfile, Pair, Profile
from narrower.possibilities.transition import Transition
from narrower.schema.masks import Mask

ProfileChange = tuple[Profile | None, Profile]
"""An instance's profile before a transition, or None if it is new, and its profile after it."""


def instances_after(
    transition: Transition, before: Groups[Profile], bases: Groups[Basis]
) -> Groups[ProfileChange]:
    """The change of each node that has a basis. Both arguments must be about the same nodes."""
    nodes = np.flatnonzero(bases.index != NONE)
    examples, combination = combinations(before.index[nodes], bases.index[nodes])
    changes: Groups[ProfileChange] = Groups([], bases.index.copy())
    changes.index[nodes] = combination
    for node in nodes[examples].tolist():
        old = before.get(node)
        changes.values.append((old, transition.profile(old, bases.values[bases.index[node]])))
    return changes


def links_after(
    transition: Transition,
    ends: Groups[ProfileChange],
    subjects: Numbers,
    objects: Numbers,
    before: Groups[LinkProfile],
    stated: Groups[Mask],
) -> Groups[LinkProfile]:
    """The next profile of each link, given its ends, its profile so far and what it now states.

    `subjects` and `objects` are positions in `ends`. A new link has no profile in `before`.
    """
    schema = transition.new

    def seen_by_links(view: Callable[[Profile | None, Profile], Hashable]) -> Numbers:
        """Ends that differ only in what a link cannot see count as one."""
        return Groups.merging((view(*change) for change in ends.values), ends.index).index

    as_subject = seen_by_links(
        lambda old, new: (old and old.as_subject, new.as_subject, new.basis.fits_as_subject(schema))
    )
    as_object = seen_by_links(
        lambda old, new: (old and old.as_object, new.as_object, new.basis.fits_as_object(schema))
    )
    examples, combination = combinations(
        before.index, stated.index, as_subject[subjects], as_object[objects]
    )

    def link_after(row: int) -> LinkProfile:
        old_subject, subject = ends.values[ends.index[subjects[row]]]
        old_object, object_ = ends.values[ends.index[objects[row]]]
        link = before.get(row)
        pair = None
        if old_subject and old_object:
            pair = Pair(old_subject, old_object, link or LinkProfile())
        return transition.link(pair, link is None, Pair(subject, object_), stated.get(row) or 0)

    return Groups.merging(map(link_after, examples.tolist()), combination)
