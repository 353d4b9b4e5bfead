"""Reading the store, and recognising in it what was there before."""

from collections.abc import Iterable, Set
from typing import NamedTuple

from django.utils import timezone

from kbstore.models import KnowledgeBase, Remote
from kbstore.queries.data.export import Past
from kbstore.queries.data.remotes import last_loaded
from kbstore.services.remote.connections import endpoint_of, unpacked
from kbstore.storage.snapshot import reading
from narrower.errors import Conflict
from narrower.progress import Progress, part_of
from narrower.rdf.terms import DEFAULT_GRAPH, Quad, Term, iri
from narrower.remote.content import Content


class RemoteComparison(NamedTuple):
    head: int
    ours: set[Quad]
    """The knowledge base's statements just after that changeset."""
    theirs: Content
    is_known: bool
    """False if nobody can tell what the store held before, so that only a pull is safe."""


def compared(
    kb: KnowledgeBase, remote: Remote, progress: Progress, head: int | None = None
) -> RemoteComparison:
    """Read the SPARQL store, and set its content beside ours and what it was known to hold.

    The store's graph, if one is set, stands for the one graph that the knowledge base has.
    """
    if remote.sending_until and remote.sending_until > timezone.now():
        raise Conflict("A push to the store is under way. Wait until it has ended.")
    with reading(kb) as store:
        head = head or store.kb.head
        ours = set(Past(store, head).quads())
        loaded = last_loaded(store) if remote.known is None else None
    graph = _own_graph(remote, ours)
    held = endpoint_of(remote).quads(part_of(progress, 0.1, 0.8))
    held = set(in_graph(held, graph)) if graph else held

    progress("Comparing with the store", 0.8)
    if loaded is None:
        assert remote.known is not None
        known = unpacked(remote.known)
    else:
        known = loaded.quads
        if loaded.perhaps:
            known |= loaded.perhaps & Content(held, known | loaded.perhaps).as_known()
    if remote.sent is not None:
        after_push = Content(held, unpacked(remote.sent), ours)
        if after_push.has_all_of(known):
            return RemoteComparison(head, ours, after_push, True)
    return RemoteComparison(
        head, ours, Content(held, known, ours), not (loaded and loaded.followed_plans)
    )


def in_graph(quads: Iterable[Quad], graph: Term) -> list[Quad]:
    return [(s, p, o, graph) for s, p, o, _ in quads]


def _own_graph(remote: Remote, ours: Set[Quad]) -> Term:
    graphs = {quad[3] for quad in ours}
    if not remote.graph or graphs <= {DEFAULT_GRAPH}:
        return DEFAULT_GRAPH
    if others := graphs - {iri(remote.graph)}:
        raise Conflict(
            f"The connection is to the graph {remote.graph} alone, but the knowledge base also has "
            f"statements in {max(others) or 'the default graph'}. Connect it without a graph."
        )
    return iri(remote.graph)
