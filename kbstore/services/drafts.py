"""Reviewing a new version. A draft is no part of the knowledge base until it is applied."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from django.db import transaction

from kbstore.caller import Caller
from kbstore.models import Changeset, Document, Draft, KnowledgeBase
from kbstore.queries.ontology.drafts import key_of_draft
from kbstore.services.upgrades import Upgrade
from kbstore.storage.documents import Files, save_document
from kbstore.storage.packing import pack, unpack
from narrower.errors import Conflict
from narrower.plans import BadPlan, Plan
from narrower.plans.notices import about_versions
from narrower.progress import Progress
from narrower.review import review

Finish = Callable[[], None]
"""Runs inside the transaction that writes: a job marks itself done there, or stops the write."""

GONE = "The version under review was applied, discarded or replaced meanwhile."
_EDITED = "The plan was changed meanwhile. Look at its preview again."


def start(kb: KnowledgeBase, files: Files, caller: Caller, finish: Finish) -> None:
    """Put these files under review, in place of any others."""
    fields = _reviewed(kb, Upgrade(kb, files), caller.progress)
    with transaction.atomic():
        # There may be no draft to lock yet, and two uploads must not both create one.
        KnowledgeBase.objects.select_for_update(no_key=True).get(pk=kb.pk)
        _delete(Draft.objects.filter(kb=kb).values_list("pk", flat=True).first())
        Draft.objects.create(kb=kb, author=caller.user, document=save_document(kb, files), **fields)
        finish()


def compare_again(kb: KnowledgeBase, draft_id: int, progress: Progress, finish: Finish) -> None:
    """With the ontology, data and definitions as they are now. An edited plan is kept."""
    draft = _draft(kb, draft_id)
    plan = Plan.from_json(draft.plan)
    is_edited = plan != Plan.from_json(unpack(draft.review)["proposal"]["plan"])
    fields = _reviewed(kb, _candidate(draft), progress, plan if is_edited else None, draft.direct)
    with _held(kb, draft_id, key_of_draft(draft)) as held:
        # Processes cache a review under its draft's id.
        held.delete()
        Draft.objects.create(kb=kb, author=draft.author, document=draft.document, **fields)
        finish()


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
    draft = _draft(kb, draft_id)
    progress("Trying the plan on the data", 0.1)
    figures = _previewed(_current_candidate(draft), Plan.from_json(draft.plan), draft.direct)
    with _held(kb, draft_id, key_of_draft(draft)) as held:
        held.preview = figures
        held.save(update_fields=["preview"])
        finish()


def apply(kb: KnowledgeBase, draft_id: int, key: str, caller: Caller) -> Changeset:
    """`key` stands for the plan that the admin saw. No other is applied."""
    draft = _draft(kb, draft_id)
    if key_of_draft(draft) != key:
        raise Conflict(_EDITED)

    def close(changeset: Changeset) -> None:
        with _held(kb, draft_id, key) as held:
            held.delete()
        if caller.before_commit:
            caller.before_commit(changeset)

    closing = replace(caller, before_commit=close)
    return _current_candidate(draft).apply(Plan.from_json(draft.plan), closing, direct=draft.direct)


def discard(kb: KnowledgeBase, draft_id: int) -> None:
    with _held(kb, draft_id):
        _delete(draft_id)


def _reviewed(
    kb: KnowledgeBase,
    candidate: Upgrade,
    progress: Progress,
    edited: Plan | None = None,
    direct: bool = False,
) -> dict[str, object]:
    progress("Proposing a plan", 0)
    proposal = candidate.propose()
    progress("Finding the changes", 0.3)
    state = candidate.image.state
    found = review(state, candidate.ontology, proposal, kb.definitions, candidate.prefixes)
    notices = about_versions(state.ontology, candidate.ontology, proposal.plan.routes)
    progress("Trying the plan on the data", 0.6)
    plan = proposal.plan if edited is None else edited
    try:
        figures = _previewed(candidate, plan, direct)
    except BadPlan:
        figures = None  # The plan's page marks the rows that no longer fit.
    return {
        "title": candidate.title,
        "against": candidate.against,
        "review": pack(found.to_json()),
        "notices": [notice.message for notice in notices],
        "plan": plan.to_json(),
        "direct": direct,
        "preview": figures,
    }


def _previewed(candidate: Upgrade, plan: Plan, direct: bool) -> dict[str, object]:
    figures = candidate.preview(plan, direct=direct)
    return {"figures": figures.to_json(), "head": candidate.image.head}


def _candidate(draft: Draft) -> Upgrade:
    return Upgrade(draft.kb, Files.of(draft.document), draft.document)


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
def _held(kb: KnowledgeBase, draft_id: int, key: str = "") -> Iterator[Draft]:
    with transaction.atomic():
        draft = Draft.objects.select_for_update().defer("review").filter(kb=kb, pk=draft_id).first()
        if not draft:
            raise Conflict(GONE)
        if key and key != key_of_draft(draft):
            raise Conflict(_EDITED)
        yield draft


def _delete(draft_id: int | None) -> None:
    """With its files. They belong to a version only once the draft is gone."""
    held = Draft.objects.select_for_update().filter(pk=draft_id or 0)
    Document.objects.filter(pk__in=list(held.values_list("document", flat=True))).delete()
