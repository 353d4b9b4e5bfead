"""The jobs that move a knowledge base to a new version."""

from kbstore.jobs.attempt import Attempt
from kbstore.services.upgrades import Upgrade
from narrower.plans import Plan, read_plan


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
