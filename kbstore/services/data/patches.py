"""Applying an RDF Patch from another copy."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, confirm, fingerprint, record_outcome
from kbstore.models import Changeset, CreditRow, KnowledgeBase
from kbstore.services.curating import corrections
from kbstore.storage.snapshot import Snapshot, reading
from kbstore.storage.stored_data import StoredData
from kbstore.storage.transaction import Transaction, writing
from narrower.changes.phrases import listed
from narrower.errors import Conflict
from narrower.rdf.names import shorten
from narrower.rdf.patches.compatibility import Fit, fit
from narrower.rdf.patches.rdf_patches import Credit, read_with_credits
from narrower.rdf.reading.sources import File
from narrower.rdf.terms import Quad
from narrower.text import counted

_NAMED = 3
_LONGEST = 300
_LONGEST_NAME = 150
_SHOWN = 20
_LONGEST_LINE = 1000
_NOT_AS_SHOWN = (
    "The patch, the ontology or the statements that it removes are not those that were checked, "
    "so nothing was done. Check it again."
)


class DoesNotFit(Conflict):
    def __init__(self, store: Snapshot, found: Fit) -> None:
        def naming(verb: str, quads: list[Quad], state: str) -> str:
            lines = (
                " ".join(shorten(t, store.kb.prefixes) for t in q if t) for q in quads[:_NAMED]
            )
            examples = "; ".join(line[:_LONGEST] for line in lines)
            more = f"; and {len(quads) - _NAMED:,} more" if len(quads) > _NAMED else ""
            how_many = counted(len(quads), "statement")
            return f" It {verb} {how_many} that {store.kb.name} {state}: {examples}{more}."

        reasons = naming("removes", found.missing, "does not have") if found.missing else ""
        reasons += naming("adds", found.present, "has already") if found.present else ""
        if len(found.missing) + len(found.present) == len(found.removed) + len(found.added):
            reasons += " It may have been applied before."
        super().__init__(f"The patch does not fit.{reasons}")


class Patched(NamedTuple):
    fit: Fit
    changeset: Changeset | None
    """None in a dry run, and for an empty patch."""
    fingerprint: str
    """Stands for the patch, the current version and the statements that it removes here."""
    credits: Sequence[Credit] = ()

    @property
    def summary(self) -> str:
        if not self.fit.added and not self.fit.removed:
            return "The patch is empty."
        done = (
            self.changeset.summary
            if self.changeset
            else f"The patch fits: {_size(self.fit, self.credits)}"
        )
        if not self.fit.relabelled:
            return f"{done}."
        nodes = counted(self.fit.relabelled, "new blank node")
        return f"{done}. Labels that are taken here are replaced, for {nodes}."

    def outline(self, kb: KnowledgeBase) -> dict[str, Any]:
        """JSON values for a page or a job's result, with the first statements of each side."""
        sides = {"removed": self.fit.removed, "added": self.fit.added}
        lines = [
            (side, " ".join(shorten(term, kb.prefixes) for term in quad if term)[:_LONGEST_LINE])
            for side, quads in sides.items()
            for quad in quads[:_SHOWN]
        ]
        return {
            **{side: len(quads) for side, quads in sides.items()},
            "summary": self.summary,
            "fingerprint": self.fingerprint,
            "lines": lines,
            "left_out": sum(map(len, sides.values())) - len(lines),
        }


def apply_patch(
    kb: KnowledgeBase,
    file: File,
    caller: Caller,
    *,
    dry_run: bool = False,
    shown: str | None = None,
) -> Patched:
    """Apply all of an RDF Patch, or raise `DoesNotFit` and apply none.

    `shown` is the fingerprint of a dry run.
    """
    caller.progress("Reading the patch", 0.05)
    removed, added, credits = read_with_credits(file)
    caller.progress(f"Comparing {counted(len(removed) + len(added), 'statement')}", 0.4)
    try:
        return _patched(kb, removed, added, credits, caller, dry_run, shown)
    except AlreadyDone as repeat:
        relabelled, now = (repeat.outcome[key] for key in ("relabelled", "fingerprint"))
        return Patched(Fit(removed, added, [], [], relabelled), repeat.changeset, now)


def _patched(
    kb: KnowledgeBase,
    removed: list[Quad],
    added: list[Quad],
    credits: list[Credit],
    caller: Caller,
    dry_run: bool,
    shown: str | None,
) -> Patched:
    with reading(kb) if dry_run else writing(kb, caller, exclusive=True) as store:
        found = fit(removed, added, StoredData(store))
        if not found.fits:
            raise DoesNotFit(store, found)
        now = fingerprint(set(removed), set(added), store.version.pk, set(found.removed))
        if not isinstance(store, Transaction):
            return Patched(found, None, now, credits)
        confirm(shown, now, _NOT_AS_SHOWN)
        caller.progress("Storing the changes", 0.6)
        record_outcome(kb, caller, relabelled=found.relabelled, fingerprint=now)
        action, summary = Changeset.Action.PATCH, f"Applied a patch: {_size(found, credits)}"
        changeset = corrections.edit_within(
            store, {*found.removed}, {*found.added}, action, summary
        )
        if changeset:
            _keep(store, changeset, credits)
        return Patched(found, changeset, now, credits)


def _keep(store: Transaction, changeset: Changeset, credits: Sequence[Credit]) -> None:
    ids = store.terms.ids({subject for credit in credits for subject in credit.subjects})
    CreditRow.objects.bulk_create(
        CreditRow(
            changeset=changeset,
            ordinal=ordinal,
            author=_name(credit),
            reason=_storable(credit.reason),
            time=_storable(credit.time),
            summary=_storable(credit.summary),
            subjects=sorted(ids[term] - store.kb.base for term in credit.subjects if term in ids),
        )
        for ordinal, credit in enumerate(credits)
    )


def _storable(text: str) -> str:
    """The text with a replacement character for NUL, which PostgreSQL refuses."""
    return text.replace("\0", "\ufffd")


def _name(credit: Credit) -> str:
    return " ".join(_storable(credit.author).split())[:_LONGEST_NAME]


def _size(found: Fit, credits: Sequence[Credit]) -> str:
    size = f"{counted(len(found.added), 'statement')} added, {len(found.removed):,} removed"
    names = tuple(dict.fromkeys(map(_name, credits)))
    shown = [*names[:_NAMED], *([f"{len(names) - _NAMED:,} more"] if len(names) > _NAMED else [])]
    return f"{size} (the work of {listed(shown)})" if names else size
