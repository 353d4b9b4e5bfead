"""Clusters of instances that one answer can settle."""

from dataclasses import replace
from typing import NamedTuple

from django.db.models import Count, Min, Value

from kbstore.db import bulk
from kbstore.models import Instance
from kbstore.queries.listing import records
from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench.evidence import StoredEvidence, ranker_of
from kbstore.queries.workbench.queue import choices_of, open_instances
from kbstore.queries.workbench.selections import Selection, matching
from kbstore.storage.snapshot import Snapshot
from narrower import ranking
from narrower.possibilities.dimensions import CLASSES
from narrower.ranking import Confidence, Suggestion
from narrower.rdf.terms import Term

MOST_PATTERNS = 500
"""Only so many of the commonest name patterns are ranked. Others come up as these are decided."""
_SHOWN_MEMBERS = 4


class LookAlikes(NamedTuple):
    name: Name
    selection: Selection
    size: int
    typical: Suggestion
    members: list[Name]
    """The least typical few."""


def look_alikes(store: Snapshot, within: Selection | None, most: int) -> list[LookAlikes]:
    """Those with some evidence, by the work that one answer saves, and the doubtful ones last."""
    rows = matching(store, within) if within else open_instances(store)[0]
    patterns = rows.filter(likeness__gt=0).values_list("likeness", "profile")
    commonest = patterns.annotate(example=Min("term"), size=Count("term")).order_by(
        "-size", "example"
    )
    sizes = {example: size for _, _, example, size in commonest[:MOST_PATTERNS]}
    examples = [record._replace(links={}) for record in records(store, list(sizes), refining=True)]
    ids = store.terms.ids(record.term for record in examples)
    clusters = ranking.look_alikes(
        ranker_of(store.compiled),
        (choice for record in examples for choice in choices_of(store, record)),
        StoredEvidence(store),
        {term: sizes[id_] for term, id_ in ids.items()},
    )
    clusters = [c for c in clusters if c.typical.confidence is not Confidence.NO_EVIDENCE]
    clusters = clusters[:most]

    selections = [
        _cluster(store, within, c.term, tuple(ids[m.subject] - store.kb.base for m in c.members))
        for c in clusters
    ]
    counts = [
        Instance.objects.filter(term__in=matching(store, selection).values("s"))
        .annotate(all=Value(0))
        .values("all")
        .annotate(size=Count("term"))
        .values_list("size")
        for selection in selections
    ]
    unusual = [[member.subject for member in c.members[:_SHOWN_MEMBERS]] for c in clusters]
    namer = Namer(store).load(term for members in unusual for term in members)
    return [
        LookAlikes(namer.name(c.term), selection, size, c.typical, [*map(namer.name, members)])
        for c, selection, [(size,)], members in zip(
            clusters, selections, bulk.fetch_each(counts), unusual, strict=True
        )
    ]


def _cluster(
    store: Snapshot, within: Selection | None, class_: Term, examples: tuple[int, ...]
) -> Selection:
    """Those named like the examples. They keep the filters and the question they were found in."""
    if within is None:
        return Selection(class_, CLASSES, alike=examples)
    asked = 0 if within.term == class_ else store.compiled.numbers[within.term]
    return replace(within, term=class_, alike=examples, among=asked or within.among)
