"""One verdict for all that a selection holds: computed for each profile, and written by sets."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, record_outcome
from kbstore.db import bulk
from kbstore.models import Changeset, KnowledgeBase, Link
from kbstore.models.history import NO_PROFILE
from kbstore.policy import Policy
from kbstore.queries.workbench.selections import Selection, decidable, flagged, term_bit
from kbstore.queries.workbench.shown import Shown, confirm_no_gain, confirm_rows
from kbstore.services.curating.closing import close_for
from kbstore.services.curating.value_verdicts import reject_values
from kbstore.services.curating.verdicts import PAST_TENSE, note_verdict, write_decisions
from kbstore.services.curating.votes import cast_votes, confirm_voting
from kbstore.storage.transaction import Transaction, writing
from narrower.arrays import Numbers, combinations, distinct, pair_keys, positions_in
from narrower.decisions import effects
from narrower.decisions.decision import Decision, Verdict
from narrower.errors import BadInput
from narrower.possibilities.dimensions import CLASSES, PROPERTIES
from narrower.possibilities.profiles import LinkProfile, Pair, Profile
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema
from narrower.text import counted


class BulkDecided(NamedTuple):
    changeset: Changeset | None
    """None if nothing matched, or if all of it waits for more votes."""
    matched: int
    pending: int = 0
    """How many of its votes wait for others, or for a reviewer."""
    flagged: int = 0
    """How many more rows were left out, because their instances wait for a reviewer."""


def decide_all(
    kb: KnowledgeBase,
    selection: Selection,
    verdict: Verdict,
    caller: Caller,
    *,
    shown: Shown = Shown(),  # noqa: B008
    only: bool = False,
    also: Collection[Term] = (),
) -> BulkDecided:
    """Decide, or vote on, all that match. Raises `NotAsShown` unless that is what was `shown`.

    With `only`, accepting a class also rejects its rivals among the instances' refinements.
    Rejecting one rejects the classes in `also` with it.
    """
    if selection.lacks_other_end and verdict is Verdict.ACCEPT:
        raise BadInput("To accept a property, choose its other end.")
    if only and not (selection.dimension == CLASSES and verdict is Verdict.ACCEPT):
        raise BadInput("Only a class can be accepted in bulk with its rivals rejected.")
    if also and not (selection.dimension == CLASSES and verdict is Verdict.REJECT):
        raise BadInput("Other classes can be rejected only together with a class.")
    try:
        # Closing a property moves links without a lock on their objects.
        with writing(kb, caller, exclusive=selection.lacks_other_end) as store:
            decided = _decide_all(store, selection, verdict, shown, only, also)
            record_outcome(kb, caller, counts=decided[1:])
            return decided
    except AlreadyDone as done:
        return BulkDecided(done.changeset, *done.outcome["counts"])


def _decide_all(
    store: Transaction,
    selection: Selection,
    verdict: Verdict,
    shown: Shown,
    only: bool,
    also: Collection[Term],
) -> BulkDecided:
    policy = Policy.of(store.kb, store.caller.user)
    if selection.lacks_other_end:
        policy.require_close()
    else:
        policy.require_decide()
        confirm_voting(policy, shown.as_votes)
    if selection.dimension.of_values and verdict is Verdict.ACCEPT:
        store.reserve([store.term_id(selection.term)] if term_bit(store, selection) else [])
    rows, profiles = _locked_rows(store, selection)
    confirm_rows(store, selection, rows, shown)
    if only:
        confirm_no_gain(store, shown, rows[:, :1], profiles[:, 0], _rivals_of(selection.term))
    left_out = flagged(store, selection).count()
    if not len(rows):
        return BulkDecided(None, 0, 0, left_out)

    dimension, bit = selection.dimension, term_bit(store, selection)
    rejecting = _rejecting(store, selection, verdict, only, also)
    triples = {
        Verdict.ACCEPT: np.zeros((0, 3), np.int64),
        verdict: dimension.rows(rows, store.term_id(selection.term), store.term_id),
    }
    if dimension == CLASSES:
        triples[Verdict.REJECT] = _typings(store, rows[:, 0], profiles[:, 0], rejecting)

    if selection.lacks_other_end:
        close_for(store, rows[:, 0], profiles[:, 0], [], [selection.term])
        triples.clear()
    elif policy.votes:
        decisions = [
            Decision(quad[:3], its_verdict)
            for its_verdict, ids in triples.items()
            for quad in store.spelled((*triple, store.kb.base) for triple in ids.tolist())
        ]
        changeset, pending = cast_votes(store, store.batch(d.triple for d in decisions), decisions)
        return BulkDecided(changeset, len(rows), len(pending), left_out)
    elif verdict is Verdict.ACCEPT and _states_values(store, triples[verdict]):
        # Each record has values of its own, so there is no profile to share the work.
        stated = store.spelled((*triple, store.kb.base) for triple in triples[verdict].tolist())
        accepted = [Decision(quad[:3], verdict) for quad in stated]
        write_decisions(store, store.batch(each.triple for each in accepted), accepted)
    elif dimension.of_values:
        reject_values(store, rows[:, 0], str(dimension.predicate), bit)
        note_verdict(store, verdict, triples[verdict])
    else:
        _decide_by_profile(store, selection, verdict, rows, profiles, rejecting)
        for its_verdict, ids in triples.items():
            note_verdict(store, its_verdict, ids)
    if not store.changed_anything:
        return BulkDecided(None, len(rows), 0, left_out)

    label = store.glossary.label(selection.term)
    summary = (
        f"{PAST_TENSE[verdict].capitalize()} “{label}” for {counted(len(rows), selection.unit)}"
    )
    if only:
        summary += ", and rejected their other refinements"
    elif others := set(also) - {selection.term}:
        summary += f", with {counted(len(others), 'other class')}"
    decided = sum(map(len, triples.values())) or len(rows)
    changeset = store.commit(Changeset.Action.BULK, summary, decided=decided)
    return BulkDecided(changeset, len(rows), 0, left_out)


def _states_values(store: Transaction, triples: Numbers) -> bool:
    """Whether any of these triples of ids, which have one predicate, would give a value."""
    base, terms, schema = store.kb.base, store.compiled.terms, store.schema
    objects = (terms.get(id_ - base, "") for id_ in distinct(triples[:, 2]).tolist())
    return schema.may_classify(terms[triples[0, 1] - base]) and any(map(schema.is_concept, objects))


def _decide_by_profile(
    store: Transaction,
    selection: Selection,
    verdict: Verdict,
    rows: Numbers,
    profiles: Numbers,
    rejecting: Callable[[Profile], Mask],
) -> None:
    bit = term_bit(store, selection)
    if selection.dimension == CLASSES:
        _decide_class(store, rows, profiles, bit if verdict is Verdict.ACCEPT else 0, rejecting)
    else:
        _decide_pairs(store, rows, profiles, bit, verdict)


def _rivals_of(class_: Term) -> Callable[[Schema, Profile], set[Term]]:
    def refinements(schema: Schema, profile: Profile) -> set[Term]:
        return {*schema.classes.members(_rivals(schema, profile, schema.classes.bit(class_)))}

    return refinements


def _rivals(schema: Schema, profile: Profile, class_: Mask) -> Mask:
    """The class's rivals among the refinements, except those that accepting it rules out."""
    left = CLASSES.decided(schema, profile, Verdict.ACCEPT, class_).classes
    rivals = effects.rivals(schema.classes, class_, profile.classes)
    return rivals & left & profile.refinements(schema)


