"""Writing an engine state to the store: whole at first, later as its difference from an image."""

from collections.abc import Hashable
from dataclasses import replace
from typing import TypeVar
from uuid import uuid4

import numpy as np

from kbstore.models import Instance, KnowledgeBase, Link, Statement, TermRow, Version
from kbstore.models.history import NO_PROFILE
from kbstore.storage import bulk
from kbstore.storage.images import Image, Pointers
from kbstore.storage.labels import likenesses, refresh_likeness
from kbstore.storage.packing import pack
from kbstore.storage.shelves import Shelf
from kbstore.storage.writing import Writing
from narrower.possibilities.groups import (
    NONE,
    Groups,
    Numbers,
    combinations,
    distinct,
    ends_of,
    pair_keys,
    positions_in,
)
from narrower.possibilities.state import State
from narrower.progress import Progress
from narrower.rdf.dataset import Ids, among
from narrower.rdf.vocabulary import RDF
from narrower.schema.glossary import INSTANCE_LABELS
from narrower.schema.ontology import Usage

T = TypeVar("T", bound=Hashable)

_NOTHING = Pointers(np.zeros(0, np.int64), np.zeros(0, np.int64))
_ROWS_AT_ONCE = 200_000


def save_first(store: Writing, state: State, version: Version, progress: Progress) -> None:
    base, quads, population = store.kb.base, state.data.quads, state.population
    progress("Storing terms", 0)
    with bulk.indexed_afterwards(TermRow, len(state.data.terms)):
        store.lexicon.save(state.data.terms)
    _new_revision(store, state, version)
    with bulk.indexed_afterwards(Statement, len(quads)):
        for start in range(0, len(quads), _ROWS_AT_ONCE):
            progress("Storing statements", 0.25 + 0.3 * start / len(quads))
            store.insert_unlogged(quads[start : start + _ROWS_AT_ONCE].astype(np.int64) + base)

    progress("Storing instances", 0.55)
    nodes, groups = _instances_of(state)
    profiles = _inherit(store.profiles, _NOTHING.at(nodes), groups, base)
    likeness = likenesses(state)[nodes]
    with bulk.indexed_afterwards(Instance, len(nodes)):
        bulk.insert(Instance, {"term_id": nodes + base, "profile": profiles, "likeness": likeness})
    progress("Storing links", 0.7)
    subjects, objects = ends_of(population.pairs)
    profiles = _inherit(store.link_profiles, _NOTHING.at(subjects), population.links, base)
    with bulk.indexed_afterwards(Link, len(subjects)):
        bulk.insert(
            Link, {"subject_id": subjects + base, "object_id": objects + base, "profile": profiles}
        )
    bulk.analyse([TermRow, Statement, Instance, Link])
    _remember_context(store, state)


def save_difference(
    store: Writing, image: Image, state: State, curated: Ids, version: Version | None = None
) -> None:
    """Make the store, which is as the image shows it, hold this state.

    New statements that are among `curated` are marked as the curators' own.
    """
    base, old, new = store.kb.base, image.state.data.quads, state.data.quads
    store.lexicon.save(state.data.terms)
    removed, added = old[~among(old, new)], new[~among(new, old)]
    store.remove_statements(removed.astype(np.int64) + base, among(removed, image.curated))
    store.add_statements(added.astype(np.int64) + base, among(added, curated))

    was, now = store.schema.axioms, state.schema.axioms
    switching = bool(version) or replace(now, classes=was.classes, properties=was.properties) != was
    if switching:
        _new_revision(store, state, version or store.version)
    else:
        _amend_revision(store, state)

    nodes, groups = _instances_of(state)
    before = image.instances.at(nodes)
    assign = _inherit if switching else _intern
    instances = Pointers(nodes, assign(store.profiles, before, groups, base))
    pairs, links = state.population.pairs, state.population.links
    linked = Pointers(pairs, assign(store.link_profiles, image.links.at(pairs), links, base))

    changed = np.concatenate([removed, added])
    ends = changed[changed[:, 1] != state.data.terms.get(RDF.type, NONE)]
    touched = np.concatenate([changed[:, 0], ends[:, 2]])
    keys, before, after = _moves(image.instances, instances, touched)
    store.move_instances(keys + base, before, after)
    labelling = [state.data.terms.get(predicate, NONE) for predicate in INSTANCE_LABELS]
    renamed = np.isin(keys, changed[np.isin(changed[:, 1], labelling), 0])
    refresh_likeness(store, keys[renamed | (before == NO_PROFILE)] + base)
    keys, before, after = _moves(image.links, linked, pair_keys(ends[:, 0], ends[:, 2]))
    store.move_links(np.column_stack(ends_of(keys)) + base, before, after)
    _remember_context(store, state)


