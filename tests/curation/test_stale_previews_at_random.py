"""Admins open previews, others change things, and the stale forms are then sent.

Each form must do exactly what its page showed, or nothing. It must also not be refused for work
that has no bearing on it. What an action would do at some moment is found without fingerprints,
by doing it in a transaction that is rolled back.
"""

import os
import random
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

import pytest
from celery import Celery
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client

from kbstore.jobs import queue
from kbstore.models import Draft, Job, Version
from kbstore.services.curating import corrections
from kbstore.services.curating.undo import undo
from kbstore.services.data import creation
from kbstore.services.data.loads import load_data
from narrower.corrections.correction import Correction
from narrower.errors import Refusal
from narrower.plans import Plan, Step
from tests import stores
from tests.forms import Form, form_with, text_of
from tests.servers import DATABASE_URL, REDIS_URL, Installation, wait_for
from tests.stores import TESTER
from tests.turtle import PREFIXES, dataset, term, triple

SEEDS = int(os.environ.get("NARROWER_STALE_SEEDS", "3"))
STEPS = 50
KB = "/kb/test"
WORKS = range(6)


def ontology(number):
    """Each version renames one class, drops one, and has one more kind of painting."""
    return (
        f":Painting rdfs:subClassOf :Work . :Name{number} a owl:Class ."
        + "".join(f":Kind{n} rdfs:subClassOf :Painting ." for n in range(number + 1))
        + "".join(f":Old{n} a owl:Class ." for n in range(number, STEPS))
    )


def export(works):
    return "".join(f':w{n} a :Painting, :Name0, :Old{n} ; rdfs:label "Work {n}" .' for n in works)


def upload(name, text):
    head = "".join(f"@prefix {prefix}: <{base}> .\n" for prefix, base in PREFIXES.items())
    return SimpleUploadedFile(name, (head + text).encode())


@pytest.fixture
def work(run_jobs, tmp_path, monkeypatch):
    """Sees the queued jobs to their end. With Redis, a worker in another process does them."""
    if not (DATABASE_URL and REDIS_URL):
        yield run_jobs
        return
    address = urlsplit(DATABASE_URL)._replace(path=f"/{connection.settings_dict['NAME']}")
    installation = Installation(tmp_path, None, DATABASE_URL=address.geturl())
    with installation, Celery(broker=REDIS_URL, set_as_current=False) as sender:
        sender.conf.task_default_queue = installation.name
        monkeypatch.setattr(queue, "current_app", sender)
        installation.start_worker()
        yield lambda: wait_for(lambda: not Job.objects.filter(status__in=Job.UNFINISHED))


@dataclass
class Opened:
    kind: str
    form: Form
    stakes: object
    """A function that gives what the form is about, as things stand."""
    shown: object
    """What that was when the page was loaded."""
    outcome: object
    """A function that gives the statements that should be there if the form is done now."""
    spent: bool = False
    head: int = 0


