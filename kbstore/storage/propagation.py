"""Asking a knowledge base's rules about its stored links. Nodes are ids."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from kbstore.db import bulk
from kbstore.models import Instance, Link
from kbstore.models.history import NO_PROFILE
from kbstore.storage.link_source import LinkSource, link_ids
from kbstore.storage.pointers import Pointers
from kbstore.storage.profiles import link_profile_table
from kbstore.storage.revisions import CompiledRevision
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, ends_of
from narrower.possibilities.profiles import LinkProfile, Pair
from narrower.propagation.closure import Closure
from narrower.propagation.differences import Difference, difference
from narrower.propagation.links import Ends, overlaid
from narrower.schema.masks import Mask

_SUBJECTS_AT_ONCE = 20_000


def closure_of(store: Snapshot) -> Closure:
    return Closure(store.rulebook, LinkSource(store.link_profiles))


def closure_then(store: Snapshot, compiled: CompiledRevision, moved: Pointers) -> Closure:
    """What rules propagate under an earlier revision.

    `moved` says where the links that have moved since stood then.
    """
    table, base = link_profile_table(store.kb, compiled), store.kb.base
    profiles = table.get(moved.profiles.tolist())
    subjects, objects = (ends + base for ends in ends_of(moved.keys))
    rows = zip(subjects.tolist(), objects.tolist(), moved.profiles.tolist(), strict=True)
    stated = {(s, o): profiles.get(id_, LinkProfile()).stated for s, o, id_ in rows}
    links = overlaid(LinkSource(table), stated)
    return Closure(compiled.rulebook(store.kb), links)


def all_propagated(store: Snapshot) -> Iterator[dict[Ends, Mask]]:
    """Yield what rules propagate, some subjects at a time, wherever it may be a possibility."""
    gives = store.rulebook.gives
    profiles = store.profiles.where(lambda profile: profile.as_subject & gives)
    adding = store.link_profiles.where(lambda link: (link.added | link.conditional) & gives)
    subjects = np.union1d(
        bulk.fetch(Instance.objects.filter(profile__among=profiles), "term"),
        bulk.fetch(Link.objects.filter(profile__among=adding), "subject"),
    )
    for start in range(0, len(subjects), _SUBJECTS_AT_ONCE):
        yield closure_of(store).outgoing(subjects[start : start + _SUBJECTS_AT_ONCE].tolist())


def after_moves(store: Snapshot, links: Numbers, nodes: Collection[int] = ()) -> Difference:
    """What these moves of links (subject, object, before, after) did to what is propagated."""
    rulebook, above = store.rulebook, store.schema.properties.above
    profiles = store.link_profiles.get(np.unique(links[:, 2:]).tolist())
    profiles[NO_PROFILE] = LinkProfile()
    # All of a link that matters to what is propagated, or to whether that is possible as well.
    seen = {
        id_: (stated & rulebook.reads, *(m & rulebook.gives for m in (above(stated), *departures)))
        for id_, (stated, *departures) in profiles.items()
    }
    restated = {
        (subject, object_): (profiles[before].stated, profiles[after].stated)
        for subject, object_, before, after in links.tolist()
        if seen[before] != seen[after]
    }
    return difference(rulebook, LinkSource(store.link_profiles), restated, nodes)


def propagated_to(store: Snapshot, links: Numbers) -> set[int]:
    """The instances that have gained or lost a propagated statement by these moves of links."""
    before, after = after_moves(store, links) if len(links) else ({}, {})
    return {
        ends[0]
        for ends in before.keys() | after.keys()
        if before.get(ends, 0) != after.get(ends, 0)
    }


def pairs_of(
    store: Snapshot,
    pairs: Collection[Ends],
    instances: Mapping[int, int] | None = None,
    links: Mapping[Ends, int] | None = None,
) -> dict[Ends, Pair]:
    """The profiles of these pairs as they are, or as they were.

    For the past, `instances` and `links` give the earlier profile ids of what has moved since.
    """
    if not pairs:
        return {}
    nodes = Instance.objects.filter(term__among={node for ends in pairs for node in ends})
    pointers = {**dict(nodes.values_list("term", "profile")), **(instances or {})}
    linked = {**link_ids(pairs, store.kb.base), **(links or {})}
    profiles = store.profiles.get(pointers.values())
    link_profiles = store.link_profiles.get(linked.values())
    return {
        (s, o): Pair(
            profiles[pointers[s]],
            profiles[pointers[o]],
            link_profiles.get(linked.get((s, o), NO_PROFILE), LinkProfile()),
        )
        for s, o in pairs
    }
