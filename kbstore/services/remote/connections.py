"""Setting a connection, and keeping what is known of the store's content."""

from collections.abc import Iterable
from dataclasses import asdict, fields, replace
from datetime import timedelta

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from kbstore.db.packing import pack, unpack
from kbstore.models import KnowledgeBase, Remote
from narrower.errors import Conflict
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Quad
from narrower.remote.endpoint import Endpoint

_DRAFT_LIFE = timedelta(days=1)


def connect(kb: KnowledgeBase, endpoint: Endpoint) -> None:
    """Set the knowledge base's connection. The caller must see to it that a site admin asks.

    If it is to another store or another graph, what was known of the content is dropped.
    """
    endpoint.check()
    with transaction.atomic():
        rows = Remote.objects.filter(kb=kb)
        rows.exclude(query=endpoint.query, graph=endpoint.graph).delete()
        if not rows.update(serial=F("serial") + 1, **asdict(endpoint)):
            # A reading of the store that was connected before must not pass for one of this.
            Remote.objects.create(
                kb=kb, serial=int(timezone.now().timestamp() * 1e6), **asdict(endpoint)
            )


def with_kept_secret(kb: KnowledgeBase, endpoint: Endpoint) -> Endpoint:
    """The endpoint with the stored secret, unless that would go to another address or user."""
    same = {"query": endpoint.query, "update": endpoint.update, "user": endpoint.user}
    kept = Remote.objects.filter(kb=kb, **same).values_list("secret", flat=True).first()
    return replace(endpoint, secret=endpoint.secret or kept or "")


def disconnect(kb: KnowledgeBase) -> bool:
    """Remove the connection. False if there was none."""
    return bool(Remote.objects.filter(kb=kb).delete()[0])


def draft(endpoint: Endpoint) -> int:
    """The id of a connection for a knowledge base that a job is yet to make."""
    endpoint.check()
    Remote.objects.filter(kb=None, created__lt=timezone.now() - _DRAFT_LIFE).delete()
    return Remote.objects.get_or_create(kb=None, **asdict(endpoint))[0].pk


def drafted(draft_id: int) -> Endpoint:
    if (remote := Remote.objects.filter(pk=draft_id, kb=None).first()) is None:
        raise Conflict("The store's address and credentials have expired. Enter them again.")
    return endpoint_of(remote)


def discard_draft(draft_id: int) -> None:
    Remote.objects.filter(pk=draft_id, kb=None).delete()


def endpoint_of(remote: Remote) -> Endpoint:
    return Endpoint(**{each.name: getattr(remote, each.name) for each in fields(Endpoint)})


def advance(kb: KnowledgeBase, serial: int, **changes: object) -> int:
    """Change the connection's row if it still has this serial number, and return its next one."""
    if not Remote.objects.filter(kb=kb, serial=serial).update(serial=serial + 1, **changes):
        raise Conflict(
            "There has been another pull or push since the store was read, or its connection has "
            "changed. Nothing was done. Start again."
        )
    return serial + 1


def in_step(by: str, content: bytes) -> dict[str, object]:
    """The changes to the row once the store is known to hold this, after a pull or a push."""
    now = timezone.now()
    return ({"pushed": now} if by == "push" else {}) | {
        "known": content,
        "sent": None,
        "sending_until": None,
        "synced": now,
        "synced_by": by,
    }


def packed(quads: Iterable[Quad]) -> bytes:
    dataset = Dataset.of(quads)
    return pack({"terms": dataset.terms.texts, "quads": dataset.quads.tolist()})


def unpacked(content: bytes | memoryview) -> set[Quad]:
    stored = unpack(content)
    terms = stored["terms"]
    return {(terms[s], terms[p], terms[o], terms[g]) for s, p, o, g in stored["quads"]}
