"""Reading the records that a replay holds, as they were at its checkpoint."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from django.db.models import Count

from kbstore.db import bulk
from kbstore.models import Entry, Instance, Link, LinkProfileRow, Statement, Value
from kbstore.models.history import NO_PROFILE
from kbstore.models.statements import QUAD_COLUMNS
from kbstore.replay.excerpt import CURATED, IMPORTED, Excerpt, Rewound, at_present
from kbstore.replay.logged_profiles import LoggedProfiles
from kbstore.replay.passing_terms import Counted
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, distinct, pair_keys
from narrower.decisions.records import Records
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF


class Tables(NamedTuple):
    """Rows of the log, with rows for what is read from the present. See `excerpt`."""

    statements: Numbers
    instances: Numbers
    links: Numbers
    values: Numbers


class Held(NamedTuple):
    """Which ids a replay works on. The sets of nodes are as in `Records`."""

    own: Numbers
    described: Numbers
    surrounded: Numbers
    neighbours: Numbers
    pairs: Numbers


def pairs_around(store: Snapshot, excerpt: Excerpt, nodes: Numbers) -> Numbers:
    """Rows of subject and object for the links and statements that these have, or have had."""
    typing, found = store.term_id(RDF.type), [excerpt.links[:, 1:3]]
    found.append(excerpt.entries[excerpt.entries[:, 2] != typing][:, [1, 3]])
    for rows in (Link.objects.all(), Statement.objects.exclude(predicate=typing)):
        found += [
            bulk.fetch_among(rows, e, nodes, "subject", "object") for e in ("subject", "object")
        ]
    pairs = np.concatenate(found)
    around: Numbers = pairs[np.isin(pairs, nodes).any(axis=1)]
    return around


def waiting_pairs(store: Snapshot, excerpt: Excerpt, nodes: Numbers, revision: int) -> Numbers:
    """The ends of these nodes' links that have, or had, conditional properties."""
    rows = LinkProfileRow.objects.filter(revision=revision).exclude(conditional="")
    waiting = bulk.fetch(rows, "id")[:, 0] if store.kb.conditional and len(nodes) else nodes[:0]
    found = [excerpt.links[np.isin(excerpt.links[:, 3], waiting), 1:3]]
    if len(waiting):
        links = Link.objects.filter(profile__among=waiting)
        found += [
            bulk.fetch_among(links, e, nodes, "subject", "object") for e in ("subject", "object")
        ]
    pairs = np.concatenate(found)
    around: Numbers = pairs[np.isin(pairs, nodes).any(axis=1)]
    return around


def with_the_present(store: Snapshot, excerpt: Excerpt, held: Held) -> Tables:
    """The excerpt's tables, filled up from the present with what has not changed since."""
    base, quad = store.kb.base, (*QUAD_COLUMNS, "curated")
    keys = distinct(pair_keys(*(held.pairs - base).T))
    statements = bulk.fetch_among(Statement.objects.all(), "subject", held.described, *quad)
    pointing = held.pairs[np.isin(held.pairs[:, 1], held.described)]
    pointing = distinct(pair_keys(*(pointing[~np.isin(pointing[:, 0], held.described)] - base).T))
    statements = np.concatenate([statements, bulk.fetch_pairs(Statement, base, pointing, *quad)])
    statements[:, -1] = np.where(statements[:, -1] == 1, CURATED, IMPORTED)
    nodes = np.union1d(held.own, held.neighbours)
    present = (
        statements,
        bulk.fetch_among(Instance.objects.all(), "term", nodes, "term", "profile"),
        bulk.fetch_pairs(Link, base, keys, "subject_id", "object_id", "profile"),
        bulk.fetch_among(
            Value.objects.all(),
            "subject",
            held.described,
            "subject",
            "predicate",
            "object",
            "profile",
        ),
    )
    logged = excerpt.statements, excerpt.instances, excerpt.links, excerpt.values
    return Tables(
        *(np.concatenate([a, at_present(b)]) for a, b in zip(logged, present, strict=True))
    )


def records_at_checkpoint(
    store: Snapshot,
    excerpt: Excerpt,
    tables: Tables,
    held: Held,
    logged: LoggedProfiles,
    counted: Counted,
) -> Records:
    base, schema = store.kb.base, counted.schema
    nodes, keys = np.union1d(held.own, held.neighbours), pair_keys(*(held.pairs - base).T)

    def then(rows: Numbers, chosen: Numbers) -> list[list[int]]:
        found = Rewound.of(rows[chosen], base)
        listed: list[list[int]] = np.column_stack(found[:2])[found.then != NO_PROFILE].tolist()
        return listed

    quads, instances, links, values = tables
    is_held = np.isin(quads[:, 1], held.own) | np.isin(
        pair_keys(*(quads[:, [1, 3]] - base).T), keys
    )
    statements = then(quads, is_held)
    texts = store.terms.texts({*nodes.tolist(), *(id_ for row in statements for id_ in row[:4])})
    own, described, surrounded = ({texts[id_] for id_ in ids.tolist()} for ids in held[:3])
    records = Records(schema, own, described, surrounded, counted.general, store.kb.conditional)
    for s, p, o, g, state in statements:
        records.statements[texts[s]][texts[s], texts[p], texts[o], texts[g]] = state == CURATED
    _count_incoming(store, records, excerpt, held.described, texts)

    rows = then(instances, np.isin(instances[:, 1], nodes))
    logged.instances.get(row[-1] for row in rows)
    records.instances = {texts[node]: logged.instance(id_, schema) for node, id_ in rows}
    rows = then(links, np.isin(pair_keys(*(links[:, 1:3] - base).T), keys))
    logged.links.get(row[-1] for row in rows)
    for subject, object_, id_ in rows:
        records.link((texts[subject], texts[object_]), logged.link(id_, schema))
    parts = defaultdict(list)
    for subject, _, _, id_ in then(values, np.isin(values[:, 1], held.described)):
        parts[texts[subject]].append(id_)
    logged.parts.get(id_ for ids in parts.values() for id_ in ids)
    records.possible_values = {n: dict(logged.possible_values(i, schema)) for n, i in parts.items()}
    return records


def _count_incoming(
    store: Snapshot, records: Records, excerpt: Excerpt, nodes: Numbers, texts: Mapping[int, Term]
) -> None:
    typing, entries = store.term_id(RDF.type), excerpt.entries
    counted = Statement.objects.exclude(predicate=typing).values("object", "predicate")
    now = bulk.fetch_among(
        counted.annotate(size=Count("*")), "object", nodes, "object", "predicate", "size"
    )
    stating = (abs(entries[:, 5]) == Entry.Effect.ADDED) & (entries[:, 2] != typing)
    since = entries[stating & np.isin(entries[:, 3], nodes)][:, [3, 2, 5]] * (1, 1, -1)
    rows = np.concatenate([now, since])
    properties = store.terms.texts(distinct(rows[:, 1]).tolist())
    for node, predicate, size in rows.tolist():
        records.incoming[texts[node]][properties[predicate]] += size
