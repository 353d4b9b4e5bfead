"""Writing a new knowledge base, whose whole state has been worked out in memory."""

from collections.abc import Hashable
from typing import TypeVar

import numpy as np

from kbstore.db import bulk
from kbstore.editing.saving import remember_files
from kbstore.models import Instance, Link, Statement, TermRow, Value, Version
from kbstore.storage.glossaries import pack_glossary
from kbstore.storage.labels import likenesses
from kbstore.storage.profiles import ProfileTable
from kbstore.storage.transaction import Transaction
from narrower.arrays import NONE, Groups, Numbers, ends_of
from narrower.possibilities.state import State
from narrower.progress import Progress
from narrower.schema.ontology import extension_of

T = TypeVar("T", bound=Hashable)

_ROWS_AT_ONCE = 200_000


def save_first(store: Transaction, state: State, version: Version, progress: Progress) -> None:
    base, quads, population = store.kb.base, state.data.quads, state.population
    progress("Storing terms", 0)
    with bulk.indexed_afterwards(TermRow, len(state.data.terms)):
        store.terms.append(state.data.terms.texts)
    extension = extension_of(state.data, state.schema.axioms.broader_properties)
    glossary = state.ontology.glossary(state.schema, extension)
    store.new_revision(
        state.schema, state.tally(), version=version, glossary=pack_glossary(glossary.entries)
    )
    with bulk.indexed_afterwards(Statement, len(quads)):
        for start in range(0, len(quads), _ROWS_AT_ONCE):
            progress("Storing statements", 0.25 + 0.3 * start / len(quads))
            store.insert_unlogged(quads[start : start + _ROWS_AT_ONCE].astype(np.int64) + base)

    progress("Storing instances", 0.55)
    nodes = np.flatnonzero(population.instances.index != NONE)
    groups = Groups(population.instances.values, population.instances.index[nodes])
    profiles = _stored(store.profiles, groups, base)
    likeness = likenesses(state)[nodes]
    with bulk.indexed_afterwards(Instance, len(nodes)):
        bulk.insert(Instance, {"term_id": nodes + base, "profile": profiles, "likeness": likeness})
    progress("Storing links", 0.7)
    subjects, objects = ends_of(population.pairs)
    profiles = _stored(store.link_profiles, population.links, base)
    with bulk.indexed_afterwards(Link, len(subjects)):
        bulk.insert(
            Link, {"subject_id": subjects + base, "object_id": objects + base, "profile": profiles}
        )
    _save_values(store, state)
    bulk.analyse([TermRow, Statement, Instance, Link])
    remember_files(store, state.data, state.ontology)


def _save_values(store: Transaction, state: State) -> None:
    rows, base = state.population.values.rows, store.kb.base
    store.count_values(state.classifying)
    named = [
        (store.term_id(part.predicate), store.term_id(part.concept) if part.concept else base)
        for part in rows.parts.values
    ]
    ids = np.array(named, np.int64).reshape(-1, 2)[rows.parts.index]
    columns = {
        "subject_id": rows.subjects + base,
        "predicate_id": ids[:, 0],
        "object_id": ids[:, 1],
    }
    bulk.insert(Value, {**columns, "profile": _stored(store.value_profiles, rows.parts, base)})


def _stored(table: ProfileTable[T], groups: Groups[T], base: int) -> Numbers:
    """Fill the table with these profiles, the most used first, and return each member's id."""
    sizes = np.bincount(groups.index, minlength=len(groups.values))
    order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    ids = np.zeros(len(sizes), np.int64)
    ids[order] = base + 1 + np.arange(len(order))
    values = {int(ids[n]): groups.values[n] for n in order.tolist()}
    table.put(values, dict(zip(values, sizes[order].tolist(), strict=True)))
    members: Numbers = ids[groups.index]
    return members
