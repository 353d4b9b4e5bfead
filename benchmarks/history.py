"""Times the History tab's pages in a short log and in a long one.

    python benchmarks/history.py [CHANGESETS]

The first 100 changesets are real. The rest are copies of their log rows, moved to other instances,
since making each would take a quarter of an hour. With DATABASE_URL it runs on PostgreSQL, in a
database of its own.
"""

import os
import sys
import time
from datetime import timedelta
from tempfile import TemporaryDirectory
from uuid import uuid4

import numpy as np

INSTANCES = 20_000
REAL = 100
RUNS = 5


def short_log():
    from curation import demo
    from kbstore.caller import Caller
    from kbstore.services.curating.decisions import decide
    from kbstore.services.data.loads import load_data
    from narrower.decisions.decision import Decision, Verdict
    from narrower.possibilities.profiles import Assumption
    from narrower.rdf.dataset import Dataset
    from narrower.rdf.vocabulary import RDF

    kb = demo.load()
    labelled = [
        (work(n), f"<http://example.org/p{k}>", '"x"') for n in range(INSTANCES) for k in range(4)
    ]
    typed = [(work(n), RDF.type, museum("Painting")) for n in range(INSTANCES)]
    load_data(kb, Dataset.of([*typed, *labelled]), Caller("admin"), assume=Assumption.OPEN)
    for n in range(REAL - 3):
        triple = (work(n), RDF.type, museum("OilPainting" if n % 2 else "Watercolour"))
        decide(kb, [Decision(triple, Verdict.ACCEPT)], Caller(f"curator{n % 2}"))
    kb.refresh_from_db()
    return kb


def lengthen(kb, length):
    from django.db import connection

    from kbstore.db import bulk
    from kbstore.models import Changeset, Entry, InstanceMove, KnowledgeBase, Mention
    from kbstore.storage.terms import TermIds

    last = kb.changesets.latest("id")
    fields = {
        field.column: field.get_db_prep_save(getattr(last, field.attname), connection)
        for field in Changeset._meta.concrete_fields
    }
    ids, stored = (
        np.arange(last.id + 1, kb.base + length + 1),
        connection.ops.adapt_datetimefield_value,
    )
    changes = (
        {"id": id_, "author": f"curator{n % 2}", "time": stored(last.time + timedelta(minutes=n))}
        for n, id_ in enumerate(ids.tolist(), 1)
    )
    bulk.insert_rows(Changeset, list(fields), ([*(fields | own).values()] for own in changes))
    others = list(TermIds(kb).ids(map(work, range(REAL, INSTANCES))).values())
    subjects = np.resize(np.array(others), len(ids))
    for model, moved in ((Entry, "subject_id"), (InstanceMove, "term_id"), (Mention, None)):
        columns = [field.column for field in model._meta.concrete_fields]
        row = model.objects.filter(changeset=last).values(*columns).get()
        bulk.insert(model, row | {"changeset_id": ids} | ({moved: subjects} if moved else {}))
    KnowledgeBase.objects.filter(pk=kb.pk).update(head=length)
    bulk.analyse([Changeset, Entry, InstanceMove, Mention])
    kb.refresh_from_db()


def timings(kb, client):
    from kbstore.storage.terms import TermIds

    artwork, one = (TermIds(kb).id(term) - kb.base for term in (museum("Artwork"), work(5)))
    day = kb.changesets.get(id=kb.base + kb.head * 3 // 4).time.date()
    pages = {
        "Newest": "",
        "From the middle": f"?before={kb.head // 2 + 1}",
        "By person": "?author=curator1",
        "By a rare action": "?action=upgrade",
        "Until a date": f"?until={day}",
        "By a class, with all below it": f"?term={artwork}",
        "By instance": f"?instance={one}",
        "An instance's past state": f"/state/{one}?at=4",
        "An old decision": "/4",
        "Its rollback check": "/4/rollback",
        "A changeset of 100,000 triples": "/3?page=25",
        "Its before and after": "/3/affected",
    }
    return {name: fastest(client, f"/kb/{kb.name}/history{path}") for name, path in pages.items()}


def fastest(client, address):
    """Milliseconds of this process's CPU, which other load hardly moves, and on the clock."""
    runs = []
    for _ in range(RUNS):
        cpu, clock = time.process_time(), time.perf_counter()
        response = client.get(address, headers={"Host": "localhost"})
        runs.append((time.process_time() - cpu, time.perf_counter() - clock))
        assert response.status_code == 200, address
    return "{:.0f} ({:.0f})".format(*np.min(runs, axis=0) * 1000)


def work(number):
    return f"<http://example.org/work/{number}>"


def museum(name):
    return f"<https://harbour.example/ontology#{name}>"


def report(length):
    from django.contrib.auth.models import User
    from django.db import connection, transaction
    from django.test import Client

    kb, client = short_log(), Client()
    client.force_login(User.objects.create_superuser("admin"))
    short = timings(kb, client)
    with transaction.atomic():
        lengthen(kb, length)
    print(f"| {connection.display_name}, CPU ms (clock ms) | {REAL} | {length:,} |\n|---|---|---|")
    for name, long in timings(kb, client).items():
        print(f"| {name} | {short[name]} | {long} |")


def main(length=100_000):
    with TemporaryDirectory() as home:
        os.environ |= {"NARROWER_HOME": home, "DJANGO_SETTINGS_MODULE": "curation.settings"}
        import django
        from django.db import connection

        django.setup()
        settings, name = connection.settings_dict, f"narrower_bench_{uuid4().hex[:8]}"
        usual = settings["NAME"]
        settings["TEST"]["NAME"] = f"{home}/{name}" if connection.vendor == "sqlite" else name
        connection.creation.create_test_db(verbosity=0, serialize=False)
        try:
            report(length)
        finally:
            connection.creation.destroy_test_db(usual, verbosity=0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
