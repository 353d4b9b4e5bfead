"""Everything that only reads the store.

A page, an API route or a command opens a snapshot and hands it to the queries that it needs:

    with reading(kb) as store:
        term = term_numbered(store, number)
        label = Namer(store).label(term)

Of the snapshot itself they use only `kb`, `version`, `schema` and `glossary`. The rest of it is
for queries and services. What they give to a query and get from it are terms, and the numbers
that stand in addresses (see `kbstore.queries.numbers`).
"""

from kbstore.storage.reader import read_in
from kbstore.storage.snapshot import Snapshot, reading

__all__ = ["Snapshot", "read_in", "reading"]
