"""Sending the store what has changed here since it was last in step, as one update.

The store is read first. So the update holds only what the store lacks, finds blank nodes by what
is really around them, and can be sent again after an answer was lost.
"""

from collections.abc import Sequence
from datetime import timedelta
from functools import partial

from django.utils import timezone

from kbstore.caller import Caller
from kbstore.confirmation import NotAsShown, fingerprint
from kbstore.models import KnowledgeBase, Remote
from kbstore.queries.data.remotes import PushPreview, remote_of
from kbstore.services.remote import connections
from kbstore.services.remote.comparing import RemoteComparison, compared, in_graph
from narrower.errors import Conflict
from narrower.progress import part_of, silent
from narrower.rdf.dataset import Dataset
from narrower.rdf.names import shorten
from narrower.rdf.patches import sparql_patch
from narrower.rdf.terms import Quad, iri, is_blank
from narrower.remote.content import Content, Update
from narrower.remote.endpoint import AnswerLost, StoreFailed
from narrower.text import NameOf, counted

_EXAMPLES = 50
_NAMED = 5
_SLACK = timedelta(seconds=30)


def push(
    kb: KnowledgeBase, caller: Caller, *, dry_run: bool = False, shown: str | None = None
) -> PushPreview:
    """Send the store the changes that it lacks or, in a dry run, only say what they are.

    `shown` is a dry run's fingerprint. Just that is sent, whatever curators have done since.
    """
    remote = remote_of(kb)
    if not remote.update:
        raise Conflict(f"{kb.name} has no address for updates. A site admin can add one.")
    number = (shown or "").partition("-")[0]
    head = int(number) if number.isascii() and number.isdecimal() and len(number) < 10 else None
    found = compared(kb, remote, part_of(caller.progress, 0, 0.5), head)
    update = _checked(kb, found)
    preview = PushPreview(
        found.head,
        len(update.removed),
        len(update.added),
        tuple(update.removed[:_EXAMPLES]),
        tuple(update.added[:_EXAMPLES]),
        f"{found.head}-{fingerprint(remote.update, remote.graph, update.removed, update.added)}",
    )
    text = b"" if update.is_empty else _written(remote, update, found.theirs)
    if dry_run:
        return preview
    if shown not in (None, preview.fingerprint) and not update.is_empty:
        raise NotAsShown(
            f"The store or its connection has changed since the preview, so nothing was sent. "
            f"{preview.summary(done=False)}",
            fingerprint=preview.fingerprint,
        )
    content, serial = connections.packed(found.ours), remote.serial
    if text:
        caller.progress("Sending the update", 0.5)
        serial = _send(kb, remote, text, content, found)
    connections.advance(kb, serial, **connections.in_step("push", content))
    return preview


def _checked(kb: KnowledgeBase, found: RemoteComparison) -> Update:
    if not found.is_known:
        raise Conflict(
            "Plans rewrote the files that were last loaded, so what the store holds of them is not "
            "known. Pull first. That keeps the curators' work."
        )
    update = found.theirs.update_to(found.ours)
    name_of: NameOf = partial(shorten, prefixes=kb.prefixes)
    lacking = [
        _named(update.missing, "statement", "would remove", name_of),
        _named([(node,) for node in update.gone], "instance", "would add to", name_of),
    ]
    if any(lacking):
        raise Conflict(
            f"The store no longer has {' Nor has it '.join(filter(None, lacking))} "
            "Nothing was sent. Pull first, which keeps the curators' work, and then push."
        )
    return update


def _named(things: Sequence[Sequence[str]], noun: str, doing: str, name_of: NameOf) -> str:
    if not things:
        return ""
    names = "; ".join(" ".join(map(name_of, each[:3]))[:200] for each in things[:_NAMED])
    more = "; and others" * (len(things) > _NAMED)
    return f"{counted(len(things), noun)} that the push {doing}: {names}{more}."


def _written(remote: Remote, update: Update, theirs: Content) -> bytes:
    def placed(quads: Sequence[Quad]) -> Sequence[Quad]:
        return in_graph(quads, iri(remote.graph)) if remote.graph else quads

    around = sorted(quad for quad in theirs.quads if any(map(is_blank, quad)))
    before = Dataset.of(placed(around))
    return b"".join(sparql_patch(placed(update.removed), placed(update.added), before))


def _send(
    kb: KnowledgeBase, remote: Remote, text: bytes, content: bytes, found: RemoteComparison
) -> int:
    """Note what is being sent before it goes, so that a crash leaves that on record."""
    endpoint = connections.endpoint_of(remote)
    until = timezone.now() + timedelta(seconds=endpoint.timeout) + _SLACK
    known = connections.packed(found.theirs.known)
    serial = connections.advance(kb, remote.serial, known=known, sent=content, sending_until=until)
    try:
        endpoint.send(text)
    except AnswerLost as error:
        connections.advance(kb, serial, sending_until=None)
        raise AnswerLost(
            f"{error} It is not known whether the update arrived. Push again: what has arrived is "
            "not sent twice."
        ) from None
    except StoreFailed:
        connections.advance(kb, serial, sent=None, sending_until=None)
        raise
    # A proxy may answer for the store, and a store may ignore an update, both with success.
    serial = connections.advance(kb, serial, sending_until=None)
    if compared(kb, remote_of(kb), silent, found.head).theirs.known != found.ours:
        raise StoreFailed(
            f"{endpoint.update} took the update, but {endpoint.query} does not show all of it. "
            "Check that both addresses are of the same store, and push again."
        )
    return serial
