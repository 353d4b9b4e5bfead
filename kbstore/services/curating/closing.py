"""Rejecting whole terms, or all that is left.

There can be billions of such triples. Where they are not listed, the changeset says `swept`, and
`queries.history.rejections` tells them from the profiles before and after.
"""

from collections.abc import Collection
from functools import partial

import numpy as np

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, NotAsShown, record_outcome
from kbstore.db import bulk
from kbstore.models import Changeset, Instance, KnowledgeBase, Link
from kbstore.policy import Policy
from kbstore.queries import listing
from kbstore.queries.workbench import queue, sweeps
from kbstore.queries.workbench.review import all_flags
from kbstore.queries.workbench.shown import (
    Shown,
    changed_count,
    confirm_no_gain,
    departed,
    sentences,
)
from kbstore.queries.workbench.since import Since
from kbstore.services.curating.value_verdicts import reject_refinements
from kbstore.services.curating.verdicts import note_verdict
from kbstore.storage.transaction import Transaction, writing
from narrower.arrays import Numbers
from narrower.decisions import effects
from narrower.decisions.decision import Verdict
from narrower.possibilities.dimensions import CLASSES
from narrower.possibilities.kinds import Kind
from narrower.possibilities.profiles import LinkProfile, Profile
from narrower.rdf.terms import Term
from narrower.schema.schema import Schema
from narrower.text import counted

MOST_LISTED = 50_000
"""Up to this many remaining refinements are logged one by one, as if each had been rejected."""


def close_terms(
    kb: KnowledgeBase,
    classes: Collection[Term],
    properties: Collection[Term],
    caller: Caller,
    shown: Shown = Shown(),  # noqa: B008
) -> Changeset | None:
    """Reject unrelated terms everywhere, except where a refinement lies at or below them.

    Instances that wait for a reviewer are left out.
    """
    try:
        with writing(kb, caller, exclusive=True) as store:
            record_outcome(kb, caller)
            return _close_terms(store, classes, properties, shown)
    except AlreadyDone as done:
        return done.changeset


def reject_remaining(kb: KnowledgeBase, caller: Caller, shown: Shown) -> Changeset | None:
    """Reject every refinement that is left, but for instances that wait for a reviewer."""
    try:
        with writing(kb, caller, exclusive=True) as store:
            record_outcome(kb, caller)
            return _reject_remaining(store, shown)
    except AlreadyDone as done:
        return done.changeset


def _close_terms(
    store: Transaction, classes: Collection[Term], properties: Collection[Term], shown: Shown
) -> Changeset | None:
    Policy.of(store.kb, store.caller.user).require_close()
    schema, terms = store.schema, [*classes, *properties]

    def open_terms(schema: Schema, profile: Profile) -> set[Term]:
        found = schema.classes.mask(classes) & profile.classes
        usable = schema.properties.mask(properties) & (profile.as_subject | profile.as_object)
        return {*schema.classes.members(found), *schema.properties.members(usable)}

    questions = [
        each
        for each in queue.possible_terms(store, Kind.UNRELATED)
        if each.term in (properties if each.dimension.of_pairs else classes)
    ]
    now = sweeps.fingerprint_of_terms(questions)
    if shown.count not in (None, len(terms)) or shown.fingerprint not in (None, now):
        raise NotAsShown(
            "The terms, or what they are possible for, are no longer as they were shown. "
            "Nothing was closed.",
            differences=departed(store, shown, 1, open_terms),
        )
    class_mask, property_mask = schema.classes.mask(classes), schema.properties.mask(properties)
    affected = store.profiles.where(
        lambda p: p.classes & class_mask or p.as_subject & property_mask
    )
    linked = store.link_profiles.where(lambda link: link.added & property_mask)
    instances = Instance.objects.filter(profile__among=affected) | Instance.objects.filter(
        term__in=Link.objects.filter(profile__among=linked).values("subject")
    )
    instances = instances.exclude(term__in=all_flags(store).values("term"))
    rows = bulk.fetch(instances, "term", "profile")
    confirm_no_gain(store, shown, rows[:, :1], rows[:, 1], open_terms)
    close_for(store, rows[:, 0], rows[:, 1], classes, properties)
    if not store.changed_anything:
        return None
    what = f"“{store.glossary.label(terms[0])}”" if len(terms) == 1 else ""
    summary = f"Closed {what or counted(len(terms), 'unrelated term')}"
    return store.commit(Changeset.Action.BULK, summary)


