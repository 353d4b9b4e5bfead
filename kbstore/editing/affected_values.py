"""Which instances' values a change bears on. All others keep the parts that they have."""

from collections.abc import Collection

import numpy as np

from kbstore.db import bulk
from kbstore.editing.context import Context
from kbstore.models import Value
from narrower.arrays import Numbers, distinct
from narrower.possibilities.value_statements import concepts_not_shared, giving_values, values_among
from narrower.possibilities.values import classifying_above
from narrower.rdf.dataset import SUBJECT
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, image
from narrower.schema.schema import Schema


def affected_subjects(
    context: Context, old: Schema, classifying: Collection[Term], born_or_gone: Numbers
) -> Numbers | None:
    """The instances whose values a change may bear on, by number in its data. None means all.

    `old` is the schema that the change starts from, and `classifying` holds after it.
    """
    change, store, new = context.change, context.store, context.after.schema
    data, present = change.data, store.schema
    if change.since or present.axioms.broader_properties != new.axioms.broader_properties:
        return None
    quads = [
        giving_values(present, data.terms, data.removed.quads),
        giving_values(new, data.terms, data.added.quads),
    ]
    regrouped = [
        property_
        for property_ in store.classifying.keys() & classifying
        if {*classifying_above(present, property_, store.classifying)}
        != {*classifying_above(new, property_, classifying)}
    ]
    if regrouped:
        quads.append(data.match(predicates=data.numbers(regrouped)))

    concepts = concepts_not_shared(old, new)
    profiles = store.value_profiles.naming(context.passing_terms)
    if context.after.is_new_revision:
        added = new.concepts.mask(concepts | change.mapping.opened) if change.new_terms_open else 0
        if (gates := _nearest_above(new, added)) is None:
            return None
        concepts |= _moved(context, old, new)
        were, are = (each.concepts.below(each.concepts.mask(concepts)) for each in (old, new))
        concepts = {
            *old.concepts.members(were),
            *new.concepts.members(are | new.concepts.below(gates)),
        }
        were |= old.concepts.mask(new.concepts.members(gates))
        profiles = store.value_profiles.where(lambda part: part.possible & were)
    quads += [
        values_among(present, data.before, concepts),
        values_among(new, data.before, concepts - {*filter(present.is_concept, concepts)}),
    ]

    rows = bulk.fetch_among(Value.objects.all(), "profile", np.array(profiles, np.int64), "subject")
    nodes = context.numbered(np.concatenate([distinct(rows[:, 0]) - store.kb.base, born_or_gone]))
    return distinct(np.concatenate([nodes, *(each[:, SUBJECT] for each in quads)]))


def _nearest_above(schema: Schema, added: Mask) -> Mask | None:
    """The old concepts directly above new ones. None if a new one has none, so all may get it."""
    concepts = schema.concepts
    gates = (image(added, concepts.parents) | image(added, concepts.equivalents)) & ~added
    return None if added & ~concepts.below(gates) else gates


def _moved(context: Context, old: Schema, new: Schema) -> set[Term]:
    """The concepts that have other parents or successors now, or that the plan names."""
    was, now, mapping = old.axioms, new.axioms, context.change.mapping
    pairs = was.subclasses ^ now.subclasses | was.broader ^ now.broader
    moved = {*mapping.renames, *mapping.renames.values(), *mapping.asks, *mapping.opened}
    if was.successors or now.successors:
        # Whatever moves below a successor refines its retired term, which lies elsewhere.
        moved.update(retired for retired, _ in was.successors | now.successors)
    return moved | {narrower for narrower, _ in pairs}
