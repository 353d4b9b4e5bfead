"""Writing what decisions do to values: their parts, and the broader values that they replace."""

from collections.abc import Callable, Collection, Sequence

import numpy as np
from django.db.models import QuerySet

from kbstore.db import bulk
from kbstore.editing.apply import outcome_of
from kbstore.editing.change import ChangeRequest
from kbstore.editing.contents import StoredContents
from kbstore.editing.saving import save
from kbstore.models import Value
from kbstore.models.history import NO_PROFILE
from kbstore.storage.snapshot import StoredBatch
from kbstore.storage.transaction import Transaction
from narrower.arrays import Numbers
from narrower.decisions.decision import Verdict
from narrower.possibilities.profiles import Sort
from narrower.possibilities.values import (
    Holder,
    ValuePart,
    Values,
    changed_parts,
    concerned,
    replaced,
    without,
)
from narrower.rdf.dataset import Dataset, encode
from narrower.rdf.indexed import EditedData
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask

_COLUMNS = ("subject", "predicate", "object", "profile")


def move_parts(store: Transaction, batch: StoredBatch, before: dict[Holder, Values]) -> None:
    """Point the holders whose values the batch has changed at their next parts."""
    changed = dict(changed_parts(store.schema, before, batch.values))
    ids = store.value_profiles.intern(part for parts in changed.values() for part in parts)
    rows = []
    for holder, parts in changed.items():
        was, now = batch.part_ids.get(holder, {}), {part.concept: part for part in parts}
        key = batch.ids[holder[0]], store.term_id(holder[1])
        for concept in was.keys() | now.keys():
            old, part = was.get(concept, NO_PROFILE), now.get(concept)
            if old == NO_PROFILE or store.value_profiles[old] != part:
                object_ = store.term_id(concept) if concept else store.kb.base
                rows.append((*key, object_, old, ids[part] if part else NO_PROFILE))
    moves = np.array(rows, np.int64).reshape(-1, 5)
    store.move_values(moves[:, :3], moves[:, 3], moves[:, 4])


def reject_values(
    store: Transaction, subjects: Numbers | None, predicate: Term, concepts: Mask
) -> None:
    """Reject these concepts for these locked instances, or for all, at one step for each part."""
    schema, table = store.schema, store.value_profiles
    properties = concerned(schema, predicate, Verdict.REJECT)
    rows = Value.objects.filter(
        profile__among=table.offering(schema.concepts.below(concepts), properties)
    )
    if subjects is None:
        found = bulk.fetch(rows, *_COLUMNS)
    else:
        found = bulk.fetch_among(rows, "subject", subjects, *_COLUMNS)
    _reject(store, found, lambda _: concepts)


def reject_refinements(store: Transaction, values: QuerySet[Value]) -> None:
    """Reject all refinements of these parts."""
    _reject(store, bulk.fetch(values, *_COLUMNS), lambda part: part.refinements(store.schema))


def _reject(store: Transaction, rows: Numbers, concepts: Callable[[ValuePart], Mask]) -> None:
    table = store.value_profiles
    used, position = np.unique(rows[:, 3], return_inverse=True)
    before = table.get(used.tolist())
    parts = [without(store.schema, before[n], concepts(before[n])) for n in used.tolist()]
    ids = table.intern(part for part in parts if part.possible)
    after = np.array([ids.get(part, NO_PROFILE) for part in parts], np.int64)[position]
    store.move_values(rows[:, :3], rows[:, 3], after)


def note_accepted(store: Transaction, batch: StoredBatch, accepted: Sequence[Triple]) -> None:
    """Count these values, which have just been stated, and remove those that they replace."""
    for _, predicate, _ in accepted:
        store.count_values({predicate: 1})
    replacing = store.value_settings.replacing & {predicate for _, predicate, _ in accepted}
    if replacing:
        store.details["replacing"] = sorted(replacing)
    going = replaced(store.schema, (t for t in accepted if t[1] in replacing), batch.stated_values)
    _note_concepts(store, {concept for _, _, concept in (*accepted, *going)})
    if going:
        contents = StoredContents(store)
        data = contents.data
        quads = data.match(data.numbers({subject for subject, _, _ in going}))
        removed = encode((q for q in Dataset(data.terms, quads) if q[:3] in going), data.terms)
        change = ChangeRequest(EditedData.of(data, removed), keeps_schema=True)
        save(store, outcome_of(contents, change))


def _note_concepts(store: Transaction, concepts: Collection[Term]) -> None:
    """Name in the changeset those that are instances only by being someone's value."""
    ids = store.profile_ids(map(store.term_id, concepts))
    profiles, base = store.profiles.get(ids.values()), store.kb.base
    numbers = {
        id_ - base for id_, its in ids.items() if profiles[its].basis.sort is Sort.INDIVIDUAL
    }
    if numbers:
        store.details["concepts"] = sorted(numbers.union(store.details.get("concepts", ())))
