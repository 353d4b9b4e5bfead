"""Reviewing a new version. A draft is no part of the knowledge base until it is applied."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from kbstore.caller import Caller
from kbstore.confirmation import NotAsShown, refuse_repeat
from kbstore.db.packing import pack, unpack
from kbstore.files import Files
from kbstore.models import Changeset, Document, Draft, KnowledgeBase
from kbstore.queries.ontology.dependents import held_digest
from kbstore.services.ontology.upgrades import Upgrade
from kbstore.storage.documents import save_document
from narrower.errors import Conflict
from narrower.plans import BadPlan, Plan
from narrower.plans.notices import NoticeKind, about_upload
from narrower.plans.review import review
from narrower.progress import Progress, part_of

Finish = Callable[[], None]
"""Runs inside the transaction that writes: a job marks itself done there, or stops the write."""

GONE = "The version under review was applied, discarded or replaced meanwhile."
_EDITED = "The plan was changed meanwhile. Look at its preview again."


def start(
    kb: KnowledgeBase,
    files: Files,
    caller: Caller,
    finish: Finish,
    *,
    keep_others: bool = False,
    replacing: str = "",
) -> None:
    """Put these files under review, in place of any others. The options are those of `Upgrade`."""
    candidate = Upgrade(kb, files, keep_others=keep_others, replacing=replacing)
    fields = _reviewed(kb, candidate, caller.progress) | {"replacing": replacing}
    with transaction.atomic():
        # There may be no draft to lock yet, and two uploads must not both create one.
        KnowledgeBase.objects.select_for_update(no_key=True).get(pk=kb.pk)
        _delete(Draft.objects.filter(kb=kb).values_list("pk", flat=True).first())
        Draft.objects.create(kb=kb, author=caller.user, document=save_document(kb, files), **fields)
        finish()


def compare_again(
    kb: KnowledgeBase,
    draft_id: int,
    progress: Progress,
    finish: Finish,
    *,
    keep_others: bool = False,
) -> None:
    """Review a draft again, with the ontology, data and definitions as they are now.

    An edited plan is kept.

    With `keep_others`, files that were uploaded as the whole ontology keep the others after all.
    """
    draft = _draft(kb, draft_id)
    draft.keep_others |= keep_others
    _update(draft, _reviewed_again(draft, _candidate(draft), progress), finish)


def edit(kb: KnowledgeBase, draft_id: int, change: Callable[[Plan], Plan]) -> None:
    with _held(kb, draft_id) as draft:
        before = Plan.from_json(draft.plan)
        after = change(before)
        draft.plan = after.to_json()
        if after != before:
            draft.preview = None
        draft.save(update_fields=["plan", "preview"])


def set_direct(kb: KnowledgeBase, draft_id: int, direct: bool) -> None:
    with _held(kb, draft_id) as draft:
        if draft.direct != direct:
            draft.direct, draft.preview = direct, None
            draft.save(update_fields=["direct", "preview"])


def preview(kb: KnowledgeBase, draft_id: int, progress: Progress, finish: Finish) -> None:
    """Try the plan. If the data has changed, the review's counts and rows are made anew too."""
    draft = _draft(kb, draft_id)
    candidate = _current_candidate(draft)
    if draft.head != draft.kb.head:
        fields = _reviewed_again(draft, candidate, progress)
    else:
        progress("Trying the plan on the data", 0.1)
        plan = Plan.from_json(draft.plan)
        fields = {"preview": _previewed(kb, candidate, plan, draft.direct, progress)}
    _update(draft, fields, finish)


def apply(kb: KnowledgeBase, draft_id: int, shown: str, caller: Caller) -> Changeset:
    """Upgrade to a draft with its plan, and close the draft.

    `shown` is the fingerprint of the preview that the admin saw. No other is applied.
    """
    refuse_repeat(kb, caller)
    draft = _draft(kb, draft_id)

    def close(changeset: Changeset) -> None:
        with _held(kb, draft_id) as held:
            if _is_edited_since(draft, held):
                raise NotAsShown(_EDITED, differences=[_EDITED])
            # A version that keeps other files has a document of its own.
            if draft.keep_others:
                _delete(draft_id)
            else:
                held.delete()
        if caller.before_commit:
            caller.before_commit(changeset)

    closing, plan = replace(caller, before_commit=close), Plan.from_json(draft.plan)
    return _current_candidate(draft).apply(plan, closing, direct=draft.direct, shown=shown)


