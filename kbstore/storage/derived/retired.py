"""How much of the data is still on retired terms: those that are deprecated, or were dropped."""

from collections import Counter

from django.db.models import Count, QuerySet

from kbstore.models import Statement
from kbstore.storage.derived import term_counts
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF


def records(store: Snapshot) -> int:
    """The number of subjects that have a statement with a retired term."""
    first, *others = (rows.values("subject") for rows in _statements(store))
    return first.union(*others).count() if len(store.compiled.retired) else 0


def by_term(store: Snapshot) -> Counter[Term]:
    """The number of statements with each retired term that is in use."""
    base, terms = store.kb.base, store.compiled.terms
    retired, uses = set((store.compiled.retired + base).tolist()), Counter[Term]()
    for ids, size in term_counts.stored(store).items():
        uses.update({terms[id_ - base]: size for id_ in ids if id_ in retired})
    values = _with_objects(store, *store.classifying).values_list("object")
    uses.update({terms[id_ - base]: size for id_, size in values.annotate(Count("subject"))})
    return uses


def _statements(store: Snapshot) -> list[QuerySet[Statement]]:
    properties = store.schema.properties
    predicates = properties.members(properties.mask(store.compiled.retired_terms))
    return [
        _with_objects(store, RDF.type, *store.classifying),
        Statement.objects.filter(predicate__among=list(map(store.term_id, predicates))),
    ]


def _with_objects(store: Snapshot, *predicates: Term) -> QuerySet[Statement]:
    return Statement.objects.filter(
        object__among=store.compiled.retired + store.kb.base,
        predicate__among=list(map(store.term_id, predicates)),
    )