class Life:
    def __init__(self, seed, work):
        self.random, self.work, self.opened, self.seen = random.Random(seed), work, [], Counter()
        self.kb = stores.create(dataset(ontology(0)), dataset(export(WORKS)))
        self.upgrade()
        self.admins = [Client(), Client()]
        for number, client in enumerate(self.admins):
            client.force_login(User.objects.create_superuser(f"admin{number}"))

    @property
    def version(self):
        self.kb.refresh_from_db()
        return Version.objects.get(revisions=self.kb.revision_id)

    def rehearsed(self, action):
        """The statements after an action that is then rolled back."""
        with transaction.atomic():
            action()
            after = stores.triples(self.kb)
            transaction.set_rollback(True)
        return after

    def finish(self, client, started):
        self.work()
        return client.get(started.url, follow=True)

    def next_version(self):
        now = self.version.number - 1
        steps = [Step("rename", term(f":Name{now}"), term(f":Name{now + 1}"))]
        steps += [Step("delete", term(f":Old{now}"))] * self.random.randrange(2)
        return ontology(now + 1), Plan(tuple(steps))

    # What others do meanwhile

    def decide(self):
        if possible := sorted(stores.possible(self.kb, "refinement")):
            verdict = self.random.choice(["accept", "reject"])
            stores.decide(self.kb, verdict, self.random.choice(possible))

    def load(self):
        now = self.version.number - 1
        class_ = self.random.choice([f"Old{now}", f"Name{now}", "Painting"])
        load_data(self.kb, dataset(f":new{self.random.randrange(4)} a :{class_} ."), TESTER)

    def undo(self):
        if self.kb.changesets.filter(undone=False, undoes=None).count() > 2:
            with suppress(Refusal):
                undo(self.kb, None, TESTER)

    def upgrade(self):
        version, plan = self.next_version()
        stores.upgrade(self.kb, dataset(version), plan)

    # The pages that admins open

    def open_load(self, client):
        replace, follow = self.random.random() < 0.8, self.random.random() < 0.6
        text = export(self.random.sample(WORKS, 5)) + f":late{len(self.opened)} a :Painting ."
        fields = {"mode": "replace" if replace else "add", "assume": "specific"}
        fields |= {"data": upload("export.ttl", text), "follow_plans": follow}
        page = self.finish(client, client.post(f"{KB}/data/load", fields))

        def outcome():
            options = {"replace": replace, "follow_plans": follow}
            return self.rehearsed(lambda: load_data(self.kb, dataset(text), TESTER, **options))

        def stakes():
            return self.version.pk, stores.triples(self.kb) - outcome()

        shown = stakes()
        assert not replace or f"Statements removed{len(shown[1])} " in text_of(page)
        form = form_with(page, "Replace the data" if replace else "Add the data")
        return form and Opened("load", form, stakes, shown, outcome)

    def open_upgrade(self, client):
        (text, plan), now = self.next_version(), self.version
        if not Draft.objects.filter(against=now).exists():
            self.finish(client, client.post(f"{KB}/ontology", {"schema": upload("v.ttl", text)}))
        page = client.get(f"{KB}/ontology/upgrade/plan")
        rows = "".join(f"{step.action}\t{step.old}\t{step.new}\n" for step in plan.steps)
        table = SimpleUploadedFile("plan.tsv", f"action\told\tnew\n{rows}".encode())
        assert form_with(page, "Replace the plan").send(table=table).status_code == 302
        page = self.finish(client, form_with(page, "Continue to the preview").send())
        dropped = term(f":Old{now.number - 1}")

        def outcome():
            return self.rehearsed(lambda: stores.upgrade(self.kb, dataset(text), plan))

        def stakes():
            """The dropped class's statements are either deleted or left on a retired term."""
            draft = Draft.objects.first()
            rows = draft and [(s.action, s.old) for s in Plan.from_json(draft.plan).steps]
            affected = {each for each in stores.triples(self.kb) if each[2] == dropped}
            return self.version.pk, draft and draft.pk, rows, affected

        shown = stakes()
        assert f"Removed{len(shown[-1]) if len(plan.steps) > 1 else 0} " in text_of(page)
        return Opened("upgrade", form_with(page, "Apply"), stakes, shown, outcome)

    def open_correction(self, client):
        painting = triple(f":w{self.random.choice(WORKS)} a :Painting")
        if painting not in stores.triples(self.kb):
            return None
        s, p, o = (stores.number(self.kb, each) for each in painting)
        address = f"{KB}/instances/{s}/correct?s={s}&p={p}&o={o}"
        form = form_with(client.get(address), "Retract")

        def preview():
            return client.post(address, {"keep": "false"}, headers={"HX-Request": "true"})

        def outcome():
            return self.rehearsed(
                lambda: corrections.correct(self.kb, Correction(painting), TESTER)
            )

        def stakes():
            return text_of(preview()).partition(" Possibilities in all")[0]

        form.fields["token"] = re.search(r'name="token" value="([\w-]+)"', preview().text)[1]
        return Opened("correction", form, stakes, stakes(), outcome)

    def open(self):
        pages = [self.open_load, self.open_upgrade, self.open_correction]
        [opening] = self.random.choices(pages, [2, 2, 3])
        if opened := opening(self.random.choice(self.admins)):
            opened.head = self.newest()
            self.opened.append(opened)
            self.random.choice([self.decide, self.load])()

    def newest(self):
        return self.kb.changesets.latest("id").number

    def send(self):
        fresh = [each for each in self.opened if not each.spent]
        if not fresh:
            return
        candidates = fresh if self.random.random() < 0.75 else self.opened
        opened, head, before = self.random.choice(candidates), self.newest(), stores.whole(self.kb)
        holds = not opened.spent and opened.stakes() == opened.shown
        expected = opened.outcome() if holds else None
        assert opened.form.send().status_code in (302, 409)
        if opened.kind != "correction":
            self.work()
        if holds:
            assert (stores.triples(self.kb), self.newest()) == (expected, head + 1), opened
        else:
            assert (stores.whole(self.kb), self.newest()) == (before, head), opened
        if opened.spent or head > opened.head:
            self.seen[
                opened.kind, "repeated" if opened.spent else "done" if holds else "refused"
            ] += 1
        # A correction that was refused did nothing, and its form may hold again after an undo.
        opened.spent |= holds or opened.kind != "correction"
        if not opened.spent:
            self.opened.remove(opened)

    def live(self):
        moves = {self.open: 7, self.send: 9, self.decide: 3, self.load: 2, self.undo: 2}
        moves[self.upgrade] = 1
        for move in self.random.choices(list(moves), list(moves.values()), k=STEPS):
            move()
        while not all(each.spent for each in self.opened):
            self.send()
        stores.assert_consistent(self.kb)


@pytest.mark.slow
def test_a_stale_form_is_refused_or_does_what_its_page_showed(work):
    seen = Counter()
    for seed in range(SEEDS):
        life = Life(seed, work)
        life.live()
        seen += life.seen
        creation.delete(life.kb)
        User.objects.all().delete()
    print(sorted(seen.items()))
    kinds, ends = ("load", "upgrade", "correction"), ("done", "refused")
    assert {(kind, end) for kind in kinds for end in ends} <= seen.keys()
