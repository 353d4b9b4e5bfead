"""Keeping false what people have refused, when an upgrade's plan opens old terms."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from kbstore.editing.context import Context
from kbstore.editing.outcome import Outcome
from kbstore.editing.repointing import Repointing
from narrower.arrays import NONE, Groups, positions_in
from narrower.decisions.decision import Verdict
from narrower.possibilities.dimensions import CLASSES, PROPERTIES
from narrower.possibilities.grouped_transition import ProfileChange
from narrower.possibilities.profiles import LinkProfile, Profile
from narrower.possibilities.values import ValuePart, concerned, without
from narrower.schema.masks import Mask, union

T = TypeVar("T", bound=Hashable)


def without_refused(outcome: Outcome) -> Outcome:
    """The outcome once its change's `refused` terms are rejected. It has looked at all of them."""
    if not outcome.context.refused:
        return outcome
    instances = _amended(outcome.instances, _instances(outcome))
    links = _amended(outcome.links, _links(outcome, instances))
    parts = _amended(outcome.value_changes.parts, _parts(outcome))
    return Outcome(outcome.context, instances, links, outcome.value_changes._replace(parts=parts))


def without_refused_classes(
    context: Context, instances: Repointing[Profile], changes: Groups[ProfileChange]
) -> Groups[ProfileChange]:
    """The touched instances as their links are to see them: nothing waits for a refused class."""
    refused = {nodes[0]: terms for (d, nodes), terms in context.refused.items() if d == CLASSES}
    if not refused:
        return changes
    schema, values, index = context.after.schema, list(changes.values), changes.index.copy()
    rows = positions_in(instances.keys, np.array(list(refused), np.int64)).tolist()
    for row, terms in zip(rows, refused.values(), strict=True):
        if change := changes.get(row):
            old, new = change
            rejected = schema.classes.mask(terms) & new.classes
            index[row] = len(values)
            values.append((old, CLASSES.decided(schema, new, Verdict.REJECT, rejected)))
    return Groups(values, index)


def _instances(outcome: Outcome) -> dict[int, Profile]:
    schema, found = outcome.schema, dict[int, Profile]()
    refused = [
        (dimension, nodes[0], terms)
        for (dimension, nodes), terms in outcome.context.refused.items()
        if len(nodes) == 1 and not dimension.of_values
    ]
    present = outcome.profiles_at(np.array([node for _, node, _ in refused], np.int64))
    for row, (dimension, node, terms) in enumerate(refused):
        if profile := found.get(node) or present.get(row):
            if dimension == CLASSES:
                rejected = schema.classes.mask(terms) & profile.classes
                found[node] = CLASSES.decided(schema, profile, Verdict.REJECT, rejected)
            else:
                closed = schema.properties.below(schema.properties.mask(terms))
                found[node] = profile._replace(as_subject=profile.as_subject & ~closed)
    return found


def _links(outcome: Outcome, instances: Repointing[Profile]) -> dict[int, LinkProfile]:
    """The profiles of the links that have refused terms, once those are rejected.

    A link says how it departs from its subject's default, which may just have changed.
    """
    schema, base = outcome.schema, outcome.store.kb.base
    refused = {
        (base + nodes[0], base + nodes[1]): terms
        for (_, nodes), terms in outcome.context.refused.items()
        if len(nodes) == 2
    }
    pairs = outcome.pairs(refused)
    nodes = np.array([subject - base for subject, _ in pairs], np.int64)
    subjects, found = positions_in(instances.keys, nodes).tolist(), {}
    for row, ((subject, object_), pair) in zip(subjects, pairs.items(), strict=True):
        waiting = schema.properties.above(pair.link.conditional) & ~pair.certain(schema)
        rejected = schema.properties.mask(refused[subject, object_]) & (pair.possible | waiting)
        ends = pair._replace(subject=instances.after.get(row) or pair.subject)
        if rejected or ends != pair:
            left = pair._replace(link=PROPERTIES.decided(schema, pair, Verdict.REJECT, rejected))
            key = subject - base << 32 | object_ - base
            found[key] = ends._replace(link=left.link).linked(
                schema, pair.link.stated, left.possible
            )
    return found


def _parts(outcome: Outcome) -> dict[int, ValuePart | None]:
    """The parts of the instances that have refused values, once those are rejected.

    An instance for which a concept became possible is among those that the change looked at.
    """
    schema, (_, keys, parts) = outcome.schema, outcome.value_changes
    refused: dict[tuple[int, str], Mask] = {}
    for (dimension, nodes), terms in outcome.context.refused.items():
        if dimension.of_values:
            for predicate in concerned(schema, str(dimension.predicate), Verdict.REJECT):
                key = nodes[0], predicate
                refused[key] = refused.get(key, 0) | schema.concepts.mask(terms)
    subjects = outcome.context.stored(keys[:, 0])
    rows = np.flatnonzero(np.isin(subjects, [node for node, _ in refused])).tolist()
    own = {row: part for row in rows if (part := parts.after.get(row))}
    possible: dict[tuple[int, str], list[Mask]] = {}
    for row, part in own.items():
        possible.setdefault((int(subjects[row]), part.predicate), []).append(part.possible)
    found: dict[int, ValuePart | None] = {}
    for row, part in own.items():
        holder = int(subjects[row]), part.predicate
        left = without(schema, part, refused.get(holder, 0) & union(possible[holder]))
        found[row] = left if left.possible else None
    return found


def _amended(repointing: Repointing[T], profiles: Mapping[int, T | None]) -> Repointing[T]:
    """The repointing with these next profiles for some of its keys."""
    after, given = repointing.after, [value for value in profiles.values() if value is not None]
    index = after.index.copy()
    rows = positions_in(repointing.keys, np.array(list(profiles), np.int64))
    assert not (rows == NONE).any()
    has_one = np.array([value is not None for value in profiles.values()], bool)
    index[rows] = np.where(has_one, len(after.values) + np.cumsum(has_one) - 1, NONE)
    return replace(repointing, after=Groups.merging([*after.values, *given], index))
