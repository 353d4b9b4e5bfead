"""The links that a change touches, and their next profiles."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
from django.db.models import Exists, OuterRef

from kbstore.db import bulk
from kbstore.editing.context import Context
from kbstore.editing.repointing import Repointing, remaining
from kbstore.models import Instance, Link
from kbstore.models.history import NO_PROFILE
from kbstore.storage import conditions
from kbstore.storage.pointers import (
    NO_POINTERS,
    Pointers,
    links_around,
    links_at,
    links_with,
)
from narrower.arrays import (
    NONE,
    Groups,
    Numbers,
    distinct,
    ends_of,
    looked_up,
    pair_keys,
    positions_in,
)
from narrower.possibilities.census import stated_properties
from narrower.possibilities.grouped_transition import KindsOfEnd, ProfileChange, links_after
from narrower.possibilities.profiles import Basis, LinkProfile, Profile, Sort
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask, union
from narrower.schema.schema import Schema

_LINKS_PER_TRY = 4
"""Working out one pair of profiles takes about as long as reading this many links."""


class _Stated(NamedTuple):
    """The pairs whose statements are read, by their keys in order, and their properties then."""

    pairs: Numbers
    properties: Groups[Mask]
    restated: Numbers
    """Those of the pairs whose statements the change removes or adds."""


def links_changed(
    context: Context, instances: Repointing[Profile], changes: Groups[ProfileChange]
) -> Repointing[LinkProfile]:
    """The next profiles of the links that the change can make a difference to.

    `changes` has the profiles of the touched instances, at the origin and after the change.
    """
    store, read = context.store, _stated(context, instances)
    named = np.union1d(read.pairs, context.origin.links.keys)
    named = np.union1d(named, pair_keys(*context.refusing(2).T))
    gone = instances.keys[(instances.before != NO_PROFILE) & (changes.index == NONE)]
    links = Pointers(named, links_at(store, named).at(named)).overlaid(links_around(store, gone))

    kept: dict[int, tuple[LinkProfile, int]] = {}
    if context.after.is_new_revision:
        sizes = remaining(store.link_profiles.live(), links.profiles)
        kept = _whatever_their_ends(context, changes, sizes)
        links = links.overlaid(links_with(store, "profile", _array(sizes.keys() - kept.keys())))
    else:
        stale = _array(store.link_profiles.naming(context.passing_terms))
        links = links.overlaid(links_with(store, "profile", stale))
        links = links.overlaid(_fitting_less(context, changes, instances.keys))
        links = links.overlaid(_waiting(context, changes, instances.keys))

    present = store.link_profiles.groups(links.profiles)
    carried = [context.by_name.carried_properties(link.stated) for link in present.values]
    stated = Groups(carried, present.index).overlaid(
        read.properties, positions_in(read.pairs, links.keys)
    )
    after = _profiles_after(context, links, stated, instances.keys, changes)
    return Repointing(links.keys, links.profiles, after, np.isin(links.keys, read.restated), kept)


def _stated(context: Context, instances: Repointing[Profile]) -> _Stated:
    """Read the properties of the pairs whose statements change.

    The pairs of a term that becomes an instance are read too, as they were no links.
    """
    data, stored = context.change.data, context.contents.data
    is_born = (instances.before == NO_PROFILE) & (instances.after.index != NONE)
    born = context.numbered(instances.keys[is_born])

    def pairs_in(*parts: Numbers) -> Numbers:
        quads = np.concatenate(parts)
        quads = quads[quads[:, PREDICATE] != data.terms[RDF.type]]
        return distinct(pair_keys(quads[:, SUBJECT], quads[:, OBJECT]))

    def keys_of(pairs: Numbers) -> Numbers:
        return pair_keys(*map(context.stored, ends_of(pairs)))

    pairs = pairs_in(data.changed, stored.match(born), stored.match(objects=born))
    keys = keys_of(pairs)
    order = np.argsort(keys)
    stating, masks = stated_properties(context.after.schema, data.terms, data.between(pairs))
    properties = Groups(masks.values, looked_up(stating, masks.index, pairs[order]))
    return _Stated(keys[order], properties, keys_of(pairs_in(data.changed)))


def _whatever_their_ends(
    context: Context,
    changes: Groups[ProfileChange],
    sizes: dict[int, int],
) -> dict[int, tuple[LinkProfile, int]]:
    """The link profiles whose links all get one next profile, and so need not be read."""
    transition, links = context.transition, context.origin.link_profiles.get(sizes)
    ends = [*context.untouched.changes, *changes.values]
    before = [profile for profile, _ in ends if profile]
    widest = union({p.as_subject for p in before}) & union({p.as_object for p in before})
    after = {id_: transition.kept_link_for_any_ends(link, widest) for id_, link in links.items()}
    undecided = {id_: sizes[id_] for id_, link in after.items() if link is None}
    if undecided:
        kinds = KindsOfEnd(transition, ends)
        after |= {
            id_: kinds.common_link(
                links[id_], size // _LINKS_PER_TRY, partial(_has_literals, context, id_)
            )
            for id_, size in undecided.items()
        }
    return {id_: (link, sizes[id_]) for id_, link in after.items() if link is not None}


def _has_literals(context: Context, link_profile: int) -> bool:
    # As a subquery, PostgreSQL may read all the profiles again for each link.
    literals = bulk.fetch(context.store.profiles.rows.filter(sort=Sort.LITERAL), "id")[:, 0]
    objects = Instance.objects.filter(term=OuterRef("object"), profile__among=literals)
    return Link.objects.filter(Exists(objects), profile=link_profile).exists()


def _fitting_less(context: Context, changes: Groups[ProfileChange], nodes: Numbers) -> Pointers:
    """The links that may lose a possibility because one of their ends has lost a class.

    A link that does not depart from its ends' default follows them by itself.
    """
    store, schema = context.store, context.after.schema
    departing = store.link_profiles.rows.exclude(added="", removed="").values("id")

    def at(end: str, fits: Callable[[Basis, Schema], Mask]) -> Pointers:
        narrowed = changes.where(
            bool(
                old
                and fits(context.by_name.carried_basis(old.basis), schema)
                & ~fits(new.basis, schema)
            )
            for old, new in changes.values
        )
        return links_with(store, end, nodes[narrowed] + store.kb.base, profile__in=departing)

    return at("subject", Basis.fits_as_subject).overlaid(at("object", Basis.fits_as_object))


def _waiting(context: Context, changes: Groups[ProfileChange], nodes: Numbers) -> Pointers:
    """The links with conditional properties at whose ends the classes change."""
    waiting = conditions.waiting_profiles(context.store)
    if not waiting:
        return NO_POINTERS
    schema, carried = context.after.schema, context.by_name.carried_profile
    changed = changes.where(
        bool(old and conditions.differ(schema, carried(old), new)) for old, new in changes.values
    )
    return links_around(context.store, nodes[changed], profile__among=waiting)


def _profiles_after(
    context: Context,
    links: Pointers,
    stated: Groups[Mask],
    touched: Numbers,
    changes: Groups[ProfileChange],
) -> Groups[LinkProfile]:
    """The next profile of each of these pairs that is then a link."""
    nodes, positions = np.unique(np.concatenate(ends_of(links.keys)), return_inverse=True)
    subjects, objects = positions.reshape(2, -1)
    ends = context.untouched.at(nodes, touched).overlaid(changes, positions_in(touched, nodes))
    earlier = context.origin.links.at(links.keys, links.profiles)
    is_link = (stated.index != NONE) | (earlier != NO_PROFILE)
    is_link &= (ends.index[subjects] != NONE) & (ends.index[objects] != NONE)
    before = context.origin.link_profiles.groups(earlier[is_link])
    if asked := context.change.asked:
        keys = links.keys[is_link]
        born = keys[earlier[is_link] == NO_PROFILE]
        from_subjects, to_objects = map(context.texts, ends_of(born))
        starts = asked.links(from_subjects, to_objects, context.origin.schema)
        before = before.overlaid(starts, positions_in(born, keys))
    after = links_after(
        context.transition,
        ends,
        subjects[is_link],
        objects[is_link],
        before,
        Groups(stated.values, stated.index[is_link]),
    )
    index = np.full(len(is_link), NONE, np.int32)
    index[is_link] = after.index
    return Groups(after.values, index)


def _array(ids: Iterable[int]) -> Numbers:
    return np.array(list(ids), np.int64)
