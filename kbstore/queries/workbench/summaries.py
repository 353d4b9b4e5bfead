"""What is known of instances, in brief, for a curator who must judge them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench.evidence import statements_near
from kbstore.storage.ids import id_of
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.terms import value_of

Facts = list[tuple[Name, list[Name]]]
"""Properties, each with the other ends of its statements."""


class InstanceSummary(NamedTuple):
    name: Name
    classes: list[Name]
    """The most specific of its certain classes."""
    outgoing: Facts
    incoming: Facts


def summaries(store: Snapshot, ids: Sequence[int], most: int) -> dict[int, InstanceSummary]:
    """Summarises the instances of these ids, with up to `most` statements in each direction.

    A statement that only repeats the instance's name is left out.
    """
    schema = store.schema
    profile_ids = store.profile_ids(ids)
    lowest = {
        id_: schema.classes.members(profile.basis.most_specific(schema))
        for id_, profile in store.profiles.get(profile_ids.values()).items()
    }
    sides = [statements_near(store, ids, incoming=side, most=most) for side in (False, True)]
    namer = Namer(store)
    names = namer.by_id({*ids, *(id_ for rows in sides for row in rows for id_ in row)})

    facts: dict[tuple[int, int], dict[Name, dict[Name, None]]] = defaultdict(dict)
    for side, rows in enumerate(sides):
        for node, predicate, other in rows:
            end = names[other]
            if not end.is_literal or value_of(end.term).strip() != names[node].label:
                facts[node, side].setdefault(names[predicate], {})[end] = None

    def listed(node: int, side: int) -> Facts:
        found = [(predicate, list(ends)) for predicate, ends in facts[node, side].items()]
        return sorted(found, key=lambda fact: fact[0].label)

    return {
        id_: InstanceSummary(
            names[id_],
            [namer.name(term) for term in lowest[profile]],
            listed(id_, 0),
            listed(id_, 1),
        )
        for id_, profile in profile_ids.items()
    }


def summary_of(store: Snapshot, number: int, most: int) -> InstanceSummary:
    """The summary of the instance with this number."""
    id_ = id_of(store.kb, number)
    return summaries(store, [id_], most)[id_]
