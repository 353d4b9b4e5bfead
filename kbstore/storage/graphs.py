"""Which graph a curator's triple goes to."""

import numpy as np
from django.db.models import F, Min

from kbstore.models import Link, Statement
from kbstore.storage.reading import Reading
from narrower.possibilities.groups import Numbers


def in_home_graphs(store: Reading, triples: Numbers) -> Numbers:
    """Each triple in the first graph that describes its subject, or else that points to it."""
    if not store.kb.has_graphs:
        return in_no_graph(store, triples)
    subjects, default = triples[:, 0].tolist(), store.kb.base
    about = Statement.objects.filter(subject__among=subjects)
    homes = dict(about.values_list("subject").annotate(Min("graph")))
    if rest := set(subjects) - homes.keys():
        via = "subject__term__statements"
        incoming = Link.objects.filter(object__among=rest, **{f"{via}__object": F("object")})
        homes |= dict(incoming.values_list("object").annotate(Min(f"{via}__graph")))
    graphs = np.array([homes.get(subject, default) for subject in subjects], np.int64)
    return np.column_stack([triples, graphs])


def in_no_graph(store: Reading, triples: Numbers) -> Numbers:
    """As quads, for log entries about triples that are not stated."""
    return np.column_stack([triples, np.full(len(triples), store.kb.base)])
