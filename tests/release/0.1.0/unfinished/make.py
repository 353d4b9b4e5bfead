"""Make the files of this folder: what release 0.1.0 stored when it was stopped amid its work.

This is a program for that release, and is kept as a record. Run it with the release's Python, in a
checkout of the release, with `DATABASE_URL` set and `pg_dump` installed.
"""

import gzip
import json
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, suppress
from importlib.metadata import version
from io import BytesIO
from pathlib import Path

FOLDER = Path(__file__).resolve().parent


def live():
    from django.contrib.auth.models import User
    from django.test import Client
    from narrower.possibilities.desk import Decision

    from curation import celery, demo  # noqa: F401
    from kbstore.caller import Caller
    from kbstore.jobs import runner
    from kbstore.models import Draft, Job, KnowledgeBase, Membership
    from kbstore.queries.ontology.drafts import key_of_draft
    from kbstore.services import leases, remarks, undo, votes
    from kbstore.services.data import load_data
    from tests import stores
    from tests.oracle import TYPE
    from tests.stores import item, museum
    from tests.turtle import dataset

    def file(name, text):
        content = BytesIO(text.encode())
        content.name = name
        return content

    def submit(address, **fields):
        response = client.post(address, fields)
        assert response.status_code == 302, response.text
        return Job.objects.get(pk=response.url.rpartition("/")[2])

    def done(job):
        runner.run(job.pk)
        job.refresh_from_db()
        assert job.status == "done", job.error
        return job

    def preview_load(name):
        data = file(f"{name}.nt", f"{item(name)} {TYPE} {museum('Painting')} .")
        return done(submit("/kb/museum/data/load", data=data, mode="add", assume="specific"))

    def vote(voter, instance, name, accept=True):
        triple = (item(instance), TYPE, museum(name))
        votes.answer(kb, [Decision.answering(triple, accept)], Caller.of(users[voter]))

    def instance(name):
        return kb.base + stores.number(kb, item(name))

    kb, annex = demo.load("museum"), demo.load("annex")
    stores.create(demo.FIRST_VERSION, dataset(':tile :title "Untyped" .'), "untyped")
    users = {name: User.objects.create_user(name) for name in ("curator", "colleague", "third")}
    for user in users.values():
        Membership.objects.create(kb=kb, user=user, role="curator")
    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.create_superuser("admin"))

    curator = Caller.of(users["curator"], "seen in the store room")
    stores.decide(kb, "accept", (item("low_tide"), TYPE, museum("Watercolour")), caller=curator)
    stores.decide(kb, "reject", (item("storm"), museum("paintedBy"), item("marsh")), caller=curator)
    stores.decide(kb, "accept", (item("chart"), TYPE, museum("Woodcut")), caller=curator)
    undo.undo(kb, None, curator)
    loan = f':loans {{ [] a {museum("Print")} ; :inventory "007"^^xsd:integer . }}'
    load_data(kb, dataset(loan), stores.TESTER)
    run("kb", "rules", "museum", "--add", "m:madeOf", "m:depicts", "--name", "shown")
    run("kb", "rules", "museum", "--add", "m:depicts", "^m:acquiredFrom", "--name", "given")

    # One vote is settled, and one is still open when its class is renamed.
    KnowledgeBase.objects.filter(pk=kb.pk).update(votes_needed=2)
    vote("curator", "storm", "OilPainting")
    vote("colleague", "storm", "OilPainting")
    vote("curator", "lighthouse", "Watercolour")
    third = demo.NEXT_VERSION.read_text().replace("m:Watercolour", "m:Aquarelle")
    third = third.replace("m:acquiredFrom", "m:obtainedFrom")
    stores.upgrade(kb, dataset(third), "auto")
    assert (item("low_tide"), TYPE, museum("Aquarelle")) in stores.triples(kb)
    vote("curator", "compass", "Compass")
    vote("curator", "old_quay", "Etching")
    vote("curator", "herring", "Woodcut")
    vote("colleague", "herring", "Woodcut", accept=False)
    remarks.comment(instance("storm"), "Relined in 1950.\nSee the file, 絵.", curator)
    remarks.flag(instance("bottle"), "Is it a replica?", curator)
    leases.lease(users["colleague"], instance("shipyard"))

    # A draft and a load wait to be applied.
    fourth = third.replace("m:Etching", "m:AcidEtching").replace('"3.0"', '"4.0"')
    fourth += "m:Aquatint a owl:Class ; rdfs:subClassOf m:IntaglioPrint ."
    done(submit("/kb/museum/ontology", schema=file("museum-4.ttl", fourth)))
    preview_load("previewed")

    # A load and an upgrade wait for a worker.
    submit(f"/kb/museum/data/preview/{preview_load('queued').pk}/apply")
    done(submit("/kb/annex/ontology/demo-version"))
    draft = Draft.objects.get(kb=annex)
    submit("/kb/annex/ontology/upgrade/apply", draft=draft.pk, key=key_of_draft(draft))

    # A worker is stopped while it creates a knowledge base.
    paths = {"schema": demo.FIRST_VERSION, "data": demo.COLLECTION}
    files = {field: file(path.name, path.read_text()) for field, path in paths.items()}
    job = submit("/new", name="interrupted", title="Interrupted", assume="specific", **files)
    runner.WORK = {job.kind: lambda attempt: sys.exit()}
    with suppress(SystemExit):
        runner.run(job.pk)
    client.logout()


def run(*arguments):
    subprocess.run([sys.executable, "-m", "curation.cli", *arguments], check=True)


def write(name, content):
    (FOLDER / name).write_bytes(gzip.compress(content, mtime=0))


def make(database, url):
    from tests.release.stores import answers
    from tests.servers import Installation

    with (
        tempfile.TemporaryDirectory() as scratch,
        Installation(scratch, url, None, LOGNAME="operator") as made,
    ):
        made.python(f"import runpy; runpy.run_path({str(FOLDER / 'make.py')!r})['live']()")
        write(f"answers-{database}.json.gz", json.dumps(answers(made)).encode())
        if url:
            options = ("--inserts", "--no-owner", "--no-privileges", "--no-comments")
            dump = subprocess.check_output(["pg_dump", *options, made.environment["DATABASE_URL"]])
            # Only psql understands the lines that begin with a backslash.
            write("store.sql.gz", re.sub(rb"(?m)^\\(un)?restrict .*\n", b"", dump))
        else:
            made.run("kb", "dump", "museum", FOLDER / "archive.zip")
            with closing(sqlite3.connect(made.folder / "home/narrower.sqlite3")) as store:
                store.execute("VACUUM INTO ?", [str(copy := made.folder / "copy")])
            write("store.sqlite3.gz", copy.read_bytes())


if __name__ == "__main__":
    assert version("narrower") == "0.1.0"
    sys.path.insert(0, str(Path.cwd()))
    make("sqlite", None)
    make("postgresql", os.environ["DATABASE_URL"])
