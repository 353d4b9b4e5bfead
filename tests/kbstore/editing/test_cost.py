"""The database's work for a small change does not grow with the data.

It is counted in steps of SQLite's virtual machine, which are the same on every run.
"""

from contextlib import contextmanager

import pytest
from django.db import connection

from kbstore.services.curating import corrections
from kbstore.services.ontology.upgrades import Upgrade
from narrower.corrections.correction import Correction
from narrower.rdf.vocabulary import RDF, RDFS
from tests import stores
from tests.turtle import dataset, term

pytestmark = [
    pytest.mark.django_db,
    pytest.mark.skipif(connection.vendor != "sqlite", reason="only SQLite counts its steps"),
]

FIRST_VERSION = """
    :Print rdfs:subClassOf :Work . :in rdfs:range :Place . :Work owl:disjointWith :Place .
    :rare a rdf:Property ; rdfs:label "rarely used" .
"""
ONTOLOGY = FIRST_VERSION + ":near rdfs:subPropertyOf :in . :Poster rdfs:subClassOf :Print ."
"""It gives every record, and its link to the hub, a refinement."""
_STEPS_AT_ONCE = 10


def record(number):
    """Every record links to one place, which makes it a hub, and has a blank node."""
    work, title = term(f":work{number}"), f"_:b{number}"
    return {
        (work, RDF.type, term(":Print")),
        (work, term(":in"), term(":london")),
        (work, term(":title"), title),
        (title, RDFS.label, f'"Title {number}"'),
    }


def add(kb):
    stores.load(kb, {tuple(t.replace("_:b0", "_:b1") for t in triple) for triple in record(0)})


def correct_with_a_new_class(kb):
    correction = Correction(state=(term(":work1"), RDF.type, term(":Etching")))
    shown = corrections.preview(kb, correction).fingerprint
    corrections.correct(kb, correction, stores.TESTER, shown=shown)


def patch(kb):
    stores.patch(kb, {("_:b2", RDFS.label, '"Title 2"', "")}, {("_:b2", RDFS.label, '"Two"', "")})


def rename(kb):
    candidate = Upgrade(kb, stores.files(dataset(ONTOLOGY.replace(":rare", ":scarce")).triples()))
    plan = candidate.propose().plan
    seen = candidate.preview(plan)
    assert seen.figures.rewritten == 3
    candidate.apply(plan, stores.TESTER, shown=seen.scope.fingerprint)


def upgrade_directly(kb):
    for more in (":Etching rdfs:subClassOf :Print .", ":Map rdfs:subClassOf :Print ."):
        stores.upgrade(kb, dataset(ONTOLOGY + more).triples(), direct=True)


@contextmanager
def counting():
    steps = []
    connection.connection.set_progress_handler(lambda: steps.append(None), _STEPS_AT_ONCE)
    try:
        yield steps
    finally:
        connection.connection.set_progress_handler(None, 0)


@pytest.mark.parametrize("work", [add, correct_with_a_new_class, patch, rename, upgrade_directly])
def test_fifty_times_the_data_takes_no_more_steps(work):
    found = []
    for records in (40, 2_000):
        data = {(term(f":work{n}"), term(":rare"), '"yes"') for n in (1, 2, 3)}
        data.update(*map(record, range(1, records)))
        kb = stores.create(dataset(FIRST_VERSION).triples(), data, f"of-{records}")
        stores.upgrade(kb, dataset(ONTOLOGY).triples())
        stores.decide(kb, "reject", (term(":work1"), RDF.type, term(":Poster")))
        with counting() as steps:
            work(kb)
        kb.refresh_from_db()
        assert kb.head > 3
        found.append(len(steps))
    assert found[1] < 1.2 * found[0]
