"""All that has changed since a changeset, as a file that brings another store up to date."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from kbstore.models import KnowledgeBase
from kbstore.queries.data.export import Past, net_change
from kbstore.queries.history.changesets import changeset_numbered
from kbstore.storage.reading import reading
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


def patch(kb: KnowledgeBase, since: int, format: str = "sparql") -> Iterator[bytes]:
    """For a store that holds the data as it stood just after that changeset.

    Any refusal comes at once, and the stream holds no transaction.
    """
    if format not in PATCH_FORMATS:
        raise BadInput(f"There is no format {format!r}. Choose {' or '.join(PATCH_FORMATS)}.")
    with reading(kb) as store:
        changeset_numbered(store, since)
        removed, added = (
            store.spelled((quads.astype("int64") + kb.base).tolist())
            for quads in net_change(store, since)
        )
        if format == "rdf-patch":
            return rdf_patch(removed, added)
        # The earlier data serves only to tell blank nodes apart.
        needed = any(map(_has_blank_node, (*removed, *added)))
        before = filter(_has_blank_node, Past(store, since).quads()) if needed else ()
        return sparql_patch(removed, added, Dataset.of(before))


def _has_blank_node(quad: Quad) -> bool:
    return any(map(is_blank, quad))
