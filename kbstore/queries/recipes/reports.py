"""Recipes with what they match now, as JSON for scripts."""

from collections.abc import Collection
from typing import Any

from kbstore.queries.names import Namer
from kbstore.queries.recipes.counter_examples import Ids, settled
from kbstore.queries.recipes.matches import matches
from kbstore.queries.recipes.saved import Recipe, Saved, saved_recipes
from kbstore.storage.snapshot import Snapshot

_EXAMPLES = 20
_UNUSABLE: dict[str, Any] = {
    **dict.fromkeys(("sentence", "fingerprint", "caution"), ""),
    **dict.fromkeys(("count", "flagged", "unasked"), 0),
    **dict.fromkeys(("counter_examples", "doubtful"), ()),
    "decision": None,
}


def report(store: Snapshot, recipe: Recipe) -> dict[str, Any]:
    label = Namer(store).load(recipe.terms).label
    found, past = matches(store, recipe, None, label), settled(store, recipe)
    return {
        "sentence": recipe.readable(store, label),
        "decision": recipe.verdict.value,
        "count": found.offered.size,
        "flagged": found.offered.flagged,
        "fingerprint": found.offered.fingerprint,
        "counter_examples": _spelled(store, past.against),
        "doubtful": _spelled(store, found.doubtful),
        "unasked": len(past.unasked),
        "caution": found.caution,
    }


def saved_reports(
    store: Snapshot, ids: Collection[int] | None = None
) -> list[tuple[Saved, dict[str, Any]]]:
    return [
        (
            each,
            {"id": each.row.pk, "name": each.row.name, "author": each.row.author}
            | (report(store, each.recipe) if each.recipe else _UNUSABLE)
            | {"problem": each.problem},
        )
        for each in saved_recipes(store, ids)
    ]


def _spelled(store: Snapshot, rows: Ids) -> list[dict[str, str | None]]:
    texts = store.terms.texts(id_ for row in rows[:_EXAMPLES] for id_ in row)
    return [{"subject": texts[s], "object": texts[o] or None} for s, o in rows[:_EXAMPLES]]
