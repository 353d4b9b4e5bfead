"""Taking a changeset back, with a new changeset that does its opposite."""

from dataclasses import replace

import numpy as np
from django.db import transaction

from kbstore.caller import Caller
from kbstore.models import Changeset, Entry, InstanceMove, KnowledgeBase, LinkMove
from kbstore.models.history import NO_PROFILE
from kbstore.queries.history import changeset_numbered
from kbstore.queries.obstacles import in_the_way, latest_form
from kbstore.storage import bulk
from kbstore.storage.labels import refresh_likeness
from kbstore.storage.writing import Writing, writing
from narrower.errors import Conflict
from narrower.possibilities.groups import Numbers, distinct
from narrower.rdf.vocabulary import RDF
from narrower.schema.glossary import INSTANCE_LABELS
from narrower.schema.schema import Schema

_NAMED = 3


class InTheWay(Conflict):
    def __init__(self, target: Changeset, later: list[Changeset]) -> None:
        named = "; ".join(map(str, later[:_NAMED]))
        more = f"; and {len(later) - _NAMED:,} more" if len(later) > _NAMED else ""
        super().__init__(
            f"Changeset {target.number} cannot be undone, because later work builds on it: "
            f"{named}{more}. Undo that first."
        )
        self.later = later


def undo(kb: KnowledgeBase, number: int | None, caller: Caller) -> Changeset:
    """Without a number, the newest changeset that is neither an undo nor undone."""
    with writing(kb, caller, exclusive=True) as store:
        if number is None:
            target = store.changesets.filter(undoes=None, undone=False).latest("id")
        else:
            target = changeset_numbered(store, number)
        if target.action == Changeset.Action.CREATE:
            raise Conflict(f"There is nothing to undo: changeset 1 is the creation of {kb.name}.")
        if target.undone:
            raise Conflict(f"Changeset {target.number} is undone already.")
        reverted = latest_form(target)
        if later := in_the_way(store, reverted):
            raise InTheWay(target, later)
        return _revert(store, reverted)


def roll_back(kb: KnowledgeBase, number: int, caller: Caller) -> list[Changeset]:
    """Undo it together with all that is in its way, newest first. All of that happens, or none."""
    with transaction.atomic():
        done, waiting = [], [number]
        while waiting:
            try:
                done.append(undo(kb, waiting[-1], caller))
                waiting.pop()
            except InTheWay as blocked:
                waiting.append(blocked.later[0].number)
        return done


def _revert(store: Writing, target: Changeset) -> Changeset:
    if target.touches_everything:
        assert target.revision_before_id is not None
        store.switch_to(target.revision_before_id)
    entries = bulk.fetch(
        Entry.objects.filter(changeset=target),
        *("subject", "predicate", "object", "graph", "effect", "curated"),
    )
    quads, curated = entries[:, :4], entries[:, 5] == 1
    added, removed, rejected, reopened = (entries[:, 4] == effect for effect in Entry.Effect)
    store.remove_statements(quads[added], curated[added])
    store.add_statements(quads[removed], curated[removed])
    store.note(quads[rejected], Entry.Effect.REOPENED)
    store.note(quads[reopened], Entry.Effect.REJECTED)

    moves = bulk.fetch(InstanceMove.objects.filter(changeset=target), "term", "after", "before")
    store.move_instances(*moves.T)
    links = LinkMove.objects.filter(changeset=target)
    link_moves = bulk.fetch(links, "subject", "object", "after", "before")
    store.move_links(link_moves[:, :2], link_moves[:, 2], link_moves[:, 3])
    if not target.touches_everything:
        _restore_terms(store, target, quads[removed])
    relabelled = np.isin(quads[:, 1], list(store.lexicon.ids(INSTANCE_LABELS).values()))
    born = moves[moves[:, 1] == NO_PROFILE, 0]
    refresh_likeness(store, distinct(np.concatenate([born, quads[relabelled, 0]])))

    link: Changeset | None = target
    while link:
        Changeset.objects.filter(pk=link.pk).update(undone=not link.undone)
        link = link.undoes
    original = target.original
    verb = "Undid" if Changeset.objects.get(pk=original.pk).undone else "Redid"
    summary = f"{verb} changeset {original.number}: {original.summary}"
    return store.commit(Changeset.Action.UNDO, summary, undoes=target, decided=target.decided)


def _restore_terms(store: Writing, target: Changeset, restored: Numbers) -> None:
    """A term that only the data uses comes and goes with the triples that use it."""
    axioms = store.schema.axioms
    typing = restored[:, 1] == store.term_id(RDF.type)
    classes = {*store.lexicon.texts(distinct(restored[typing, 2]).tolist()).values()}
    properties = {*store.lexicon.texts(distinct(restored[~typing, 1]).tolist()).values()}
    if removed := target.details.get("terms_removed"):
        classes, properties = classes | {*removed["classes"]}, properties | {*removed["properties"]}
    if added := target.details.get("terms_added"):
        axioms = replace(
            axioms,
            classes=axioms.classes - _unused(store, added["classes"], "object"),
            properties=axioms.properties - _unused(store, added["properties"], "predicate"),
        )
    axioms = axioms.with_terms(classes, properties)
    if axioms != store.schema.axioms:
        store.change_terms(Schema(axioms))


def _unused(store: Writing, terms: list[str], column: str) -> set[str]:
    statements = store.statements.filter(**{f"{column}__among": store.lexicon.ids(terms).values()})
    if column == "object":
        statements = statements.filter(predicate=store.term_id(RDF.type))
    return set(terms) - set(statements.values_list(f"{column}__text", flat=True).distinct())