def _rejecting(
    store: Transaction, selection: Selection, verdict: Verdict, only: bool, also: Collection[Term]
) -> Callable[[Profile], Mask]:
    """For a profile, the classes to reject by name. Those below them go with them."""
    schema, bit = store.schema, term_bit(store, selection)
    named = bit | schema.classes.mask(also) if verdict is Verdict.REJECT else 0

    def classes(profile: Profile) -> Mask:
        chosen = _rivals(schema, profile, bit) if only else named & profile.classes
        return schema.classes.one_of_each(schema.classes.highest(chosen), bit)

    return classes


def _typings(
    store: Transaction, ids: Numbers, profiles: Numbers, classes: Callable[[Profile], Mask]
) -> Numbers:
    """The triples that give each instance the classes which its profile leads to."""
    order = np.argsort(profiles, kind="stable")
    used, starts = np.unique(profiles[order], return_index=True)
    values, blocks = store.profiles.get(used.tolist()), [np.zeros((0, 3), np.int64)]
    for id_, members in zip(used.tolist(), np.split(ids[order], starts[1:]), strict=True):
        if terms := [*map(store.term_id, store.schema.classes.members(classes(values[id_])))]:
            subjects, objects = np.repeat(members, len(terms)), np.tile(terms, len(members))
            blocks.append(CLASSES.rows(subjects[:, None], objects, store.term_id))
    return np.concatenate(blocks)


