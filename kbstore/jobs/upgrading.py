"""The jobs that move a knowledge base to a new version."""

from functools import partial
from typing import Any

from kbstore.confirmation import NotAsShown
from kbstore.jobs.attempt import Attempt
from kbstore.jobs.questions import ask_again, asking
from kbstore.queries.ontology.drafts import scope_of_draft
from kbstore.services.ontology import drafts
from kbstore.services.ontology.upgrades import Upgrade
from narrower.plans import Plan
from narrower.progress import part_of


def review(attempt: Attempt) -> None:
    """Review uploaded files as a new version, or review those of a draft again."""
    finish = partial(attempt.finish, {})
    if draft_id := attempt.arguments.get("draft"):
        drafts.compare_again(
            attempt.kb,
            draft_id,
            attempt.progress,
            finish,
            keep_others=_keeping(attempt)["keep_others"],
        )
    else:
        files = attempt.read_ontology("schema", 0, 0.2)
        drafts.start(attempt.kb, files, attempt.caller(0.2), finish, **_keeping(attempt))


def preview(attempt: Attempt) -> None:
    finish = partial(attempt.finish, {})
    drafts.preview(attempt.kb, attempt.arguments["draft"], attempt.progress, finish)


def apply(attempt: Attempt) -> None:
    """Apply a draft as it was previewed, or else preview it again and ask."""
    # A job from release 0.1.0 has no fingerprint, and the empty one matches nothing.
    draft_id, shown = attempt.arguments["draft"], attempt.arguments.get("fingerprint", "")
    try:
        drafts.apply(attempt.kb, draft_id, shown, attempt.caller())
    except NotAsShown:
        earlier = scope_of_draft(draft_id)
        drafts.preview(attempt.kb, draft_id, attempt.progress, finish=lambda: None)
        if not (now := scope_of_draft(draft_id)):
            raise
        ask_again(attempt, now, earlier if earlier and earlier.fingerprint == shown else shown)


def upgrade(attempt: Attempt) -> None:
    """Upgrade without a review: with an uploaded plan, the proposed one (`auto`), or none."""
    arguments = attempt.arguments
    candidate = Upgrade(attempt.kb, attempt.read_ontology("schema", 0, 0.3), **_keeping(attempt))
    plan = Plan()
    if tables := attempt.files("plan"):
        plan, skipped = candidate.plan_from(tables[0])
        attempt.notes["skipped"] = skipped
    elif arguments.get("plan") == "auto":
        attempt.progress("Proposing a plan", 0.3)
        plan = candidate.propose().plan
    direct = arguments.get("direct", False)
    if candidate.file_changes:
        attempt.notes["files"] = candidate.file_changes
    if arguments.get("dry_run"):
        attempt.progress("Previewing", 0.6)
        waiting = part_of(attempt.progress, 0.7, 1)
        figures, scope, _ = candidate.preview(plan, direct=direct, progress=waiting)
        previewed = {"preview": figures.to_json(), "fingerprint": scope.fingerprint}
        attempt.finish(previewed | attempt.notes)
        return
    if warnings := candidate.notices(plan):
        attempt.notes["warnings"] = warnings
    with asking(attempt):
        shown = arguments.get("fingerprint") or None
        candidate.apply(plan, attempt.caller(0.5), direct=direct, shown=shown)


def _keeping(attempt: Attempt) -> dict[str, Any]:
    """What the job says of the current version's files."""
    arguments = attempt.arguments
    return {
        "keep_others": bool(arguments.get("keep_others")),
        "replacing": arguments.get("replace", ""),
    }
