"""Finishing the work in the stores of `unfinished.py`. This runs in a process that has one open."""

import json
from datetime import timedelta
from io import BytesIO
from tempfile import NamedTemporaryFile
from zipfile import ZipFile

from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone

from curation import celery  # noqa: F401
from kbstore.archive import archive, restore
from kbstore.caller import Caller
from kbstore.jobs import runner
from kbstore.models import Changeset, Draft, Job, KnowledgeBase
from kbstore.services.curating import undo
from tests import stores
from tests.forms import form_with, text_of
from tests.oracle import TYPE
from tests.servers import wait_for
from tests.stores import item, museum


def typed(instance, name):
    return item(instance), TYPE, museum(name)


def named(name):
    return KnowledgeBase.objects.get(name=name)


def make_jobs_recent():
    """As if the release was stopped an hour ago, since a worker discards files after a week."""
    stopped = timezone.now() - timedelta(hours=1)
    Job.objects.update(created=stopped, heartbeat=stopped)


def wait_for_the_worker():
    wait_for(lambda: not Job.objects.filter(status__in=Job.UNFINISHED).exists())


def finish_everything(exported_at_3):
    for kb in KnowledgeBase.objects.all():
        stores.assert_consistent(kb)
    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.get(username="admin"))
    kb = named("museum")
    answer_the_queued_jobs(client)
    complete_the_votes(kb)
    apply_the_previewed_load(client)
    apply_the_draft(client)
    stores.load(kb, {typed("new", "Print")})
    assert typed("new", "Artwork") in stores.triples(kb, inferred=True)
    for each in KnowledgeBase.objects.all():
        stores.assert_consistent(each)
    copy_through_an_archive(kb)
    undo_back_to(kb, 3, exported_at_3)


def press(page, button):
    """Send the button's form, run the job that it starts, and return the page that follows."""
    form = form_with(page, button)
    assert form, text_of(page)
    address = form.send().url
    runner.run(int(address.removeprefix("/jobs/")))
    return page.client.get(address, follow=True)


def answer_the_queued_jobs(client):
    """The creation was finished. The load and the upgrade had no fingerprint, so they ask again."""
    assert named("interrupted").counts["triples"] == named("annex").counts["triples"]

    load = Job.objects.get(kind=Job.Kind.ADD, arguments__dry_run=False)
    assert typed("queued", "Painting") not in stores.triples(named("museum"))
    press(client.get(f"/jobs/{load.pk}", follow=True), "Add the data")
    assert typed("queued", "Painting") in stores.triples(named("museum"))

    upgrade = Job.objects.get(kind=Job.Kind.APPLY)
    assert typed("quay_press", "Organisation") in stores.triples(named("annex"))
    press(client.get(f"/jobs/{upgrade.pk}", follow=True), "Apply")
    assert typed("quay_press", "Organization") in stores.triples(named("annex"))


def vote(kb, voter, triple):
    stores.decide(kb, "accept", triple, caller=Caller.of(User.objects.get(username=voter)))


def complete_the_votes(kb):
    """All but the vote on the old quay, which is to outlive the draft's rename."""
    assert stores.open_votes(kb) == {
        ("curator", typed("lighthouse", "Aquarelle"), True),
        ("curator", typed("compass", "Compass"), True),
        ("curator", typed("old_quay", "Etching"), True),
        ("curator", typed("herring", "Woodcut"), True),
        ("colleague", typed("herring", "Woodcut"), False),
    }
    for triple in (typed("lighthouse", "Aquarelle"), typed("compass", "Compass")):
        vote(kb, "colleague", triple)
        assert triple in stores.triples(kb)
        assert set(kb.changesets.latest("id").people) == {"curator", "colleague"}
    vote(kb, "colleague", typed("herring", "Woodcut"))
    assert typed("herring", "Woodcut") in stores.triples(kb)


def apply_the_previewed_load(client):
    job = Job.objects.get(uploads__name="previewed.nt")
    page = client.get(f"/kb/museum/data/preview?job={job.pk}")
    press(press(page, "Preview again"), "Add the data")
    assert typed("previewed", "Painting") in stores.triples(named("museum"))


def apply_the_draft(client):
    for step, shown in (("changes", "Aquatint"), ("hierarchy", "Print"), ("plan", "Etching")):
        page = client.get(f"/kb/museum/ontology/upgrade/{step}")
        assert page.status_code == 200
        assert shown in text_of(page), text_of(page)
    press(press(client.get("/kb/museum/ontology/upgrade/preview"), "Preview again"), "Apply")
    kb = named("museum")
    assert not Draft.objects.exists()
    assert typed("chart", "Aquatint") in stores.possible(kb, "refinement")
    vote(kb, "third", typed("old_quay", "AcidEtching"))
    assert typed("old_quay", "AcidEtching") in stores.triples(kb)
    assert not stores.open_votes(kb)


def copy_through_an_archive(kb):
    def tables(content):
        with ZipFile(BytesIO(content)) as file:
            names = (name for name in file.namelist() if name.endswith(".jsonl"))
            return {name: list(map(json.loads, file.read(name).splitlines())) for name in names}

    content = b"".join(archive(kb))
    with NamedTemporaryFile(suffix=".zip") as file:
        file.write(content)
        file.flush()
        copy = restore("copy", file.name, members=True).kb
    assert tables(b"".join(archive(copy))) == tables(content)
    assert stores.whole(copy) == stores.whole(kb)
    stores.assert_consistent(copy)


def undo_back_to(kb, number, exported):
    """Undo each later change, and compare the result with the release's export of that state."""
    later = kb.changesets.filter(id__gt=kb.base + number, undone=False).order_by("-id")
    for changeset in list(later.exclude(action=Changeset.Action.UNDO)):
        undo.roll_back(kb, changeset.number, stores.TESTER)
    assert sorted(f"{' '.join(triple)} ." for triple in stores.triples(kb)) == exported
    stores.assert_consistent(kb)
