"""The statements at nodes, at a cost that does not grow with a hub's."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from django.db import connection
from django.db.models import Count

from kbstore.db import bulk
from kbstore.db.lookups import id_list
from kbstore.models import Statement
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.vocabulary import RDF

_HUB = 100
"""A node with more statements than this in one direction is read predicate by predicate."""
_MOST_PREDICATES = 200

_AT_ONE_NODE = """
    SELECT predicate_id AS p, {far}_id AS other FROM kbstore_statement
    WHERE {near}_id = nodes.value AND predicate_id <> %s LIMIT %s"""
_AT_EACH = {
    "postgresql": """
        SELECT nodes.value, (SELECT string_agg(p || ' ' || other, ' ') FROM ({one}) AS found)
        FROM unnest(%s::bigint[]) AS nodes(value)""",
    "sqlite": """
        SELECT nodes.value, (SELECT group_concat(p || ' ' || other, ' ') FROM ({one}))
        FROM json_each(%s) AS nodes""",
}


class Ends(NamedTuple):
    """The ids at the other end of one node's statements with one predicate."""

    first: list[int]
    size: int


def first_statements(
    store: Snapshot, ids: Collection[int], most: int, *, incoming: bool = False
) -> dict[int, list[tuple[int, int]]]:
    """For each node, up to `most` pairs of predicate and other end. `rdf:type` is left out."""
    if not ids:
        return {}
    near, far = _columns(incoming)
    sql = _AT_EACH[connection.vendor].format(one=_AT_ONE_NODE.format(near=near, far=far))
    with connection.cursor() as cursor:
        cursor.execute(sql, [store.term_id(RDF.type), most, id_list(ids)])
        rows = [(node, [*map(int, (text or "").split())]) for node, text in cursor.fetchall()]
    return {node: sorted(zip(flat[::2], flat[1::2], strict=True)) for node, flat in rows}


def by_predicate(
    store: Snapshot, ids: Collection[int], most: int, *, incoming: bool = False
) -> dict[int, dict[int, Ends]]:
    """For each node and predicate, up to `most` other ends. No predicate crowds another out."""
    return {
        node: _of_hub(store, node, most, incoming) if len(rows) > _HUB else _grouped(rows, most)
        for node, rows in first_statements(store, ids, _HUB + 1, incoming=incoming).items()
    }


def _grouped(rows: Iterable[tuple[int, int]], most: int) -> dict[int, Ends]:
    # A triple that stands in several graphs counts once.
    others: dict[int, dict[int, None]] = defaultdict(dict)
    for predicate, other in rows:
        others[predicate][other] = None
    return {predicate: Ends([*ends][:most], len(ends)) for predicate, ends in others.items()}


def _of_hub(store: Snapshot, node: int, most: int, incoming: bool) -> dict[int, Ends]:
    near, far = _columns(incoming)
    rows = Statement.objects.filter(**{near: node})
    counting = Count(far, distinct=True) if store.kb.has_graphs else Count("*")
    sizes = dict(rows.values_list("predicate").annotate(size=counting).order_by("predicate_id"))
    sizes.pop(store.term_id(RDF.type), None)
    predicates = [*sizes][:_MOST_PREDICATES]
    firsts = bulk.fetch_each(
        [rows.filter(predicate=each).values_list(far).distinct()[:most] for each in predicates]
    )
    found = {p: sorted(end for (end,) in ends) for p, ends in zip(predicates, firsts, strict=True)}
    return {predicate: Ends(found.get(predicate, []), size) for predicate, size in sizes.items()}


def _columns(incoming: bool) -> tuple[str, str]:
    return ("object", "subject") if incoming else ("subject", "object")
