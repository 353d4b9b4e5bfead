"""The jobs that move a knowledge base to a new version."""

from functools import partial

from kbstore.jobs.attempt import Attempt
from kbstore.services import drafts
from kbstore.services.upgrades import Upgrade
from narrower.plans import Plan, read_plan


def review(attempt: Attempt) -> None:
    """Of uploaded files, or again of those of a draft."""
    finish = partial(attempt.finish, {})
    if draft_id := attempt.arguments.get("draft"):
        drafts.compare_again(attempt.kb, draft_id, attempt.progress, finish)
    else:
        drafts.start(attempt.kb, attempt.read("schema", 0, 0.2), attempt.caller(0.2), finish)


def preview(attempt: Attempt) -> None:
    finish = partial(attempt.finish, {})
    drafts.preview(attempt.kb, attempt.arguments["draft"], attempt.progress, finish)


def apply(attempt: Attempt) -> None:
    drafts.apply(attempt.kb, attempt.arguments["draft"], attempt.arguments["key"], attempt.caller())


def upgrade(attempt: Attempt) -> None:
    """In one go, without a review: with an uploaded plan, the proposed one (`auto`), or none."""
    arguments = attempt.arguments
    candidate = Upgrade(attempt.kb, attempt.read("schema", 0, 0.3))
    plan = Plan()
    if tables := attempt.files("plan"):
        plan = read_plan(tables[0], candidate.prefixes)
    elif arguments.get("plan") == "auto":
        attempt.progress("Proposing a plan", 0.3)
        plan = candidate.propose().plan
    direct = arguments.get("direct", False)
    if arguments.get("dry_run"):
        attempt.progress("Previewing", 0.6)
        attempt.finish({"preview": candidate.preview(plan, direct=direct).to_json()})
    else:
        candidate.apply(plan, attempt.caller(0.5), direct=direct)
