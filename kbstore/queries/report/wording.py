"""A report in sentences, which the page and the command share."""

from datetime import datetime
from typing import NamedTuple

from kbstore.queries.report.upgrade_report import UpgradeReport
from narrower.text import counted, paragraphs, section

_SINGULAR = {"classes": "class", "properties": "property", "concepts": "concept"}


class InBrief(NamedTuple):
    """One or two sentences for each part of the report."""

    changed: str
    moved: str
    decided: str
    still_open: str


def in_brief(report: UpgradeReport) -> InBrief:
    return InBrief(_changed(report), _moved(report), _decided(report), _still_open(report))


def as_text(report: UpgradeReport) -> str:
    brief, decided, still_open = in_brief(report), report.decided, report.still_open
    day, until = (datetime.fromisoformat(t).date() for t in (report.time, report.until_time))
    heading = (
        f"{report.knowledge_base}: from {report.old_title} to {report.new_title}",
        f"Applied by {report.author} on {day}, as changeset {report.changeset}.",
        report.reason and f"Reason: {report.reason}",
        f"This is how it stood on {until}, at changeset {report.until_changeset}.",
    )
    changed = (
        f"{each.sort.capitalize()}: {each.before:,} before, {each.added:,} new, "
        f"{each.retired:,} retired, {each.after:,} after; {each.renamed:,} renamed, "
        f"{each.moved:,} with other parents"
        for each in report.changed
    )
    moved = (
        f"{each.action}: {each.label}{each.successor and f' to {each.successor_label}'}, "
        f"{counted(each.statements, 'statement')}"
        for each in report.moved.largest
    )
    people = (
        f"{each.name or 'By vote'}: {each.accepted:,} accepted, {each.rejected:,} rejected"
        + (f", {counted(each.corrections, 'correction')}" if each.corrections else "")
        for each in decided.people
    )
    votes = (f"{v.name}: {v.upheld:,} upheld, {v.overruled:,} overruled" for v in decided.voters)
    gains = (f"{g.label}{g.under and f' ({g.under})'}: {g.statements:,}" for g in decided.gains)
    questions = (
        f"{q.question} {q.asked_of}, {q.likely:,} likely" for q in still_open.best_questions
    )
    return paragraphs(
        "\n".join(filter(None, heading)),
        section("What changed", [brief.changed, *changed]),
        section("What moved", [brief.moved, *moved]),
        section("What was decided", [brief.decided, *people]),
        section("Votes", votes),
        section("Accepted most often", gains),
        section("What is still open", [brief.still_open, *still_open.besides, *questions]),
    )


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _changed(report: UpgradeReport) -> str:
    done = []
    for verb, field in (("adds", "added"), ("retires", "retired"), ("renames", "renamed")):
        sizes = ((getattr(each, field), _SINGULAR[each.sort]) for each in report.changed)
        if some := [counted(size, noun) for size, noun in sizes if size]:
            done.append(f"{verb} {_listed(some)}")
    if not done:
        return "The new version adds, retires and renames no term."
    return f"The new version {'. It '.join(done)}."


def _moved(report: UpgradeReport) -> str:
    moved = report.moved
    if not moved.removed and not moved.added:
        return (
            "No statement of the data had to change."
            if moved.rows
            else "The data was left as it was."
        )
    if moved.removed == moved.added:
        return f"To follow it, {counted(moved.added, 'statement')} of the data changed."
    return (
        f"To follow it, the data lost {counted(moved.removed, 'statement')} "
        f"and gained {moved.added:,}."
    )


def _decided(report: UpgradeReport) -> str:
    decided = report.decided
    left = f"The upgrade left {counted(report.opened, 'refinement')} to decide"
    opened = f"{left}." if report.opened else "The upgrade left nothing to decide."
    if not decided.people:
        return (
            f"{opened} Nobody has decided any yet."
            if report.opened and report.is_current
            else opened
        )
    names = {each.name for each in decided.people} | {each.name for each in decided.voters}
    who = counted(len(names - {""}), "person", "people")
    done = [f"accepted {decided.accepted:,}", f"rejected {decided.rejected:,}"]
    if decided.corrections:
        done.append(f"made {counted(decided.corrections, 'correction')}")
    again = f" Of the accepted, {decided.removed_again:,} left the data again."
    return f"{opened} Since then {who} {_listed(done)}.{again * bool(decided.removed_again)}"


def _still_open(report: UpgradeReport) -> str:
    left = report.still_open
    if not report.is_current:
        size = counted(left.refinements, "refinement") if left.refinements else "no refinement"
        return f"The next version came with {size} still open."
    if not left.refinements:
        return "No refinement is left to decide."
    where = [
        counted(size, noun)
        for size, noun in ((left.questions, "question"), (left.long_shots, "long shot"))
        if size
    ]
    likely = (
        f"The evidence makes {f'{left.likely:,}' if left.likely else 'none'} of them likely."
        if left.scored
        else "The evidence for them is still being gathered."
    )
    return (
        f"Left to decide: {counted(left.refinements, 'refinement')} in {_listed(where)}. {likely} "
        f"Fully specific: {left.fully_specific:,} of "
        f"{counted(left.described, 'described instance')}."
    )
