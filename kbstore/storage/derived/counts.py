"""Keeping a revision's tally, and the counts drawn from it, in step with each changeset."""

from collections.abc import Callable, Mapping
from typing import Any

from kbstore.storage.derived import covered_counts, propagated_counts
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers
from narrower.possibilities.profiles import Sort
from narrower.possibilities.tally import Tally


def afresh(store: Snapshot, tally: Tally | None = None) -> dict[str, Any]:
    """Store a tally made from the revision's profiles, and return the counts drawn from it.

    `tally` spares reading the profiles, where it is known already.
    """
    if tally is None:
        tally = Tally().add(
            store.schema, store.profiles.sizes().items(), store.link_profiles.sizes().items()
        )
        parts = store.value_profiles.sizes().items()
        tally.add_values(store.schema, parts, store.value_settings.ignored)
    covered_counts.afresh(store, tally)
    if store.kb.rules:
        propagated_counts.afresh(store, tally)
    return _saved(store, tally, store.profiles.rows.filter(size__gt=0, sort=Sort.RESOURCE).count())


def adjusted(
    store: Snapshot,
    profiles: Mapping[int, int],
    links: Mapping[int, int],
    values: Mapping[int, int],
    moves: Callable[[], tuple[Numbers, Numbers]],
    watch: covered_counts.Watch | None,
) -> dict[str, Any]:
    """Adjust the stored tally to a changeset, and return the counts drawn from it.

    The mappings say by how much the moves resized the profiles of instances, links and values.
    """
    sizes = store.profiles.sizes_of(profiles) if profiles else {}
    in_use = store.kb.counts["profiles"] + sum(
        (sizes[id_] > 0) - (sizes[id_] - change > 0)
        for id_, change in profiles.items()
        if store.profiles[id_].basis.sort is Sort.RESOURCE
    )
    tally = store.tally().add(
        store.schema,
        [(store.profiles[id_], change) for id_, change in profiles.items()],
        [(link, links[id_]) for id_, link in store.link_profiles.get(links).items()],
    )
    if values:
        parts = [(part, values[id_]) for id_, part in store.value_profiles.get(values).items()]
        tally.add_values(store.schema, parts, store.value_settings.ignored)
    if watch:
        watch.adjust(store, tally, moves()[0])
    if store.kb.rules:
        propagated_counts.adjust(store, tally, *moves())
    return _saved(store, tally, in_use)


def _saved(store: Snapshot, tally: Tally, profiles: int) -> dict[str, Any]:
    store.revision.update(tally=store.compiled.encoding.write_tally(tally))
    return {
        "instances": tally.instances,
        "profiles": profiles,
        "possible": {kind.value: total for kind, total in tally.totals(store.schema).items()},
        **({"conditional": tally.conditional_total} if tally.conditional_total else {}),
    }
