"""Questions that are asked inside a store's own process. Each prints its answer as JSON."""

# ruff: noqa: E402
import json
import sys
from collections.abc import Callable
from random import Random
from typing import Any

from curation.cli.store import open_store

open_store()

import numpy as np
from django.db import connection
from django.test import Client

from benchmarks.scale.plain import Plain
from curation.forms.selections import query_of
from kbstore.models import KnowledgeBase, Role
from kbstore.queries import listing
from kbstore.queries.knowledge_bases import named
from kbstore.queries.workbench import queue
from kbstore.queries.workbench.selections import matching
from kbstore.services.team import accounts, members
from kbstore.storage.snapshot import Snapshot, reading
from narrower.possibilities.dimensions import CLASSES
from narrower.rdf.reading import read
from narrower.rdf.vocabulary import RDF
from narrower.schema.ontology import Ontology, Usage

_SAMPLE = 300


def check(kb: KnowledgeBase, old: str, new: str, data: str) -> dict[str, int]:
    """The stored refinements of a sample must be those of the plain algorithm."""
    dataset = read(data)
    usage, quads = Usage.of(dataset), dataset.quads
    subjects = np.unique(quads[:, 0])
    sample = Random(1).sample(subjects.tolist(), min(_SAMPLE, len(subjects)))
    near = np.union1d(sample, quads[np.isin(quads[:, 0], sample), 2])
    typing = quads[:, 1] == dataset.terms[RDF.type]
    about = np.isin(quads[:, 0], near) | np.isin(quads[:, 2], near) & ~typing
    before, after = (Ontology(read(path)).axioms_with(usage) for path in (old, new))
    plain = Plain(before, after, list(dataset.with_quads(quads[about]).triples()))
    with reading(kb) as store:
        ids = store.terms.ids(dataset.terms.texts[number] for number in sample)
        records = listing.records(store, list(ids.values()), refining=True)
        found = {p.triple for r in records for ps in queue.choices_of(store, r) for p in ps}
        candidates = sum(q.size for q in queue.possible_terms(store) if q.dimension == CLASSES)
    terms = [record.term for record in records]
    expected = {*plain.new_classes(terms), *plain.new_properties(terms, linked_only=True)}
    assert found == expected, (list(found - expected)[:3], list(expected - found)[:3])
    assert kb.counts["triples"] == len(dataset)
    return {"checked": len(found), "class_candidates": candidates, **kb.counts}


def space(kb: KnowledgeBase) -> dict[str, int]:
    """Bytes with indexes, beside a real table that has a row for each refinement."""
    on_postgresql = connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        cursor.execute(
            "CREATE TABLE listed (s bigint, term bigint, o bigint, PRIMARY KEY (s, term, o))"
            + ("" if on_postgresql else " WITHOUT ROWID")
        )
        store = Snapshot(kb)
        for question in queue.possible_terms(store):
            rows = matching(store, queue.selection_of(question)).values_list("s", "o")
            sql, params = rows.query.sql_with_params()
            term = store.term_id(question.term)
            cursor.execute(f"INSERT INTO listed SELECT s, {term}, o FROM ({sql}) AS q", params)

        def size(table: str) -> int:
            cursor.execute(
                "SELECT pg_total_relation_size(%s)"
                if on_postgresql
                else "SELECT sum(pgsize) FROM dbstat JOIN sqlite_master USING (name) "
                "WHERE tbl_name = %s",
                [table],
            )
            return int(cursor.fetchone()[0])

        sizes = {
            "profiles": size("kbstore_profile") + size("kbstore_linkprofile"),
            "pointers": size("kbstore_instance") + size("kbstore_link"),
            "listed": size("listed"),
        }
        cursor.execute("DROP TABLE listed")
    return sizes


def sessions(kb: KnowledgeBase, curators: str) -> list[str]:
    keys = []
    for number in range(int(curators)):
        user, client = accounts.found_or_created(f"curator{number}"), Client()
        members.set_role(kb, user, Role.CURATOR)
        client.force_login(user)
        keys.append(client.session.session_key)
    return keys


def terms(kb: KnowledgeBase) -> int:
    return len(Snapshot(kb).terms)


def questions(kb: KnowledgeBase) -> list[tuple[str, bool, int]]:
    with reading(kb) as store:
        found = queue.possible_terms(store)
        return [
            (query_of(store, queue.selection_of(q)), q.dimension == CLASSES, q.size) for q in found
        ]


if __name__ == "__main__":
    probe: Callable[..., Any] = globals()[sys.argv[1]]
    print(json.dumps(probe(named(sys.argv[2]), *sys.argv[3:])))
