"""Scores that tools of the user's gave to triples, under today's names."""

from collections.abc import Collection, Iterator
from functools import cache

from django.db.models import QuerySet

from kbstore.db.prepared import Prepared
from kbstore.models import AdviceRow, Adviser, KnowledgeBase
from kbstore.storage.snapshot import Snapshot
from narrower.ranking import Advice
from narrower.rdf.terms import Term

_advisers = Prepared(lambda kb: Adviser.objects.filter(kb=kb).values_list("id", "name", "version"))
_rows = Prepared(
    lambda subjects: AdviceRow.objects.filter(subject__among=subjects).values_list(
        "adviser", "subject", "predicate", "object", "millionths"
    )
)


def advisers(kb: KnowledgeBase) -> QuerySet[Adviser]:
    return Adviser.objects.filter(kb=kb).order_by("name")


def advice_on(store: Snapshot, subjects: Collection[Term]) -> Iterator[Advice]:
    if not (given := {id_: (name, version) for id_, name, version in _advisers(store.kb.pk)}):
        return
    renames, subjects = store.compiled.renames, set(subjects)
    then = (renames.names(subjects, renames.current, version) for _, version in given.values())
    rows, today = _rows(store.terms.ids(set().union(*then)).values()), cache(renames.name)
    texts = store.terms.texts({id_ for row in rows for id_ in row[1:4]})
    for adviser, *ids, millionths in rows:
        # On PostgreSQL, a transaction that writes may see advice that came after it began.
        name, version = given.get(adviser, ("", 0))
        s, p, o = (name and today(texts[id_], version) for id_ in ids)
        if s and p and o:
            yield Advice((s, p, o), millionths / AdviceRow.WHOLE, name)
