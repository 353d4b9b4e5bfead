"""Undoing a decision on a value, for the concept at its other end.

A thesaurus's concept is an instance only while some statement has it, so the first curator who
accepts it makes it one. Others then accept it too, and must not be in the way of the first one's
undo. So the concept's profile is not simply put back: it follows the statements that are left.
"""

from collections.abc import Collection

import numpy as np

from kbstore.db import bulk
from kbstore.models import InstanceMove, Statement
from kbstore.models.history import NO_PROFILE, TOUCHES_EVERYTHING
from kbstore.storage.transaction import Transaction
from narrower.arrays import Numbers
from narrower.possibilities.profiles import Basis, Profile, Sort


def moves_of_concepts(store: Transaction, numbers: Collection[int], logged: Numbers) -> Numbers:
    """Rows of concept, present profile and next one, once the statements have been put back.

    `logged` has the same rows as the log gives them.
    """
    ids = [store.kb.base + number for number in numbers]
    present, earlier = store.profile_ids(ids), {id_: before for id_, _, before in logged.tolist()}
    rows = []
    for id_ in ids:
        now, basis = present.get(id_, NO_PROFILE), _basis(store, id_)
        after = (
            NO_PROFILE
            if basis is None
            else _with_basis(store, id_, basis, now, earlier.get(id_, now))
        )
        if after != now:
            rows.append((id_, now, after))
    return np.array(rows, np.int64).reshape(-1, 3)


def _basis(store: Transaction, id_: int) -> Basis | None:
    schema, terms, base = store.schema, store.compiled.terms, store.kb.base
    statements, used, last = Statement.objects.filter(object=id_).order_by("predicate_id"), [], base
    # It may have very many statements, but only a few properties.
    while found := statements.filter(predicate__gt=last).values_list("predicate", flat=True)[:1]:
        last = found[0]
        used.append(terms[last - base])
    types = schema.individuals[terms[id_ - base]]
    return Basis(Sort.INDIVIDUAL, types, 0, schema.properties.mask(used)) if used else None


def _with_basis(store: Transaction, id_: int, basis: Basis, now: int, logged: int) -> int:
    """The id of its profile with this basis.

    One that it had before is preferred, so that it is back where it was once all is undone.
    """
    began = store.changesets.filter(TOUCHES_EVERYTHING).latest("id")
    moves = InstanceMove.objects.filter(term=id_, changeset__gt=began.id).order_by("changeset_id")
    candidates = [now, logged, *bulk.fetch(moves, "before")[:, 0].tolist()]
    profiles = store.profiles.get(candidates)
    for candidate in candidates:
        if candidate in profiles and profiles[candidate].basis == basis:
            return candidate
    as_object = (
        profiles[now].as_object & basis.fits_as_object(store.schema) if now in profiles else 0
    )
    profile = Profile(basis, as_object=as_object)
    return store.profiles.intern([profile])[profile]
