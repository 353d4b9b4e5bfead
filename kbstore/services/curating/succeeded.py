"""Removing statements with a retired term, once a successor has been accepted in their place."""

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, confirm
from kbstore.models import Changeset, KnowledgeBase
from kbstore.policy import Policy
from kbstore.queries.workbench.succeeded import succeeded
from kbstore.services.curating.corrections import edit_within
from kbstore.storage.ids import id_of
from kbstore.storage.transaction import writing
from narrower.text import counted


def remove_succeeded(
    kb: KnowledgeBase, caller: Caller, shown: str, instance: int | None = None
) -> Changeset | None:
    """Remove the statements whose retired term has an accepted successor.

    `instance` limits that to the instance with this number. `shown` is their fingerprint.
    """
    try:
        with writing(kb, caller, exclusive=True) as store:
            Policy.of(store.kb, caller.user).require_correct()
            found = succeeded(store)
            found = found.of_subject(id_of(kb, instance)) if instance else found
            changed = "The statements to remove are no longer those shown. Nothing was removed."
            confirm(shown, found.fingerprint, changed)
            quads = set(store.spelled(found.quads.tolist()))
            summary = (
                f"Removed {counted(len(quads), 'statement')} whose retired term has a successor"
            )
            return edit_within(store, quads, set(), Changeset.Action.RETRACT, summary)
    except AlreadyDone as done:
        return done.changeset
