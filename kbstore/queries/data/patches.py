"""All that has changed since a changeset, as a file that brings another store up to date."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from kbstore.models import KnowledgeBase
from kbstore.queries.data.export import Past, net_change
from kbstore.queries.history.changesets import changeset_numbered
from kbstore.storage.snapshot import Snapshot, reading
from narrower.errors import BadInput
from narrower.rdf.dataset import Dataset
from narrower.rdf.patches import rdf_patch, sparql_patch
from narrower.rdf.terms import Quad, is_blank


class PatchFormat(NamedTuple):
    label: str
    extension: str
    media_type: str


PATCH_FORMATS: Mapping[str, PatchFormat] = {
    "sparql": PatchFormat("SPARQL Update", "ru", "application/sparql-update"),
    "rdf-patch": PatchFormat("RDF Patch", "rdfp", "application/rdf-patch"),
}


def patch(
    kb: KnowledgeBase, since: int, format: str = "sparql", until: int | None = None
) -> Iterator[bytes]:
    """A patch for a store that holds the data as it stood just after `since`, up to `until`.

    Any refusal comes at once, and the stream holds no transaction.
    """
    if format not in PATCH_FORMATS:
        raise BadInput(f"There is no format {format!r}. Choose {' or '.join(PATCH_FORMATS)}.")
    with reading(kb) as store:
        _check_span(store, since, until)
        removed, added = (
            store.spelled((quads.astype("int64") + kb.base).tolist())
            for quads in net_change(store, since, until)
        )
        if format == "rdf-patch":
            return rdf_patch(removed, added)
        # The earlier data serves only to tell blank nodes apart.
        needed = any(map(_has_blank_node, (*removed, *added)))
        before = filter(_has_blank_node, Past(store, since).quads()) if needed else ()
        return sparql_patch(removed, added, Dataset.of(before))


def why_empty(kb: KnowledgeBase, since: int, until: int | None = None) -> str:
    """Why that patch would change nothing, or the empty string if it would change something."""
    with reading(kb) as store:
        _check_span(store, since, until)
        last = store.kb.head if until is None else until
        counts = store.changesets.filter(id__in=(kb.base + since, kb.base + last))
        sizes = {each.counts["triples"] for each in counts}
        if len(sizes) > 1 or any(map(len, net_change(store, since, last))):
            return ""
    if since == last:
        after = "there is none yet" if until is None else "this one ends there"
        return f"A patch since changeset {since} holds the changesets after it, and {after}."
    return (
        f"The statements are the same after changeset {last} as after changeset {since}. "
        "A rejection changes no statement, and an undo cancels what it takes back."
    )


def _check_span(store: Snapshot, since: int, until: int | None) -> None:
    changeset_numbered(store, since)
    if until is not None and changeset_numbered(store, until).number < since:
        raise BadInput(f"A patch since changeset {since} cannot end with changeset {until}.")


def _has_blank_node(quad: Quad) -> bool:
    return any(map(is_blank, quad))
