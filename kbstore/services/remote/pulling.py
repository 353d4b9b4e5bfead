"""Taking the store's content as a fresh export, or as the data of a new knowledge base."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from kbstore.caller import Caller
from kbstore.models import Changeset, KnowledgeBase
from kbstore.queries.data.remotes import remote_of
from kbstore.services.data.loads import Loaded, load_data
from kbstore.services.remote import connections
from kbstore.services.remote.comparing import compared
from narrower.errors import BadInput
from narrower.possibilities.profiles import Assumption
from narrower.progress import Progress
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Quad, Term
from narrower.remote.endpoint import Endpoint


class Fetched(NamedTuple):
    data: Dataset
    serial: int
    """The connection's, when the store was read."""


def fetch(kb: KnowledgeBase, progress: Progress) -> Fetched:
    """What the store holds, with its literals spelt as the knowledge base has them."""
    remote = remote_of(kb)
    quads = compared(kb, remote, progress).theirs.as_known()
    return Fetched(_as_dataset(quads, connections.endpoint_of(remote)), remote.serial)


def pull(
    kb: KnowledgeBase,
    fetched: Fetched,
    caller: Caller,
    *,
    assume: Assumption = Assumption.SPECIFIC,
    dry_run: bool = False,
    shown: str | None = None,
    list_changes: bool = False,
) -> Loaded:
    """Take what was fetched from the store as a fresh export.

    It always follows the plans, since the store has the old terms until the next push.
    """

    def remember(labels: Mapping[Term, Term]) -> None:
        name = labels.get
        quads = ((name(s, s), p, name(o, o), name(g, g)) for s, p, o, g in fetched.data)
        content = connections.packed(quads)
        connections.advance(kb, fetched.serial, **connections.in_step("pull", content))

    return load_data(
        kb,
        fetched.data,
        replace(caller, reason=caller.reason or "Pulled from the store."),
        assume=assume,
        replace=True,
        follow_plans=True,
        ask_new=True,
        dry_run=dry_run,
        shown=shown,
        list_changes=list_changes,
        on_replace=remember,
    )


def first_data(endpoint: Endpoint, progress: Progress) -> Dataset:
    """The store's content, as the data of a new knowledge base.

    Create that as the caller whom `connecting` gives.
    """
    endpoint.check()
    return _as_dataset(endpoint.quads(progress), endpoint)


def connecting(caller: Caller, endpoint: Endpoint, data: Dataset) -> Caller:
    """The caller whose new knowledge base is connected in the transaction that makes it."""

    def connect(changeset: Changeset) -> None:
        kb = changeset.kb
        connections.connect(kb, endpoint)
        in_step = connections.in_step("pull", connections.packed(data))
        connections.advance(kb, remote_of(kb).serial, **in_step)
        if caller.before_commit:
            caller.before_commit(changeset)

    return replace(caller, before_commit=connect)


def _as_dataset(quads: set[Quad], endpoint: Endpoint) -> Dataset:
    if not quads:
        where = f"The graph {endpoint.graph} at" if endpoint.graph else "The store at"
        raise BadInput(f"{where} {endpoint.query} holds no statement, so there is nothing to pull.")
    return Dataset.of(sorted(quads))
