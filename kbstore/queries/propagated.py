"""Leaving what rules propagate out of listings and of the queue.

The tally knows which terms are both possible and propagated somewhere. For all others, and so
wherever there are no rules, nothing here makes a query.
"""

from collections import Counter
from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from django.db.models import BigIntegerField, ExpressionWrapper, F, Q, QuerySet

from kbstore.db import bulk
from kbstore.db.lookups import Among
from kbstore.models import Link, LinkMove
from kbstore.storage.propagation import after_moves, all_propagated, closure_of, pairs_of
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.profiles import Pair
from narrower.propagation.links import Ends
from narrower.propagation.rulebook import Rulebook
from narrower.propagation.settling import without_propagated
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask

_CHANGESETS_TO_CATCH_UP = 1_000


class SplitRefinements(NamedTuple):
    """A link's refinements: those that are propagated, and those that are still to be asked."""

    propagated: Mask
    left: Mask


class _Known(NamedTuple):
    head: int
    time: datetime
    links: dict[Ends, SplitRefinements]


_known: WeakKeyDictionary[Rulebook, _Known] = WeakKeyDictionary()


def settled_terms(store: Snapshot, *, refining: bool = False) -> Mask:
    """The properties that are undecided, or refinements, for a pair that they are propagated to."""
    if not store.kb.rules:
        return 0
    tally = store.tally()
    undecided = tally.propagated + tally.propagated_conditional
    return store.schema.properties.mask(+tally.propagated_refinements if refining else undecided)


def as_listed(
    store: Snapshot, subjects: Collection[int], links: dict[Ends, Pair], *, refining: bool
) -> dict[Ends, Pair]:
    """These subjects' links without what is propagated. A pair that loses any becomes a link."""
    schema, terms = store.schema, settled_terms(store, refining=refining)
    if not terms:
        return links
    closure = closure_of(store)
    if refining:
        found = closure.between([ends for ends, pair in links.items() if pair.link.added & terms])
    else:
        found = closure.outgoing(subjects)
    pairs = pairs_of(store, found.keys() - links.keys()) | links
    listed = links | {
        ends: without_propagated(schema, pairs[ends], properties)
        for ends, properties in found.items()
        if pairs[ends].undecided & properties
    }
    return {e: pair for e, pair in listed.items() if not refining or pair.link.refinements(schema)}


def regrouped(store: Snapshot, object_: Term | None = None) -> Counter[Pair]:
    """What to add to the sizes of the groups of links, or of those to an object, as listed."""
    change, wanted = Counter[Pair](), store.terms.id(object_) if object_ else None
    for propagated in all_propagated(store) if settled_terms(store) else ():
        chosen = [ends for ends in propagated if not object_ or ends[1] == wanted]
        for ends, pair in pairs_of(store, chosen).items():
            change[pair] -= 1
            change[without_propagated(store.schema, pair, propagated[ends])] += 1
    return change


def not_given(
    store: Snapshot, instances: QuerySet[Any], property_: Mask, object_: int
) -> QuerySet[Any]:
    """Those of the instances to which the property, with this object, is not propagated."""
    if not property_ & settled_terms(store):
        return instances
    found = closure_of(store).about([object_])
    given = [s for (s, o), properties in found.items() if o == object_ and properties & property_]
    return instances.exclude(term__among=given)


def unsettled(store: Snapshot, links: QuerySet[Any], refinement: Mask = 0) -> QuerySet[Any]:
    """Those of the links that are still to be asked this refinement, or any."""
    if not settled_terms(store, refining=True) & (refinement or -1):
        return links
    settled = [
        ends
        for ends, (propagated, left) in _settled_links(store).items()
        if (propagated & refinement if refinement else not left)
    ]
    return links.exclude(is_among(store, settled))


def is_among(store: Snapshot, pairs: Iterable[Ends]) -> Q:
    """The condition that a link is one of these pairs of ids. There may be thousands."""
    base = store.kb.base
    key = (F("subject") - base) * (1 << 32) + (F("object") - base)
    keys = [(subject - base) << 32 | object_ - base for subject, object_ in pairs]
    return Q(Among(ExpressionWrapper(key, BigIntegerField()), keys))


def left_to_ask(store: Snapshot) -> dict[Ends, Mask]:
    """For each link to which one of its refinements is propagated, its other refinements."""
    if not settled_terms(store, refining=True):
        return {}
    return {ends: settled.left for ends, settled in _settled_links(store).items()}


def _settled_links(store: Snapshot) -> dict[Ends, SplitRefinements]:
    """The links to which a rule propagates one of their refinements.

    They are found once in each process, and then kept in step with the log.
    """
    head, known = store.kb.head, _known.get(store.rulebook)
    near = known is not None and 0 <= head - known.head <= _CHANGESETS_TO_CATCH_UP
    first = known.head if known and near else head
    log = list(
        store.changesets.filter(id__range=(store.kb.base + first, store.kb.base + head))
        .order_by("id")
        .values_list("time", "revision")
    )
    # The time tells a changeset from one that had its number and was never committed.
    if known and near and log[0][0] == known.time and len({row[1] for row in log}) == 1:
        links = known.links if head == known.head else _caught_up(store, known)
    else:
        gives, schema = store.rulebook.gives, store.schema
        refining = store.link_profiles.where(lambda link: link.refinements(schema) & gives)
        rows = Link.objects.filter(profile__among=refining).values_list("subject", "object")
        links = _settled(store, closure_of(store).between(list(rows)).items())
    _known[store.rulebook] = _Known(head, log[-1][0], links)
    return links


def _caught_up(store: Snapshot, known: _Known) -> dict[Ends, SplitRefinements]:
    base = store.kb.base
    later = LinkMove.objects.filter(
        changeset__gt=base + known.head, changeset__lte=base + store.kb.head
    )
    net: dict[Ends, list[int]] = {}
    rows = bulk.fetch(later.order_by("changeset_id"), "subject", "object", "before", "after")
    for subject, object_, before, after in rows.tolist():
        net.setdefault((subject, object_), [subject, object_, before, after])[3] = after
    was, now = after_moves(store, np.array(list(net.values()), np.int64).reshape(-1, 4))
    moved = {ends: known.links[ends].propagated for ends in net if ends in known.links}
    # A link may have moved in a way that matters only to its other refinements.
    now = {ends: properties for ends, properties in moved.items() if ends not in was} | now
    kept = {e: settled for e, settled in known.links.items() if e not in was and e not in net}
    return kept | _settled(store, now.items())


def _settled(
    store: Snapshot, propagated: Iterable[tuple[Ends, Mask]]
) -> dict[Ends, SplitRefinements]:
    found = dict(propagated)
    refinements = {e: p.link.refinements(store.schema) for e, p in pairs_of(store, found).items()}
    return {
        ends: SplitRefinements(asked & found[ends], asked & ~found[ends])
        for ends, asked in refinements.items()
        if asked & found[ends]
    }
