"""Doing exactly what was confirmed, and doing it once.

A page or a preview hands out a `fingerprint` of what it shows. The service computes it again in
its transaction, and `confirm` refuses if the two differ:

    with writing(kb, caller, exclusive=False) as store:
        confirm(shown, fingerprint(term, rows), "The rows have changed.")

A `Caller` may also carry the action's identity. `writing` stores it in a `Receipt`, in the same
transaction, so that the same action sent again raises `AlreadyDone` and changes nothing.
"""

import json
from collections.abc import Iterator, Sequence, Set
from contextlib import contextmanager
from hashlib import sha256
from typing import Any
from uuid import UUID

import numpy as np
from django.db import IntegrityError, transaction
from django.db.models import Value
from django.db.models.functions import Coalesce

from kbstore.caller import Caller
from kbstore.models import Changeset, KnowledgeBase, Receipt
from narrower.errors import BadInput, Conflict

_LENGTH = 32


class NotAsShown(Conflict):
    """What the action would do is no longer what the person was shown. Nothing was done."""

    def __init__(
        self, message: str, *, fingerprint: str = "", differences: Sequence[str] = (), **facts: Any
    ) -> None:
        """`fingerprint` stands for what holds now, and `differences` are sentences for people.

        `facts` are JSON values for scripts, such as how many rows were `found`.
        """
        super().__init__(message)
        self.fingerprint = fingerprint
        self.differences = list(differences)
        self.facts = facts


class AlreadyDone(Conflict):
    """An action with this identity has been done. Its receipt holds the outcome."""

    def __init__(self, receipt: Receipt) -> None:
        self.receipt = receipt
        self.outcome: dict[str, Any] = receipt.outcome or {}
        self.changesets = list(receipt.changesets)
        what = f": {self.changesets[-1]}" if self.changesets else ""
        super().__init__(f"That was done already{what}. It was not done again.")

    @property
    def changeset(self) -> Changeset | None:
        """The last changeset that the action made, if it made any."""
        return self.changesets[-1] if self.changesets else None


def fingerprint(*parts: object) -> str:
    """A digest of JSON values, sets and arrays of ids, nested in any way.

    Order does not count among a set's members, a dictionary's keys or an array's rows.
    It does count among the parts, and in lists and tuples.
    """
    return sha256(_text(parts).encode()).hexdigest()[:_LENGTH]


def confirm(shown: str | None, now: str, message: str) -> None:
    """Raise `NotAsShown` unless the fingerprints agree. None means that nothing was shown."""
    if shown is not None and shown != now:
        raise NotAsShown(message, fingerprint=now)


@contextmanager
def once(kb: KnowledgeBase, caller: Caller) -> Iterator[None]:
    """A transaction for the caller's action, or `AlreadyDone` if its identity has a receipt.

    The receipt is written first, so a repeat that arrives meanwhile waits for this transaction.
    It is kept only if the action made a changeset or recorded an outcome.
    """
    with transaction.atomic(savepoint=caller.identity is not None):
        if caller.identity is None:
            yield
            return
        _claim(kb, caller, caller.identity)
        yield
        _receipts(kb, caller.identity).filter(last=None, outcome__isnull=True).delete()


def record_outcome(kb: KnowledgeBase, caller: Caller, **outcome: Any) -> None:
    """Within `once`, store JSON values that a repeat finds in `AlreadyDone.outcome`."""
    if caller.identity:
        _receipts(kb, caller.identity).update(outcome=outcome)


def record_changeset(caller: Caller, changeset: Changeset) -> None:
    """Within `once`, note that the caller's action made this changeset."""
    if caller.identity:
        number = changeset.number
        _receipts(changeset.kb, caller.identity).update(
            first=Coalesce("first", Value(number)), last=number
        )


def receipt_of(kb: KnowledgeBase, identity: UUID | None) -> Receipt | None:
    """The receipt of the action with this identity, if it has been done."""
    return _receipts(kb, identity).first() if identity else None


def refuse_repeat(kb: KnowledgeBase, caller: Caller) -> None:
    """Raise `AlreadyDone` now, for an action that does long or fallible work before it writes."""
    if receipt := receipt_of(kb, caller.identity):
        if receipt.request != caller.request:
            raise BadInput("That idempotency key was used for another request. Send a new one.")
        raise AlreadyDone(receipt)


def _receipts(kb: KnowledgeBase, identity: UUID) -> Any:
    return Receipt.objects.filter(kb=kb.pk, identity=identity)


def _claim(kb: KnowledgeBase, caller: Caller, identity: UUID) -> None:
    try:
        with transaction.atomic():
            Receipt.objects.create(
                kb_id=kb.pk, identity=identity, user=caller.user, request=caller.request
            )
    except IntegrityError:
        refuse_repeat(kb, caller)
        raise


def _text(value: object) -> str:
    return json.dumps(value, sort_keys=True, default=_unordered)


def _unordered(value: object) -> object:
    if isinstance(value, Set):
        return {"set": sorted(map(_text, value))}
    if isinstance(value, np.integer):
        return int(value)
    if isinstance(value, np.ndarray):
        rows = value.astype("<i8")
        rows = rows[np.lexsort(rows.T[::-1])] if rows.ndim == 2 else np.sort(rows)
        return {"rows": len(rows), "sha256": sha256(rows.tobytes()).hexdigest()}
    raise TypeError(f"A {type(value).__name__} cannot be part of a fingerprint.")