def _new_revision(store: Writing, state: State, version: Version) -> None:
    glossary = state.ontology.glossary(state.schema, Usage.of(state.data).extension)
    store.new_revision(
        state.schema, version=version, glossary=pack(glossary.entries), outsiders=_outsiders(state)
    )


def _amend_revision(store: Writing, state: State) -> None:
    if state.schema.axioms != store.schema.axioms:
        store.change_terms(state.schema)
    store.revision.update(outsiders=sorted({*store.outsiders(), *_outsiders(state)}))
    if extension := Usage.of(state.data).extension:
        glossary = state.ontology.glossary(state.schema, extension)
        store.revision.update(glossary=pack(glossary.entries), token=uuid4())


def _remember_context(store: Writing, state: State) -> None:
    """Keep the prefixes that people know from their files, and whether graphs are in use."""
    kb = store.kb
    kb.prefixes = {**state.data.prefixes, **state.ontology.prefixes}
    if "" in state.data.prefixes:
        kb.prefixes[""] = state.data.prefixes[""]
    kb.has_graphs |= bool(state.data.quads[:, 3].any())
    KnowledgeBase.objects.filter(pk=kb.pk).update(prefixes=kb.prefixes, has_graphs=kb.has_graphs)


def _outsiders(state: State) -> list[int]:
    subjects, predicates, objects, _ = state.data.quads.T
    pointed_at = objects[predicates != state.data.terms.get(RDF.type, NONE)]
    nodes = np.concatenate([subjects, pointed_at])
    numbers: list[int] = distinct(nodes[state.population.instances.index[nodes] == NONE]).tolist()
    return numbers


def _instances_of(state: State) -> tuple[Numbers, Groups]:  # type: ignore[type-arg]
    instances = state.population.instances
    nodes = np.flatnonzero(instances.index != NONE)
    return nodes, Groups(instances.values, instances.index[nodes])


def _inherit(shelf: Shelf[T], before: Numbers, groups: Groups[T], base: int) -> Numbers:
    """Fill a new revision's shelf. The largest part of each old profile keeps its id."""
    examples, combination = combinations(np.maximum(before - base, 0), groups.index)
    sizes = np.bincount(combination)
    next_id = int(before.max(initial=base)) + 1
    values: dict[int, T] = {}
    id_of_value: dict[int, int] = {}
    ids = np.zeros(len(examples), np.int64)
    old_ids, positions = before[examples].tolist(), groups.index[examples].tolist()
    for part in np.argsort(-sizes, kind="stable").tolist():
        id_, position = old_ids[part], positions[part]
        if id_ == NO_PROFILE or id_ in values:
            id_ = id_of_value.get(position, next_id)
            next_id += id_ == next_id
        values[id_] = groups.values[position]
        ids[part] = id_of_value[position] = id_
    after = ids[combination]
    used, totals = np.unique(after, return_counts=True)
    shelf.put(values, dict(zip(used.tolist(), totals.tolist(), strict=True)))
    return after


def _intern(shelf: Shelf[T], before: Numbers, groups: Groups[T], base: int) -> Numbers:
    """Ids on the present shelf. Whatever has the content that it had keeps its id."""
    examples, combination = combinations(np.maximum(before - base, 0), groups.index)
    old_ids = before[examples].tolist()
    wanted = [groups.values[position] for position in groups.index[examples].tolist()]
    parts = list(zip(old_ids, wanted, strict=True))
    kept = shelf.holding(parts)
    ids = shelf.intern(value for id_, value in parts if (id_, value) not in kept)
    after = [id_ if (id_, value) in kept else ids[value] for id_, value in parts]
    result: Numbers = np.array(after, np.int64)[combination]
    return result


def _moves(old: Pointers, new: Pointers, touched: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """The keys that point elsewhere now, or were touched, with their ids before and after."""
    keys = distinct(np.concatenate([old.keys, new.keys]))
    before, after = old.at(keys), new.at(keys)
    chosen = (before != after) | (positions_in(distinct(touched), keys) != NONE)
    return keys[chosen], before[chosen], after[chosen]
