"""Stating, retracting and replacing single statements."""

from collections.abc import Iterable

from kbstore.caller import Caller
from kbstore.models import Changeset, KnowledgeBase
from kbstore.storage.editing import apply_edit
from kbstore.storage.statements import StoredStatements
from kbstore.storage.writing import Writing, writing
from narrower.errors import Conflict
from narrower.rdf.terms import Quad


def edit(
    kb: KnowledgeBase,
    removed: Iterable[Quad],
    added: Iterable[Quad],
    caller: Caller,
    action: Changeset.Action,
    summary: str,
) -> Changeset | None:
    """Remove and add exactly these, in one changeset. None if the data is like that already.

    Removing what is not stated is a conflict. What is added counts as the curators' own.
    """
    with writing(kb, caller, exclusive=True) as store:
        return _edit(store, set(removed), set(added), action, summary)


def _edit(
    store: Writing, removed: set[Quad], added: set[Quad], action: Changeset.Action, summary: str
) -> Changeset | None:
    stated = StoredStatements(store).curated_between({(q[0], q[2]) for q in removed | added})
    if missing := removed - stated.keys():
        raise Conflict(f"{' '.join(min(missing)).strip()} is not stated, so it cannot be removed.")
    leaving = {quad: stated[quad] for quad in sorted(removed - added)}
    coming = sorted(added - stated.keys())
    if not leaving and not coming:
        return None
    apply_edit(store, leaving, coming)
    return store.commit(action, summary)
