"""Taking many instances and links through a transition, at one computation for each group."""

from collections.abc import Callable, Hashable, Iterable
from itertools import product
from typing import NamedTuple

import numpy as np

from narrower.arrays import NONE, Groups, Numbers, combinations
from narrower.possibilities.conditions import awaited
from narrower.possibilities.profiles import Basis, LinkProfile, Pair, Profile, Sort
from narrower.possibilities.transition import Transition
from narrower.schema.masks import Mask
from narrower.schema.schema import End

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
    as_subject, as_object = (
        Groups.merging((seen(transition, *change) for change in ends.values), ends.index).index
        for seen in (_seen_as_subject, _seen_as_object)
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


class KindsOfEnd:
    """The instances of a knowledge base, with those that no link can tell apart counted as one.

    Trying a link profile with each kind of subject and object can show that all its links get the
    same next profile, and then none of them need be looked at.
    """

    def __init__(self, transition: Transition, changes: Iterable[ProfileChange]) -> None:
        self._transition = transition
        self._subjects: dict[Hashable, _Kind] = {}
        self._objects: dict[Hashable, _Kind] = {}
        for old, new in changes:
            if old:
                basis, schema = old.basis, transition.old
                # A literal has no classes, whatever the ranges of the properties that point to it.
                certain = basis.certain(schema)
                if basis.sort is Sort.LITERAL:
                    certain = schema.classes.everything
                for kinds, seen, fits in (
                    (self._subjects, _seen_as_subject, basis.fits_as_subject(schema)),
                    (self._objects, _seen_as_object, basis.fits_as_object(schema)),
                ):
                    key = seen(transition, old, new), fits, basis.sort
                    others = kinds[key].classes if key in kinds else 0
                    kinds[key] = _Kind(old, new, fits, certain | others)

    def common_link(
        self, link: LinkProfile, most_tries: int, has_literals: Callable[[], bool]
    ) -> LinkProfile | None:
        """The next profile of all links that have this one, or None if they may differ.

        No profile says whether one of them has a literal as its object. `has_literals` does, and
        is asked only if that is what the answer depends on.
        """

        def able(kinds: Iterable[_Kind], end: End) -> list[_Kind]:
            """The kinds that can be this end: they have what it implies, and fit what it adds."""
            implied = end.implied(link.stated)
            return [k for k in kinds if not implied & ~k.classes and not link.added & ~k.fits]

        curated = (kind for kind in self._subjects.values() if kind.old.basis.sort is Sort.RESOURCE)
        subjects = able(curated, self._transition.old.domains)
        objects = able(self._objects.values(), self._transition.old.ranges)
        if len(subjects) * len(objects) > most_tries:
            return None
        transition, stated = self._transition, self._transition.carried_properties(link.stated)
        found = {
            (
                transition.link(Pair(s.old, o.old, link), False, Pair(s.new, o.new), stated),
                o.old.basis.sort,
            )
            for s, o in product(subjects, objects)
        }
        results = {result for result, _ in found}
        without_literals = {result for result, sort in found if sort is not Sort.LITERAL}
        if len(results) > len(without_literals) == 1 and not has_literals():
            results = without_literals
        return results.pop() if len(results) == 1 else None


class _Kind(NamedTuple):
    """One instance of a kind, the properties that fitted it, and all classes of the kind."""

    old: Profile
    new: Profile
    fits: Mask
    classes: Mask


def _seen_as_subject(transition: Transition, old: Profile | None, new: Profile) -> Hashable:
    """All of a subject that makes a difference to its links."""
    schema = transition.new
    waiting = transition.conditional and awaited(schema.domains, schema, new)
    return old and old.as_subject, new.as_subject, new.basis.fits_as_subject(schema), waiting


def _seen_as_object(transition: Transition, old: Profile | None, new: Profile) -> Hashable:
    schema = transition.new
    waiting = transition.conditional and awaited(schema.ranges, schema, new)
    return old and old.as_object, new.as_object, new.basis.fits_as_object(schema), waiting