def discard(kb: KnowledgeBase, draft_id: int) -> None:
    with _held(kb, draft_id):
        _delete(draft_id)


def _update(draft: Draft, fields: dict[str, object], finish: Finish) -> None:
    """Store what was computed from the draft, unless its plan was edited meanwhile."""
    with _held(draft.kb, draft.pk) as held:
        if _is_edited_since(draft, held):
            raise Conflict(_EDITED)
        Draft.objects.filter(pk=draft.pk).update(**fields)
        finish()


def _is_edited_since(earlier: Draft, now: Draft) -> bool:
    return (earlier.plan, earlier.direct) != (now.plan, now.direct)


def _reviewed_again(draft: Draft, candidate: Upgrade, progress: Progress) -> dict[str, object]:
    plan = Plan.from_json(draft.plan)
    is_edited = plan != Plan.from_json(unpack(draft.review)["proposal"]["plan"])
    fields = _reviewed(draft.kb, candidate, progress, plan if is_edited else None, draft.direct)
    # Processes cache a review under its draft's id and time.
    return fields | {"created": timezone.now()}


def _reviewed(
    kb: KnowledgeBase,
    candidate: Upgrade,
    progress: Progress,
    edited: Plan | None = None,
    direct: bool = False,
) -> dict[str, object]:
    progress("Proposing a plan", 0)
    with candidate.contents() as contents:
        proposal, head = candidate.propose(), contents.store.kb.head
        progress("Finding the changes", 0.3)
        found = review(contents, candidate.ontology, proposal, kb.definitions, candidate.prefixes)
        notices = [*about_upload(contents, candidate.ontology, proposal.plan.routes)]
    packed = pack(found.to_json())
    # The preview of a large ontology needs the memory that its review took.
    del found
    gc.collect()
    progress("Trying the plan on the data", 0.6)
    plan = proposal.plan if edited is None else edited
    try:
        figures = _previewed(kb, candidate, plan, direct, progress)
    except BadPlan:
        figures = None  # The plan's page marks the rows that no longer fit.
    return {
        "title": candidate.title,
        "against": candidate.against,
        "keep_others": candidate.ontology.replacement is not None,
        "file_changes": candidate.file_changes,
        "drops_used_files": any(notice.kind is NoticeKind.DROPPED_FILE for notice in notices),
        "review": packed,
        "head": head,
        "notices": [notice.message for notice in notices],
        "plan": plan.to_json(),
        "direct": direct,
        "preview": figures,
    }


def _previewed(
    kb: KnowledgeBase, candidate: Upgrade, plan: Plan, direct: bool, progress: Progress
) -> dict[str, object]:
    held = held_digest(kb)
    figures, scope, head = candidate.preview(
        plan, direct=direct, progress=part_of(progress, 0.7, 1)
    )
    return {"figures": figures.to_json(), "scope": scope.to_json(), "head": head, "held": held}


def _candidate(draft: Draft) -> Upgrade:
    return Upgrade(
        draft.kb,
        Files.of(draft.document),
        draft.document,
        keep_others=draft.keep_others,
        replacing=draft.replacing,
    )


def _current_candidate(draft: Draft) -> Upgrade:
    candidate = _candidate(draft)
    if candidate.against.pk != draft.against_id:
        raise Conflict(
            f"The ontology changed during this review: it is now {candidate.against.title}. "
            "Compare the new version with it again."
        )
    return candidate


def _draft(kb: KnowledgeBase, draft_id: int) -> Draft:
    draft = Draft.objects.select_related("kb", "document").filter(kb=kb, pk=draft_id).first()
    if not draft:
        raise Conflict(GONE)
    return draft


@contextmanager
def _held(kb: KnowledgeBase, draft_id: int) -> Iterator[Draft]:
    with transaction.atomic():
        draft = Draft.objects.select_for_update().defer("review").filter(kb=kb, pk=draft_id).first()
        if not draft:
            raise Conflict(GONE)
        yield draft


def _delete(draft_id: int | None) -> None:
    """Delete a draft with its files, which belong to a version only once the draft is gone."""
    held = Draft.objects.select_for_update().filter(pk=draft_id or 0)
    Document.objects.filter(pk__in=list(held.values_list("document", flat=True))).delete()
