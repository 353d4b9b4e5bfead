"""Rejecting whole terms, or all that is left. These log no triples: there can be billions."""

from collections.abc import Collection
from functools import partial

from kbstore.caller import Caller
from kbstore.models import Changeset, Instance, KnowledgeBase, Link
from kbstore.services.decisions import CountChanged
from kbstore.storage import bulk
from kbstore.storage.writing import Writing, writing
from narrower.possibilities import verdicts
from narrower.possibilities.groups import Numbers
from narrower.possibilities.kinds import Kind
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask
from narrower.wording import counted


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
        close_for(store, rows[:, 0], rows[:, 1], class_mask, property_mask)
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
        after = store.profiles.mapped(
            before,
            lambda p: verdicts.reject_classes(schema, p, p.refinements(schema)),
        )
        store.move_instances(ids, before, after)
        links = Link.objects.filter(profile__in=store.link_profiles.refining().values("id"))
        rows = bulk.fetch(links, "subject", "object", "profile")
        after = store.link_profiles.mapped(rows[:, 2], partial(verdicts.reject_refinements, schema))
        store.move_links(rows[:, :2], rows[:, 2], after)
        summary = f"Rejected the remaining {counted(left, 'refinement')}"
        return store.commit(Changeset.Action.BULK, summary, decided=left)


def close_for(
    store: Writing, ids: Numbers, before: Numbers, classes: Mask, properties: Mask
) -> None:
    """Close the terms for these instances, whose profile ids are `before`."""
    schema = store.schema
    after = store.profiles.mapped(before, lambda p: verdicts.close(schema, p, classes, properties))
    store.move_instances(ids[after != before], before[after != before], after[after != before])
    closed = schema.properties.below(properties)
    affected = store.link_profiles.where(lambda link: (link.added | link.removed) & closed)
    links = Link.objects.filter(profile__among=affected, subject__among=ids)
    rows = bulk.fetch(links, "subject", "object", "profile")
    after = store.link_profiles.mapped(
        rows[:, 2], lambda v: verdicts.close_link(schema, v, properties)
    )
    moved = after != rows[:, 2]
    store.move_links(rows[moved, :2], rows[moved, 2], after[moved])
