"""One verdict for all that a selection holds: computed for each profile, and written by sets."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from kbstore.caller import Caller
from kbstore.models import Changeset, KnowledgeBase, Link
from kbstore.models.history import NO_PROFILE
from kbstore.queries.workbench.selections import Selection, matching, term_bit
from kbstore.services.closing import close_for
from kbstore.services.decisions import PAST_TENSE, CountChanged, note_verdict
from kbstore.services.votes import cast_votes
from kbstore.storage import bulk
from kbstore.storage.writing import Writing, writing
from narrower.errors import BadInput, Conflict
from narrower.possibilities import verdicts
from narrower.possibilities.desk import Decision, Verdict
from narrower.possibilities.groups import Numbers, combinations, distinct, pair_keys, positions_in
from narrower.possibilities.profiles import LinkProfile, Pair, Profile
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask
from narrower.wording import counted


class BulkDecided(NamedTuple):
    changeset: Changeset | None
    """None if nothing matched, or if all of it waits for more votes."""
    matched: int


def decide_all(
    kb: KnowledgeBase,
    selection: Selection,
    verdict: Verdict,
    caller: Caller,
    *,
    expected: int | None = None,
    outright: bool = False,
    only: bool = False,
    also: Collection[Term] = (),
) -> BulkDecided:
    """`expected` is how many the curator was shown. In crowd mode it votes, unless `outright`.

    With `only`, accepting a class also rejects the instances' other class refinements.
    Rejecting one rejects the classes in `also` with it.
    """
    if selection.lacks_other_end and verdict is Verdict.ACCEPT:
        raise BadInput("To accept a property, choose its other end.")
    with writing(kb, caller, exclusive=False) as store:
        rows, profiles = _locked_rows(store, selection)
        if expected is not None and len(rows) != expected:
            raise CountChanged(expected, len(rows))
        if not len(rows):
            return BulkDecided(None, 0)
        bit, term = term_bit(store, selection), np.full(len(rows), store.term_id(selection.term))
        if selection.is_class:
            triples = np.column_stack(
                [rows[:, 0], np.full(len(rows), store.term_id(RDF.type)), term]
            )
        else:
            triples = np.column_stack([rows[:, 0], term, rows[:, 1]])

        if store.kb.votes_needed > 1 and not outright:
            if selection.lacks_other_end:
                raise Conflict(
                    "This knowledge base needs votes, so only a reviewer can close a term."
                )
            quads = store.spelled((*triple, store.kb.base) for triple in triples.tolist())
            decisions = [Decision(quad[:3], verdict) for quad in quads]
            return BulkDecided(cast_votes(store, decisions).changeset, len(rows))

        if selection.lacks_other_end:
            close_for(store, rows[:, 0], profiles[:, 0], 0, bit)
            store.mention([selection.term])
        elif selection.is_class:
            more = store.schema.classes.mask(also) if verdict is Verdict.REJECT else 0
            _decide_class(store, rows, profiles, bit, verdict, only, more)
            note_verdict(store, verdict, triples)
        else:
            _decide_pairs(store, rows, profiles, bit, verdict)
            note_verdict(store, verdict, triples)
        if not store.changed_anything:
            return BulkDecided(None, len(rows))
        whom = counted(
            len(rows), "instance" if selection.is_class or selection.lacks_other_end else "pair"
        )
        label = store.compiled.glossary.label(selection.term)
        summary = f"{PAST_TENSE[verdict].capitalize()} “{label}” for {whom}"
        if only and selection.is_class and verdict is Verdict.ACCEPT:
            summary += ", and rejected their other refinements"
        elif set(also) - {selection.term}:
            summary += f", with {counted(len(set(also)) - 1, 'other class')}"
        return BulkDecided(
            store.commit(Changeset.Action.BULK, summary, decided=len(rows)), len(rows)
        )


def _locked_rows(store: Writing, selection: Selection) -> tuple[Numbers, Numbers]:
    """The matching ids of subject and other end, with their profile ids, all locked."""
    chosen = matching(store, selection)
    locked = store.profile_ids(distinct(bulk.fetch(chosen, "s", "o").ravel()))
    # Others may have decided some of them while we waited for the locks.
    rows = bulk.fetch(chosen, "s", "o")
    ids = np.fromiter(locked, np.int64)
    profiles = np.append(np.fromiter(locked.values(), np.int64), NO_PROFILE)[
        positions_in(ids, rows)
    ]
    held = ((profiles != NO_PROFILE) | (rows == store.kb.base)).all(axis=1)
    return rows[held], profiles[held]


def _decide_class(
    store: Writing,
    rows: Numbers,
    profiles: Numbers,
    bit: Mask,
    verdict: Verdict,
    only: bool,
    more: Mask,
) -> None:
    accept = verdicts.accept_only if only else verdicts.accept_class
    change = accept if verdict is Verdict.ACCEPT else verdicts.reject_classes
    before = profiles[:, 0]
    after = store.profiles.mapped(before, lambda p: change(store.schema, p, bit | more & p.classes))
    store.move_instances(rows[:, 0], before, after)


def _decide_pairs(
    store: Writing, rows: Numbers, profiles: Numbers, bit: Mask, verdict: Verdict
) -> None:
    base, accepting = store.kb.base, verdict is Verdict.ACCEPT
    if accepting:
        _note_ends(store, rows, profiles, bit)
    links = Link.objects.filter(subject__among=distinct(rows[:, 0])).order_by(
        "subject_id", "object_id"
    )
    stored = bulk.fetch(links, "subject", "object", "profile")
    found = positions_in(pair_keys(*(stored[:, :2] - base).T), pair_keys(*(rows - base).T))
    before = np.append(stored[:, 2], NO_PROFILE)[found]

    change = verdicts.accept_property if accepting else verdicts.reject_properties
    examples, combination = combinations(np.maximum(before - base, 0), *(profiles - base).T)
    ends, old = (
        store.profiles.get(profiles[examples].ravel().tolist()),
        store.link_profiles.get(before[examples].tolist()),
    )
    outcomes = [
        change(store.schema, Pair(ends[s], ends[o], old.get(link, LinkProfile())), bit)
        for (s, o), link in zip(profiles[examples].tolist(), before[examples].tolist(), strict=True)
    ]
    ids = store.link_profiles.intern(outcomes)
    store.move_links(rows, before, np.array([ids[link] for link in outcomes])[combination])


def _note_ends(store: Writing, rows: Numbers, profiles: Numbers, bit: Mask) -> None:
    """An instance may be the subject of one accepted triple and the object of another."""

    def as_subject(profile: Profile) -> Profile:
        return verdicts.as_subject_of(profile, bit)

    def as_object(profile: Profile) -> Profile:
        return verdicts.as_object_of(profile, bit)

    nodes, first = np.unique(rows, return_index=True)
    before = profiles.ravel()[first]
    after = before.copy()
    for end, change in enumerate((as_subject, as_object)):
        here = np.isin(nodes, rows[:, end])
        after[here] = store.profiles.mapped(after[here], change)
    moved = after != before
    store.move_instances(nodes[moved], before[moved], after[moved])