def _locked_rows(store: Transaction, selection: Selection) -> tuple[Numbers, Numbers]:
    """The matching ids of subject and other end, with their profile ids, all locked."""
    chosen = decidable(store, selection)
    nodes = bulk.fetch(chosen, "s", "o").ravel()
    if selection.dimension.of_values:
        nodes = np.append(nodes, store.term_id(selection.term))
    locked = store.profile_ids(distinct(nodes))
    # Others may have decided some of them while we waited for the locks.
    rows = bulk.fetch(chosen, "s", "o")
    ids = np.fromiter(locked, np.int64)
    profiles = np.append(np.fromiter(locked.values(), np.int64), NO_PROFILE)[
        positions_in(ids, rows)
    ]
    held = ((profiles != NO_PROFILE) | (rows == store.kb.base)).all(axis=1)
    return rows[held], profiles[held]


def _decide_class(
    store: Transaction,
    rows: Numbers,
    profiles: Numbers,
    accepted: Mask,
    rejecting: Callable[[Profile], Mask],
) -> None:
    schema, before = store.schema, profiles[:, 0]

    def decided(profile: Profile) -> Profile:
        rest = CLASSES.decided(schema, profile, Verdict.ACCEPT, accepted) if accepted else profile
        return CLASSES.decided(schema, rest, Verdict.REJECT, rejecting(profile))

    store.move_instances(rows[:, 0], before, store.profiles.mapped(before, decided))


def _decide_pairs(
    store: Transaction, rows: Numbers, profiles: Numbers, bit: Mask, verdict: Verdict
) -> None:
    base = store.kb.base
    if verdict is Verdict.ACCEPT:
        _note_ends(store, rows, profiles, bit)
    links = Link.objects.filter(subject__among=distinct(rows[:, 0])).order_by(
        "subject_id", "object_id"
    )
    stored = bulk.fetch(links, "subject", "object", "profile")
    found = positions_in(pair_keys(*(stored[:, :2] - base).T), pair_keys(*(rows - base).T))
    before = np.append(stored[:, 2], NO_PROFILE)[found]

    examples, combination = combinations(np.maximum(before - base, 0), *(profiles - base).T)
    ends, old = (
        store.profiles.get(profiles[examples].ravel().tolist()),
        store.link_profiles.get(before[examples].tolist()),
    )
    outcomes = [
        PROPERTIES.decided(
            store.schema, Pair(ends[s], ends[o], old.get(link, LinkProfile())), verdict, bit
        )
        for (s, o), link in zip(profiles[examples].tolist(), before[examples].tolist(), strict=True)
    ]
    ids = store.link_profiles.intern(outcomes)
    store.move_links(rows, before, np.array([ids[link] for link in outcomes])[combination])


def _note_ends(store: Transaction, rows: Numbers, profiles: Numbers, bit: Mask) -> None:
    """Note in both ends' profiles that they are the subject, or the object, of this property.

    An instance may be the subject of one accepted triple and the object of another.
    """

    def as_subject(profile: Profile) -> Profile:
        return effects.as_subject_of(profile, bit)

    def as_object(profile: Profile) -> Profile:
        return effects.as_object_of(profile, bit)

    nodes, first = np.unique(rows, return_index=True)
    before = profiles.ravel()[first]
    after = before.copy()
    for end, change in enumerate((as_subject, as_object)):
        here = np.isin(nodes, rows[:, end])
        after[here] = store.profiles.mapped(after[here], change)
    moved = after != before
    store.move_instances(nodes[moved], before[moved], after[moved])
