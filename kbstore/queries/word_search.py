"""Finding nodes by the words in their names."""

import re
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from kbstore.models import Statement, TermRow
from kbstore.storage.snapshot import Snapshot
from narrower.ranking.names import name_of
from narrower.ranking.words import words_of
from narrower.rdf.terms import literal


def named_with(store: Snapshot, text: str, node: str, its_text: str) -> Q:
    """Each word is in one of the node's labels or, if it has none, in the end of its IRI."""
    words = text.replace("\0", " ").split()
    if not words:
        return Q()
    predicates = store.label_properties
    labels = Statement.objects.filter(subject=OuterRef(node), predicate__among=predicates)
    conditions = Q()
    for word in words:
        escaped = literal(word)[1:-1]
        in_own_text = Q(**{f"{its_text}__mentions": escaped})
        if not re.search("[/#:]", word):
            in_name = rf'^"|{re.escape(word)}[^/#]*(/[^a-z]*)?>?$'
            in_own_text &= Q(**{f"{its_text}__iregex": in_name}) & ~Q(Exists(labels))
        conditions &= Q(Exists(labels.filter(object__text__mentions=escaped))) | in_own_text
    return conditions


def end_named_with(store: Snapshot, text: str, rows: QuerySet[Any], end: str) -> Q:
    """As `named_with`, for one end of these links or statements. Each node is looked at once.

    PostgreSQL may find a node's labels by reading all its statements, which at a hub must not
    happen again for each link. `DISTINCT` keeps it from merging this into the outer query.
    """
    if not (named := named_with(store, text, "id", "text")):
        return Q()
    nodes = TermRow.objects.filter(named, id__in=rows.values(end))
    return Q(**{f"{end}__in": nodes.values_list("id").distinct()})


def nodes_with_words(store: Snapshot, text: str) -> set[int]:
    """The ids of the literals that have all these whole words, and of the nodes whose name has."""
    wanted = set(words_of(text))
    terms = TermRow.objects.filter(id__range=store.kb.ids).values_list("id", "text")
    own = {id_ for id_, term in terms if wanted and wanted <= set(words_of(name_of(term)))}
    labels = Statement.objects.filter(predicate__among=store.label_properties)
    labelled = labels.filter(subject__among=own).values_list("subject", flat=True)
    return own - {*labelled} | {*labels.filter(object__among=own).values_list("subject", flat=True)}
