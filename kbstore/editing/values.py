"""The values that a change bears on, and their next parts."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from kbstore.db import bulk
from kbstore.editing.affected_values import affected_subjects
from kbstore.editing.contents import with_concepts
from kbstore.editing.context import Context
from kbstore.editing.repointing import Repointing, remaining
from kbstore.models import Value, ValueMove
from kbstore.models.history import NO_PROFILE
from kbstore.storage import revisions
from kbstore.storage.documents import ontology_of
from kbstore.storage.pointers import instances_at
from kbstore.storage.value_profiles import ValueProfiles
from narrower.arrays import NONE, Groups, Numbers, combinations, distinct, positions_in
from narrower.possibilities.profiles import Assumption, Profile
from narrower.possibilities.value_statements import classifying_after, giving_values
from narrower.possibilities.value_transition import Holders, PartRows, ValueTransition
from narrower.possibilities.values import ValuePart
from narrower.rdf.dataset import SUBJECT
from narrower.rdf.terms import DEFAULT_GRAPH, Term
from narrower.schema.schema import Schema

_COLUMNS = ("subject", "predicate", "object")


class ValueChanges(NamedTuple):
    classifying: Counter[Term]
    """The classifying properties after the change, with their numbers of values."""
    keys: Numbers
    """The instance, property and concept of each part that was looked at, in the data's numbers."""
    parts: Repointing[ValuePart]
    """Its keys are positions in those."""


def values_changed(context: Context, instances: Repointing[Profile]) -> ValueChanges:
    store, change, new = context.store, context.change, context.after.schema
    data, terms = change.data, change.data.terms
    classifying = classifying_after(store.classifying, store.schema, new, data)
    if not classifying and not store.classifying and not change.since:
        nothing = np.zeros(0, np.int64)
        unchanged = Repointing[ValuePart](nothing, nothing, Groups([], nothing), nothing > 0, {})
        return ValueChanges(classifying, nothing.reshape(0, 3), unchanged)

    old = _old_schema(context)
    born_or_gone = (instances.before == NO_PROFILE) != (instances.after.index == NONE)
    subjects = affected_subjects(context, old, classifying, instances.keys[born_or_gone])
    quads = giving_values(new, terms, data.match(subjects, data.numbers(classifying)))
    held = Holders.of(new, terms, quads[_are_instances(context, instances, quads)], classifying)
    opened = None
    if change.assume is Assumption.OPEN or change.asked:
        stated = data.before.match(subjects, data.numbers(store.classifying))
        stated = giving_values(store.schema, terms, stated)
        opened = np.setdiff1d(
            held.keys, Holders.of(store.schema, terms, stated, store.classifying).keys
        )

    if subjects is None:
        present = bulk.fetch(store.values, *_COLUMNS, "profile")
    else:
        ids = context.stored(subjects) + store.kb.base
        present = bulk.fetch_among(Value.objects.all(), "subject", ids, *_COLUMNS, "profile")
    transition = ValueTransition(
        old, new, new_terms_open=change.new_terms_open, mapping=change.mapping
    )
    earlier = _at_origin(context, present)
    if change.asked and opened is not None:
        earlier, opened = earlier.joined(change.asked.parts(opened, terms, old)), None
    after = transition.parts(terms, held, earlier, opened)

    kept = {}
    if context.after.is_new_revision:
        sizes = remaining(store.value_profiles.live(), present[:, 3])
        kept = {id_: (transition.carried(store.value_profiles[id_]), n) for id_, n in sizes.items()}
    return ValueChanges(classifying, *_aligned(context, present, after, kept))


def _old_schema(context: Context) -> Schema:
    """The schema whose concepts count as old."""
    change, contents = context.change, context.contents
    if change.since:
        version = change.since.revision.version
        return with_concepts(context.origin.schema, lambda: ontology_of(version), contents.data)
    return contents.schema_with_concepts if change.new_terms_open else contents.schema


def _are_instances(context: Context, instances: Repointing[Profile], quads: Numbers) -> Numbers:
    """For each statement, whether its subject is an instance after the change."""
    nodes = context.stored(quads[:, SUBJECT])
    touched = positions_in(instances.keys, nodes)
    others = instances_at(context.store, distinct(nodes[touched == NONE])).at(nodes) != NO_PROFILE
    staying = np.append(instances.after.index, NONE)[touched] != NONE
    are_instances: Numbers = others | staying
    return are_instances


def _at_origin(context: Context, present: Numbers) -> PartRows:
    """The parts that the change starts from, given the present rows of the same instances."""
    store, since, table = context.store, context.change.since, context.store.value_profiles
    rows, base = present, store.kb.base
    if since:
        later = ValueMove.objects.filter(changeset__gt=since.id, changeset__lte=store.kb.ids[1])
        moves = bulk.fetch(later.order_by("changeset_id"), *_COLUMNS, "before")
        rows = np.concatenate([moves, present])
        rows = rows[combinations(*(rows[:, :3] - base).T)[0]]
        rows = rows[rows[:, 3] != NO_PROFILE]
        table = ValueProfiles(store.kb, revisions.compiled(since.revision_id))
    nodes = rows[:, 0] - base
    subjects = context.numbered(context.origin.new_names.at(nodes, nodes))
    return PartRows(subjects, table.groups(rows[:, 3]))


def _aligned(
    context: Context, present: Numbers, after: PartRows, kept: dict[int, tuple[ValuePart, int]]
) -> tuple[Numbers, Repointing[ValuePart]]:
    """The keys of the present rows and of the next ones, with the part of each before and after."""
    data = context.change.data
    named = [(part.predicate, part.concept or DEFAULT_GRAPH) for part in after.parts.values]
    data.numbers({term for terms in named for term in terms})
    numbers = np.array([[data.terms[term] for term in terms] for terms in named], np.int64)
    coming = np.column_stack([after.subjects, numbers.reshape(-1, 2)[after.parts.index]])
    going = context.contents.data.numbered(present[:, :3] - context.store.kb.base)
    keys = np.concatenate([going, coming])
    firsts, position = combinations(*keys.T)
    before, index = np.full(len(firsts), NO_PROFILE), np.full(len(firsts), NONE, np.int32)
    before[position[: len(going)]] = present[:, 3]
    index[position[len(going) :]] = after.parts.index
    positions = np.arange(len(firsts))
    parts = Groups(after.parts.values, index)
    return keys[firsts], Repointing(positions, before, parts, positions < 0, kept)