def _reject_remaining(store: Transaction, shown: Shown) -> Changeset | None:
    Policy.of(store.kb, store.caller.user).require_close()
    schema, left, waiting = store.schema, sweeps.remaining(store), all_flags(store).values("term")
    instances = Instance.objects.filter(profile__in=store.profiles.refining().values("id"))
    nodes = bulk.fetch(instances.exclude(term__in=waiting), "term", "profile")
    links = Link.objects.filter(profile__in=store.link_profiles.refining().values("id"))
    pairs = bulk.fetch(links.exclude(subject__in=waiting), "subject", "object", "profile")
    for rows in (nodes, pairs):
        confirm_no_gain(store, shown, rows[:, :-1], rows[:, -1], _refinements)
    if shown.seen and (gained := Since(store, shown.seen).gained_values()):
        raise NotAsShown(
            "That would now reject more than when it was shown. Nothing was decided.",
            differences=sentences(store, (([id_], "has a new suggestion.") for id_ in gained)),
        )
    if shown.count not in (None, left.size) or shown.fingerprint not in (None, left.fingerprint):
        gone = [said for width in (1, 2) for said in departed(store, shown, width, _refinements)]
        raise NotAsShown(changed_count(shown.count, left.size), differences=gone, found=left.size)
    if not left.size:
        return None

    store.mention(question.term for question in queue.possible_terms(store))
    if left.size + left.flagged <= MOST_LISTED:
        triples = [
            each.triple for choice in listing.choices(store, Kind.REFINEMENT) for each in choice
        ]
        ids = store.terms.ids(term for triple in triples for term in triple)
        rows = np.array([[ids[term] for term in triple] for triple in triples], np.int64)
        held = np.isin(rows[:, 0], bulk.fetch(all_flags(store), "term"))
        note_verdict(store, Verdict.REJECT, rows[~held])
    else:
        store.details["swept"] = True
    after = store.profiles.mapped(
        nodes[:, 1], lambda p: CLASSES.decided(schema, p, Verdict.REJECT, p.refinements(schema))
    )
    store.move_instances(nodes[:, 0], nodes[:, 1], after)
    after = store.link_profiles.mapped(pairs[:, 2], partial(effects.reject_refinements, schema))
    store.move_links(pairs[:, :2], pairs[:, 2], after)
    reject_refinements(store, listing.refining_values(store).exclude(subject__in=waiting))
    summary = f"Rejected the remaining {counted(left.size, 'refinement')}"
    return store.commit(Changeset.Action.BULK, summary, decided=left.size)


def _refinements(schema: Schema, profile: Profile | LinkProfile) -> set[Term]:
    vocabulary = schema.classes if isinstance(profile, Profile) else schema.properties
    return {*vocabulary.members(profile.refinements(schema))}


def close_for(
    store: Transaction,
    ids: Numbers,
    before: Numbers,
    class_terms: Collection[Term],
    property_terms: Collection[Term],
) -> None:
    """Close the terms for these instances, whose profile ids are `before`."""
    schema = store.schema
    classes, properties = schema.classes.mask(class_terms), schema.properties.mask(property_terms)
    store.mention([*class_terms, *property_terms])
    store.details["swept"] = True
    after = store.profiles.mapped(before, lambda p: effects.close(schema, p, classes, properties))
    store.move_instances(ids[after != before], before[after != before], after[after != before])
    closed = schema.properties.below(properties)
    affected = store.link_profiles.where(lambda link: (link.added | link.removed) & closed)
    links = Link.objects.filter(profile__among=affected, subject__among=ids)
    rows = bulk.fetch(links, "subject", "object", "profile")
    after = store.link_profiles.mapped(
        rows[:, 2], lambda v: effects.close_link(schema, v, properties)
    )
    moved = after != rows[:, 2]
    store.move_links(rows[moved, :2], rows[moved, 2], after[moved])
