"""What follows from a small change, spelled out as triples for the person who asks for it."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from kbstore.db import bulk
from kbstore.editing.contents import ProfileLookup
from kbstore.editing.outcome import Outcome
from kbstore.storage.derived import propagated_counts
from kbstore.storage.link_source import LinkSource
from narrower.arrays import Numbers, distinct, ends_of
from narrower.corrections.effects import Effects, Scene
from narrower.possibilities.kinds import Kind
from narrower.possibilities.profiles import Profile
from narrower.possibilities.tally import Tally
from narrower.propagation.closure import Closure
from narrower.propagation.differences import Difference, difference
from narrower.propagation.links import Ends, Links, overlaid
from narrower.propagation.rulebook import Rulebook
from narrower.rdf.dataset import SUBJECT
from narrower.schema.masks import Mask


class _Rules(NamedTuple):
    """The propagation rules and the links that they read, as the change leaves both."""

    rulebook: Rulebook
    links: Links
    restated: dict[Ends, tuple[Mask, Mask]]


def effects_of(outcome: Outcome) -> Effects:
    context, links = outcome.context, outcome.links
    base, nodes = outcome.store.kb.base, outcome.instances.keys
    was, now = _propagated(outcome, _rules_after(outcome)) if outcome.store.kb.rules else ({}, {})
    shown = links.keys[links.restated] if context.after.is_new_revision else links.keys
    pairs = [*{*_ids(shown, base), *was, *now}]
    ends = np.union1d(nodes, np.array(pairs, np.int64).ravel() - base)
    texts = dict(zip((ends + base).tolist(), context.texts(ends), strict=True))

    changed = distinct(outcome.data.changed[:, SUBJECT])
    subjects = outcome.nodes([outcome.data.terms.texts[number] for number in changed.tolist()])
    off = outcome.store.value_settings.ignored

    def scene(view: ProfileLookup, given: Mapping[Ends, Mask]) -> Scene:
        profiles = view.profiles_at(nodes)
        return Scene(
            view.schema,
            {
                texts[base + node]: profile
                for position, node in enumerate(nodes.tolist())
                if (profile := profiles.get(position))
            },
            {(texts[s], texts[o]): pair for (s, o), pair in view.pairs(pairs).items()},
            {(texts[s], texts[o]): properties for (s, o), properties in given.items()},
            {holder: its for holder, its in view.values(subjects).items() if holder[1] not in off},
        )

    removed, added = outcome.data.removed.triples(), outcome.data.added.triples()
    return Effects.between(scene(outcome.before, was), scene(outcome, now), removed, added)


def possible_after(outcome: Outcome) -> dict[Kind, int]:
    """The number of possibilities of each kind, without those that propagation rules settle."""
    tally = outcome.tally()
    if tally.may_overlap(outcome.schema, outcome.classifying):
        # A correction changes little of what values cover, and only the commit counts that again.
        tally.take_covered(outcome.store.tally())
    if outcome.store.kb.rules:
        rules = _rules_after(outcome)
        if propagated_counts.may_overlap(rules.rulebook, tally):
            _count_propagated(outcome, rules, tally)
    return Tally.of(tally.counters()).totals(outcome.schema)


def _count_propagated(outcome: Outcome, rules: _Rules, tally: Tally) -> None:
    store, before = outcome.store, outcome.before
    if outcome.context.after.is_new_revision:
        stored = bulk.fetch(store.instances, "term")[:, 0]
        subjects = np.union1d(stored, outcome.instances.keys + store.kb.base)
        now = Closure(rules.rulebook, rules.links).outgoing(subjects.tolist())
    else:
        was, now = _propagated(outcome, rules, _with_other_defaults(outcome, rules.rulebook))
        stored_tally = store.tally()
        tally.propagated = stored_tally.propagated
        tally.propagated_refinements = stored_tally.propagated_refinements
        propagated_counts.count(before.schema, tally, was, before.pairs(was), -1)
    propagated_counts.count(outcome.schema, tally, now, outcome.pairs(now), 1)


def _with_other_defaults(outcome: Outcome, rulebook: Rulebook) -> list[int]:
    """The ids of the instances whose possible properties change among those that rules give."""

    def defaults(profile: Profile | None, gives: Mask) -> tuple[Mask, ...]:
        return (profile.as_subject & gives, profile.as_object & gives) if profile else (0, 0)

    carried, nodes = outcome.context.by_name.carried_properties, outcome.instances.keys
    before, gave = outcome.before.profiles_at(nodes), outcome.store.rulebook.gives
    return [
        outcome.store.kb.base + node
        for position, node in enumerate(nodes.tolist())
        if tuple(map(carried, defaults(before.get(position), gave)))
        != defaults(outcome.instances.after.get(position), rulebook.gives)
    ]


def _rules_after(outcome: Outcome) -> _Rules:
    store, carried = outcome.store, outcome.context.by_name.carried_properties
    before, after = outcome.before.links_at(outcome.links.keys), outcome.links.after
    restated = {}
    for position, ends in enumerate(_ids(outcome.links.keys, store.kb.base)):
        was, now = before.get(position), after.get(position)
        restated[ends] = carried(was.stated) if was else 0, now.stated if now else 0
    same = outcome.schema is store.schema
    rulebook = store.rulebook if same else Rulebook(outcome.schema, store.rulebook.rules)
    stated = {ends: now for ends, (_, now) in restated.items()}
    return _Rules(rulebook, overlaid(LinkSource(store.link_profiles, carried), stated), restated)


def _propagated(outcome: Outcome, rules: _Rules, nodes: Collection[int] = ()) -> Difference:
    """What is propagated to the pairs that the change bears on, each side in its own schema."""
    old, new = outcome.before.schema.properties, outcome.schema.properties
    was, now = difference(*rules, nodes)
    return Difference({ends: old.mask(new.members(mask)) for ends, mask in was.items()}, now)


def _ids(pairs: Numbers, base: int) -> list[Ends]:
    subjects, objects = ((end + base).tolist() for end in ends_of(pairs))
    return list(zip(subjects, objects, strict=True))
