"""One verdict for all that a selection holds: computed for each profile, and written by sets."""

from collections.abc import Callable, Collection, Hashable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from kbstore.caller import Caller
from kbstore.models import Changeset, Instance, KnowledgeBase, Link
from kbstore.models.history import NO_PROFILE
from kbstore.queries.selections import Selection, matching, term_bit
from kbstore.services.decisions import PAST_TENSE, note_verdict
from kbstore.services.votes import cast_votes
from kbstore.storage import bulk
from kbstore.storage.shelves import Shelf
from kbstore.storage.writing import Writing, writing
from narrower.errors import BadInput, Conflict
from narrower.possibilities import verdicts
from narrower.possibilities.desk import Decision, Verdict
from narrower.possibilities.groups import Numbers, combinations, distinct, pair_keys, positions_in
from narrower.possibilities.kinds import Kind
from narrower.possibilities.profiles import LinkProfile, Pair, Profile
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask
from narrower.wording import counted

T = TypeVar("T", bound=Hashable)


class CountChanged(Conflict):
    def __init__(self, expected: int, found: int) -> None:
        super().__init__(f"That would now decide {found:,}, not {expected:,}. Nothing was decided.")
        self.found = found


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
) -> BulkDecided:
    """`expected` is how many the curator was shown. In crowd mode it votes, unless `outright`.

    With `only`, accepting a class also rejects the instances' other class refinements.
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
            _close(store, rows[:, 0], profiles[:, 0], 0, bit)
            store.mention([selection.term])
        elif selection.is_class:
            _decide_class(store, rows, profiles, bit, verdict, only)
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
        return BulkDecided(
            store.commit(Changeset.Action.BULK, summary, decided=len(rows)), len(rows)
        )


def close_terms(
    kb: KnowledgeBase, classes: Collection[Term], properties: Collection[Term], caller: Caller
) -> Changeset | None:
    """Reject unrelated terms everywhere, except where a refinement lies at or below them."""
    with writing(kb, caller, exclusive=True) as store:
        schema = store.schema
        class_mask, property_mask = schema.classes.mask(classes), schema.properties.mask(properties)
        affected = store.profiles.where(
            lambda p: p.classes & class_mask or p.as_subject & property_mask
        )
        linked = store.link_profiles.where(lambda link: link.added & property_mask)
        instances = Instance.objects.filter(profile__among=affected) | Instance.objects.filter(
            term__in=Link.objects.filter(profile__among=linked).values("subject")
        )
        rows = bulk.fetch(instances, "term", "profile")
        _close(store, rows[:, 0], rows[:, 1], class_mask, property_mask)
        if not store.changed_anything:
            return None
        terms = [*classes, *properties]
        store.mention(terms)
        what = f"“{store.compiled.glossary.label(terms[0])}”" if len(terms) == 1 else ""
        return store.commit(
            Changeset.Action.BULK, f"Closed {what or counted(len(terms), 'unrelated term')}"
        )


def reject_remaining(kb: KnowledgeBase, expected: int, caller: Caller) -> Changeset | None:
    """Reject every refinement that is left, which leaves the knowledge base fully specific."""
    with writing(kb, caller, exclusive=True) as store:
        schema, left = store.schema, store.kb.counts["possible"]["refinement"]
        if left != expected:
            raise CountChanged(expected, left)
        if not left:
            return None
        store.mention(q.term for q in store.tally().questions(schema) if q.kind is Kind.REFINEMENT)
        instances = Instance.objects.filter(profile__in=store.profiles.refining().values("id"))
        ids, before = bulk.fetch(instances, "term", "profile").T
        after = _mapped(
            store.profiles,
            before,
            lambda p: verdicts.reject_classes(schema, p, p.refinements(schema)),
        )
        store.move_instances(ids, before, after)
        links = Link.objects.filter(profile__in=store.link_profiles.refining().values("id"))
        rows = bulk.fetch(links, "subject", "object", "profile")
        after = _mapped(
            store.link_profiles, rows[:, 2], partial(verdicts.reject_refinements, schema)
        )
        store.move_links(rows[:, :2], rows[:, 2], after)
        summary = f"Rejected the remaining {counted(left, 'refinement')}"
        return store.commit(Changeset.Action.BULK, summary, decided=left)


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
    store: Writing, rows: Numbers, profiles: Numbers, bit: Mask, verdict: Verdict, only: bool
) -> None:
    accept = verdicts.accept_only if only else verdicts.accept_class
    change = accept if verdict is Verdict.ACCEPT else verdicts.reject_classes
    before = profiles[:, 0]
    after = _mapped(store.profiles, before, lambda profile: change(store.schema, profile, bit))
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
        after[here] = _mapped(store.profiles, after[here], change)
    moved = after != before
    store.move_instances(nodes[moved], before[moved], after[moved])


def _close(store: Writing, ids: Numbers, before: Numbers, classes: Mask, properties: Mask) -> None:
    schema = store.schema
    after = _mapped(
        store.profiles, before, lambda p: verdicts.close(schema, p, classes, properties)
    )
    store.move_instances(ids[after != before], before[after != before], after[after != before])
    closed = schema.properties.below(properties)
    affected = store.link_profiles.where(lambda link: (link.added | link.removed) & closed)
    links = Link.objects.filter(profile__among=affected, subject__among=ids)
    rows = bulk.fetch(links, "subject", "object", "profile")
    after = _mapped(
        store.link_profiles, rows[:, 2], lambda v: verdicts.close_link(schema, v, properties)
    )
    moved = after != rows[:, 2]
    store.move_links(rows[moved, :2], rows[moved, 2], after[moved])


def _mapped(shelf: Shelf[T], ids: Numbers, change: Callable[[T], T]) -> Numbers:
    """The ids after the change, which is computed once for each."""
    used, position = np.unique(ids, return_inverse=True)
    old = shelf.get(used.tolist())
    new = {id_: changed for id_, value in old.items() if (changed := change(value)) != value}
    interned = shelf.intern(new.values())
    after = [interned[new[id_]] if id_ in new else id_ for id_ in used.tolist()]
    result: Numbers = np.array(after, np.int64)[position]
    return result
