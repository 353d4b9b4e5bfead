"""A store and an archive as one release made them, with what that release said of them.

Make a release's set with `python -m tests.release.stores`. Never change an earlier one.
"""

import gzip
import json
import sqlite3
import tempfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from tests.servers import ROOT, Installation

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/answers.json.gz"))
QUESTIONS = (
    "status museum --json",
    "log museum --json",
    "export museum --format nq --inferred",
    "export museum --format nq --at 3",
    "possible museum --kind all",
    "rules museum --json",
    "definitions museum",
)

_LIFE = """
from django.contrib.auth.models import User
from curation import demo
from kbstore.caller import Caller
from kbstore.models import Membership
from kbstore.services.curating import comments, undo
from kbstore.services.data.loads import load_data
from tests import stores
from tests.oracle import TYPE
from tests.stores import item, museum
from tests.turtle import dataset

kb = demo.load("museum")
user = User.objects.create_user("curator")
Membership.objects.create(kb=kb, user=user, role="curator")
curator = Caller.of(user, "seen in the store room")
stores.decide(kb, "accept", (item("storm"), TYPE, museum("OilPainting")), caller=curator)
stores.decide(kb, "reject", (item("storm"), museum("paintedBy"), item("marsh")), caller=curator)
stores.decide(kb, "accept", (item("chart"), TYPE, museum("Woodcut")), caller=curator)
undo.undo(kb, None, curator)
loan = f':loans {{ [] a {museum("Print")} ; :inventory "007"^^xsd:integer . }}'
load_data(kb, dataset(loan), stores.TESTER)
stores.upgrade(kb, demo.NEXT_VERSION, "auto")
comments.flag(kb, stores.number(kb, item("bottle")), "Is it a replica?", curator)
type(kb).objects.update(votes_needed=2)
stores.decide(kb, "accept", (item("compass"), TYPE, museum("Compass")), caller=curator)
"""
_TEAMWORK = """
from kbstore import models
for model in (models.Membership, models.Vote, models.Comment, models.Flag):
    print(*model.objects.all())
"""


def answers(installation):
    """Lines in order, since no release promises the order of an export."""
    found = {q: installation.run("kb", *q.split()).stdout for q in QUESTIONS}
    found["teamwork"] = installation.python(_TEAMWORK)
    return {
        question: json.loads(text) if "--json" in question else sorted(text.splitlines())
        for question, text in found.items()
    }


def _make(folder, installation):
    installation.python(_LIFE)
    installation.run("kb", "rules", "museum", "--add", "m:madeOf", "m:depicts", "--name", "shown")
    installation.run("kb", "definitions", "museum", "obo")
    installation.run("kb", "dump", "museum", folder / "archive.zip")
    (folder / "answers.json.gz").write_bytes(
        gzip.compress(json.dumps(answers(installation)).encode())
    )
    with closing(sqlite3.connect(installation.folder / "home/narrower.sqlite3")) as store:
        store.execute("VACUUM INTO ?", [str(copy := installation.folder / "copy")])
    (folder / "store.sqlite3.gz").write_bytes(gzip.compress(copy.read_bytes()))


if __name__ == "__main__":
    release = ROOT / "tests/release" / version("narrower")
    release.mkdir()
    with tempfile.TemporaryDirectory() as scratch, Installation(scratch, None, None) as made:
        _make(release, made)
