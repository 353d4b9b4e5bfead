"""The declared ranges of properties, with the datatypes that a compiled schema leaves out."""

from collections.abc import Mapping
from datetime import datetime
from functools import lru_cache

from kbstore.models import Statement, Version
from kbstore.storage.documents import ontology_of
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDFS


def declared_ranges(store: Snapshot, property_: Term) -> set[Term]:
    """A property's ranges in the current version, and those that the data itself declares."""
    found = {*_ranges(store.version.pk, store.version.created).get(property_, ())}
    ids = store.terms.ids([property_, RDFS.range])
    if len(ids) == 2:
        local = Statement.objects.filter(subject=ids[property_], predicate=ids[RDFS.range])
        found.update(quad[2] for quad in store.quads(local))
    return found


# A version never changes. A restored database may reuse its id, but not its time.
@lru_cache(8)
def _ranges(version_id: int, created: datetime) -> Mapping[Term, set[Term]]:
    return ontology_of(Version.objects.get(pk=version_id)).declared_ranges
