"""Doing the opposite of a changeset. Nothing may be in its way."""

from collections import Counter
from dataclasses import replace

import numpy as np

from kbstore.db import bulk
from kbstore.editing.change import ChangeRequest
from kbstore.editing.concept_instances import moves_of_concepts
from kbstore.editing.contents import StoredContents
from kbstore.editing.next_schema import next_schema
from kbstore.models import Changeset, Entry, InstanceMove, LinkMove, Mention, ValueMove
from kbstore.models.history import NO_PROFILE
from kbstore.storage.labels import refresh_likeness
from kbstore.storage.pointers import Pointers, instances_at, links_at, links_with
from kbstore.storage.transaction import Transaction
from narrower.arrays import Numbers, ends_of
from narrower.possibilities.value_statements import classifying_after
from narrower.rdf.dataset import OBJECT, SUBJECT, Dataset, without_repeats
from narrower.rdf.indexed import EditedData
from narrower.rdf.terms import Term
from narrower.schema.schema import Schema


def revert(store: Transaction, target: Changeset) -> Changeset:
    earlier = store.schema
    if target.touches_everything:
        assert target.revision_before_id is not None
        store.switch_to(target.revision_before_id)
    entries = bulk.fetch(
        Entry.objects.filter(changeset=target),
        *("subject", "predicate", "object", "graph", "effect", "curated"),
    )
    quads, curated = entries[:, :4], entries[:, 5] == 1
    added, removed, rejected, reopened, marked, unmarked = (
        entries[:, 4] == effect for effect in Entry.Effect
    )
    moves = bulk.fetch(InstanceMove.objects.filter(changeset=target), "term", "after", "before")
    born = moves[moves[:, 1] == NO_PROFILE, 0]
    if target.touches_everything:
        classifying = Changeset.objects.get(id=target.id - 1).counts.get("values", {})
    else:
        data = _restore_schema(store, target, quads[added], quads[removed], born)
        classifying = classifying_after(store.classifying, earlier, store.schema, data)
    gained = Counter[Term](classifying)
    gained.subtract(store.classifying)
    store.count_values(gained)
    store.remove_statements(quads[added], curated[added])
    store.add_statements(quads[removed], curated[removed])
    store.mark_curated(quads[marked], False)
    store.mark_curated(quads[unmarked], True)
    store.note(quads[rejected], Entry.Effect.REOPENED)
    store.note(quads[reopened], Entry.Effect.REJECTED)
    store.mention(Mention.objects.filter(changeset=target).values_list("term__text", flat=True))

    concepts = np.array(target.concepts, np.int64) + store.kb.base
    if len(concepts):
        store.details["concepts"] = target.concepts
        others = moves[~np.isin(moves[:, 0], concepts)]
        moves = np.concatenate([others, moves_of_concepts(store, target.concepts, moves)])
    store.move_instances(*_from_where_they_are(store, moves, target).T)
    links = LinkMove.objects.filter(changeset=target)
    link_moves = bulk.fetch(links, "subject", "object", "after", "before")
    if not target.touches_everything and store.schema.axioms.concepts:
        link_moves = _with_their_concepts(store, link_moves, moves)
    store.move_links(link_moves[:, :2], link_moves[:, 2], link_moves[:, 3])
    values = ValueMove.objects.filter(changeset=target)
    value_moves = bulk.fetch(values, "subject", "predicate", "object", "after", "before")
    store.move_values(value_moves[:, :3], value_moves[:, 3], value_moves[:, 4])
    refresh_likeness(store, earlier, moves[:, :2], quads[added | removed])

    original, redoing = _mark_undone(target)
    summary = f"{'Redid' if redoing else 'Undid'} changeset {original.number}: {original.summary}"
    return store.commit(Changeset.Action.UNDO, summary, undoes=target, decided=target.decided)


def _from_where_they_are(store: Transaction, moves: Numbers, target: Changeset) -> Numbers:
    """Decisions that were undone since may have left a concept at an id that is not logged."""
    if target.touches_everything or not store.schema.axioms.concepts:
        return moves
    nodes = moves[:, 0] - store.kb.base
    return np.column_stack([moves[:, 0], instances_at(store, nodes).at(nodes), moves[:, 2]])


def _with_their_concepts(store: Transaction, links: Numbers, moves: Numbers) -> Numbers:
    """The links' moves. A link goes when the concept at its end is an instance no more."""
    base = store.kb.base
    left = links_with(store, "object", moves[moves[:, 2] == NO_PROFILE, 0])
    logged = Pointers.of(links[:, [0, 1, 3]], base)
    keys = np.union1d(logged.keys, left.keys)
    subjects, objects = ends_of(keys)
    is_there = instances_at(store, objects).at(objects) != NO_PROFILE
    before, after = links_at(store, keys).at(keys), np.where(is_there, logged.at(keys), NO_PROFILE)
    rows = np.column_stack([subjects + base, objects + base, before, after])
    moves_of_links: Numbers = rows[(before != NO_PROFILE) | (after != NO_PROFILE)]
    return moves_of_links


def _mark_undone(target: Changeset) -> tuple[Changeset, bool]:
    """Marks the target as undone. If it is an undo, what it undid stands again, and so on.

    Returns the original changeset at the start of that chain, and whether it now stands.
    """
    chain = [target]
    while chain[-1].undoes:
        chain.append(chain[-1].undoes)
    for undone, links in ((True, chain[::2]), (False, chain[1::2])):
        Changeset.objects.filter(id__among=[link.id for link in links]).update(undone=undone)
    return chain[-1], len(chain) % 2 == 0


def _restore_schema(
    store: Transaction, target: Changeset, going: Numbers, coming: Numbers, born: Numbers
) -> EditedData:
    """Let the terms that only the data uses go and come with these statements, and return the edit.

    A term that the data still speaks of would become an instance, and the log has no profile for
    that unless it is among those that are `born`. Such a term stays.
    """
    contents, base = StoredContents(store), store.kb.base
    stored = contents.data
    parts = (
        Dataset(stored.terms, without_repeats(stored.numbered(q - base))) for q in (going, coming)
    )
    data = EditedData(stored, *parts)
    after, was = next_schema(contents, ChangeRequest(data)), store.schema.axioms
    axioms = after.schema.axioms
    leaving = stored.numbers((was.classes - axioms.classes) | (was.properties - axioms.properties))
    leaving = leaving[~np.isin(stored.stored(leaving) + base, born)]
    spoken_of = np.concatenate([data.degrees(leaving, end)[:, 0] for end in (SUBJECT, OBJECT)])
    staying = {stored.terms.texts[number] for number in spoken_of.tolist()}
    removed = target.details.get("terms_removed", {})
    axioms = replace(was, classes=axioms.classes, properties=axioms.properties).with_terms(
        [*was.classes & staying, *removed.get("classes", ())],
        [*was.properties & staying, *removed.get("properties", ())],
    )
    schema = after.schema if axioms == after.schema.axioms else Schema(axioms)
    store.amend_revision(
        schema,
        after.glossary(contents.ontology, store.compiled.glossary)
        if after.extension_changes
        else None,
    )
    return data
