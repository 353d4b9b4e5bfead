"""Writing a change's outcome to the store."""

from collections import Counter
from collections.abc import Hashable
from typing import TypeVar

import numpy as np

from kbstore.editing.outcome import Outcome
from kbstore.editing.repointing import Repointing
from kbstore.models import KnowledgeBase, Version
from kbstore.models.history import NO_PROFILE
from kbstore.storage.labels import refresh_likeness
from kbstore.storage.profiles import ProfileTable
from kbstore.storage.transaction import Transaction
from narrower.arrays import Numbers, ends_of
from narrower.rdf.dataset import GRAPH, Dataset, Ids, among
from narrower.rdf.prefixes import in_store, with_more
from narrower.rdf.terms import Term
from narrower.schema.ontology import Ontology

T = TypeVar("T", bound=Hashable)


def save(
    store: Transaction,
    outcome: Outcome,
    curated: Ids | None = None,
    version: Version | None = None,
) -> None:
    """Make the store hold the outcome, which must have been worked out from its present state.

    `curated` has the statements that count as the curators' own from now on, and `version` is
    that of the change's ontology. The caller then commits.
    """
    context, data, base = outcome.context, outcome.data, store.kb.base
    removed, added = (context.stored(part.quads) + base for part in (data.removed, data.added))
    were_curated = outcome.before.data.curated(data.removed.quads)
    own = data.added.quads[:0] if curated is None else curated
    stated = own[~among(own, data.added.quads)]
    adopted = context.stored(stated[~outcome.before.data.curated(stated)]) + base
    glossary = outcome.glossary

    store.terms.append(context.new_terms)
    store.remove_statements(removed, were_curated)
    store.add_statements(added, among(data.added.quads, own))
    store.mark_curated(adopted, True)
    is_new = context.after.is_new_revision
    if is_new:
        store.new_revision(
            outcome.schema, outcome.tally(), version=version or store.version, glossary=glossary
        )
        copied = outcome.instances.copied
        store.profiles.put_written(context.untouched.rows(copied, store.compiled.encoding), copied)
    else:
        store.amend_revision(outcome.schema, glossary)

    nodes, before, after = _moves(store.profiles, outcome.instances, base, is_new)
    store.move_instances(nodes + base, before, after)
    moves, changed = np.column_stack([nodes + base, before]), np.concatenate([removed, added])
    refresh_likeness(store, outcome.before.schema, moves, changed)
    pairs, before, after = _moves(store.link_profiles, outcome.links, base, is_new)
    store.move_links(np.column_stack(ends_of(pairs)) + base, before, after)
    _save_values(store, outcome)
    if not context.change.keeps_schema:
        remember_files(store, data.added, context.change.ontology)


def _save_values(store: Transaction, outcome: Outcome) -> None:
    classifying, keys, parts = outcome.value_changes
    gained = Counter[Term](classifying)
    gained.subtract(outcome.before.classifying)
    store.count_values(gained)
    if len(keys) or parts.kept:
        is_new, texts = outcome.context.after.is_new_revision, outcome.data.terms.texts
        rows, before, after = _moves(store.value_profiles, parts, store.kb.base, is_new)
        # A concept may have got its number only with the revision.
        named, positions = np.unique(keys[rows, 1:], return_inverse=True)
        found = store.terms.ids(texts[number] for number in named.tolist())
        ids = [found[texts[number]] for number in named.tolist()]
        subjects = outcome.context.stored(keys[rows, 0]) + store.kb.base
        rest = np.array(ids, np.int64)[positions].reshape(-1, 2)
        store.move_values(np.column_stack([subjects, rest]), before, after)


def remember_files(store: Transaction, added: Dataset, ontology: Ontology | None) -> None:
    """Keep the prefixes that people know from their files, and whether graphs are in use."""
    kb = store.kb
    data_prefixes = with_more(kb.prefixes, added.prefixes)
    kb.prefixes = in_store(ontology.prefixes if ontology else {}, data_prefixes)
    kb.has_graphs |= bool(added.quads[:, GRAPH].any())
    KnowledgeBase.objects.filter(pk=kb.pk).update(prefixes=kb.prefixes, has_graphs=kb.has_graphs)


def _moves(
    table: ProfileTable[T], repointing: Repointing[T], base: int, is_new_revision: bool
) -> tuple[Numbers, Numbers, Numbers]:
    """The keys that move or have other statements now, with their ids before and after."""
    before = repointing.before
    if is_new_revision:
        after = repointing.in_new_revision(table, base)
    else:
        after = repointing.in_same_revision(table)
    logged = (before != after) | (repointing.restated & (before != NO_PROFILE))
    return repointing.keys[logged], before[logged], after[logged]
