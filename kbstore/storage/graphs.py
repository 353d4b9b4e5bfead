"""Which graph a curator's triple goes to."""

from collections.abc import Iterable

import numpy as np
from django.db.models import Min

from kbstore.models import Statement
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers
from narrower.rdf.dataset import SUBJECT
from narrower.rdf.home_graphs import home_graphs


def in_home_graphs(store: Snapshot, triples: Numbers) -> Numbers:
    """The triples as quads, each in the home graph of its subject."""
    if not store.kb.has_graphs:
        return in_no_graph(store, triples)
    return np.column_stack([triples, home_graphs(triples[:, 0], _first_graphs, store.kb.base)])


def _first_graphs(nodes: Numbers, column: int) -> Iterable[tuple[int, int]]:
    end = "subject" if column == SUBJECT else "object"
    statements = Statement.objects.filter(**{f"{end}__among": nodes.tolist()})
    return statements.values_list(end).annotate(Min("graph"))


def in_no_graph(store: Snapshot, triples: Numbers) -> Numbers:
    """The triples as quads in the default graph, for log entries on what is not stated."""
    return np.column_stack([triples, np.full(len(triples), store.kb.base)])
