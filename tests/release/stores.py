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
    "values museum --json",
    "recipes museum --json",
)

_LIFE = """
from django.contrib.auth.models import User
from curation import demo
from kbstore.caller import Caller
from kbstore.models import Membership
from kbstore.queries.recipes.saved import Recipe
from kbstore.queries.workbench.selections import Selection
from kbstore.services.curating import comments, recipes, undo
from kbstore.services.data.loads import load_data
from kbstore.services.ontology.values import set_values
from narrower.decisions.decision import Verdict
from narrower.possibilities.dimensions import values_of
from narrower.rdf.vocabulary import DCTERMS
from tests import stores
from tests.oracle import TYPE
from tests.stores import item, museum
from tests.turtle import dataset

def subject(name):
    return f"<https://harbour.example/subject/{name}>"

kb = demo.load("museum", subjects=True)
user = User.objects.create_user("curator")
Membership.objects.create(kb=kb, user=user, role="curator")
curator = Caller.of(user, "seen in the store room")
stores.decide(kb, "accept", (item("storm"), TYPE, museum("OilPainting")), caller=curator)
stores.decide(kb, "reject", (item("storm"), museum("paintedBy"), item("marsh")), caller=curator)
stores.decide(kb, "accept", (item("chart"), TYPE, museum("Woodcut")), caller=curator)
undo.undo(kb, None, curator)
loan = f':loans {{ [] a {museum("Print")} ; :inventory "007"^^xsd:integer . }}'
load_data(kb, dataset(loan), stores.TESTER)
set_values(kb, DCTERMS.subject, stores.TESTER, replace_broader=True)
stores.decide(kb, "accept", (item("storm"), DCTERMS.subject, subject("storms")), caller=curator)
stores.decide(kb, "reject", (item("storm"), DCTERMS.subject, subject("fog")), caller=curator)
quays = Recipe(Selection(subject("quays"), values_of(DCTERMS.subject)), Verdict.ACCEPT)
recipes.save(kb, "Quays", quays, stores.TESTER)
third = dataset(demo.NEXT_VERSION.read_text() + demo.CURRENT_THESAURUS.read_text())
stores.upgrade(kb, third, "auto")
stores.advise(kb, {(item("lighthouse"), DCTERMS.subject, subject("fog")): 0.9})
comments.flag(kb, stores.number(kb, item("bottle")), "Is it a replica?", curator)
type(kb).objects.update(votes_needed=2)
stores.decide(kb, "accept", (item("compass"), TYPE, museum("Compass")), caller=curator)
stores.decide(kb, "accept", (item("old_quay"), DCTERMS.subject, subject("quays")), caller=curator)
"""
_TEAMWORK = """
from kbstore import models
for model in (models.Membership, models.Vote, models.Comment, models.Flag):
    print(*model.objects.all())
"""


def answers(installation, questions=QUESTIONS):
    """Lines in order, since no release promises the order of an export."""
    found = {q: installation.run("kb", *q.split()).stdout for q in questions if q != "teamwork"}
    found["teamwork"] = installation.python(_TEAMWORK)
    return {
        question: json.loads(text) if "--json" in question else sorted(text.splitlines())
        for question, text in found.items()
    }


def assert_answers(installation, released):
    """The installation still says all that a release said."""
    assert _released_part(answers(installation, released), released) == released


def _released_part(answer, released):
    """A JSON answer may gain keys, and must keep those that it had."""
    if isinstance(answer, dict) and isinstance(released, dict):
        return {key: _released_part(answer[key], released[key]) for key in released}
    if isinstance(answer, list) and isinstance(released, list) and len(answer) == len(released):
        return list(map(_released_part, answer, released))
    return answer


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
