"""The jobs for changes that a request makes itself when they are small."""

from dataclasses import replace
from itertools import count

from django.core.exceptions import PermissionDenied
from django.db import transaction

from kbstore.jobs.attempt import Attempt
from kbstore.models import Changeset, Job, KnowledgeBase, Role
from kbstore.queries.access import role_of
from kbstore.queries.history.obstacles import obstacles, target_of
from kbstore.services.curating import advice, undo, worksheets
from kbstore.services.data import creation, patches
from kbstore.storage.snapshot import reading
from narrower.errors import Conflict
from narrower.text import counted


def take_worksheet(attempt: Attempt) -> None:
    attempt.progress("Reading the worksheet", 0.05)
    [file] = attempt.files("worksheet")
    worksheet = worksheets.read_filled(attempt.kb, file)
    attempt.progress(f"Checking and storing {counted(len(worksheet.decisions), 'decision')}", 0.6)

    def finish(taken: worksheets.Taken) -> None:
        number = taken.changeset and taken.changeset.number
        attempt.finish({"changeset": number, "summary": taken.summary})

    caller = replace(attempt.caller(0.6), before_commit=None)
    try:
        worksheets.take(attempt.kb, worksheet, caller, finish)
    except worksheets.RowsRefused as refused:
        attempt.fail(refused.headline, {"faults": refused.faults})


def take_advice(attempt: Attempt) -> None:
    def finish(advised: advice.Advised) -> None:
        counts = {"scores": advised.taken, "left_out": advised.left_out}
        attempt.finish({**counts, "summary": advised.summary})

    [file] = attempt.files("advice")
    advice.advise(attempt.kb, attempt.arguments["name"], file, attempt.caller(), finish)


def roll_back(attempt: Attempt) -> None:
    """Undo a changeset together with all that is in its way.

    The job ends with the last of its changesets, and the others tell its progress.
    """
    number, expected = attempt.arguments["number"], attempt.arguments["fingerprint"]
    attempt.progress("Finding what is in the way", 0)
    with reading(attempt.kb) as store:
        total = len(obstacles(store, target_of(store, number)).numbers)
    counter = count(1)

    def report(_: Changeset) -> None:
        done = next(counter)
        attempt.progress(f"Undid {done:,} of {counted(total, 'change')}", done / (total + 1))

    attempt.progress(f"Undoing {counted(total, 'change')}", 0)
    caller = replace(attempt.caller(), before_commit=report)
    with transaction.atomic():
        made = undo.roll_back(attempt.kb, number, caller, expected=expected)
        numbers = {"first_changeset": made[0].number, "changeset": undo.principal(made).number}
        attempt.finish({**numbers, "summary": undo.summary_of(made)})


def patch(attempt: Attempt) -> None:
    """Check an RDF Patch, or apply it. A check keeps its file for the job that applies it."""
    checking, [file] = attempt.job.kind == Job.Kind.CHECK_PATCH, attempt.files("patch")
    if role_of(attempt.job.author, attempt.kb) is not Role.ADMIN:
        raise PermissionDenied("Only admins apply patches, and its author is no longer one.")
    shown = attempt.arguments.get("fingerprint") or None
    patched = patches.apply_patch(attempt.kb, file, attempt.caller(), dry_run=checking, shown=shown)
    if not attempt.finished:
        attempt.finish(patched.outline(attempt.kb), keep_files=checking)


def delete(attempt: Attempt) -> None:
    """Delete a knowledge base. The job belongs to none, or it would be deleted too."""
    kb = KnowledgeBase.objects.filter(pk=attempt.arguments["kb"]).first()
    if kb is None:
        raise Conflict(f"{attempt.arguments['name']} has been deleted already.")
    attempt.progress(f"Deleting {kb}", 0.1)
    with transaction.atomic():
        creation.delete(kb)
        attempt.finish({"summary": f"Deleted {kb}."})
