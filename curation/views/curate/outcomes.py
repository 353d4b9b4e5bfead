"""What a curator is told after an action, in place."""

from collections.abc import Collection
from typing import NamedTuple

from django.http import HttpResponse
from django_htmx.http import trigger_client_event

from curation.pages import Request, caller_of
from kbstore.models import Changeset, Role
from kbstore.queries.workbench.selections import Selection
from kbstore.services.bulk_decisions import decide_all
from kbstore.services.decisions import CountChanged
from narrower.possibilities.desk import Verdict
from narrower.rdf.terms import Term
from narrower.wording import counted

BULK_ACTIONS = {"accept": Verdict.ACCEPT, "only": Verdict.ACCEPT, "reject": Verdict.REJECT}


class Outcome(NamedTuple):
    message: str
    level: str = "success"
    can_undo: bool = False

    @classmethod
    def of(cls, changeset: Changeset | None, pending: int = 0) -> "Outcome":
        parts = [f"{changeset.summary}."] if changeset else []
        if pending:
            parts.append(f"{counted(pending, 'vote')} recorded, to be confirmed by others.")
        if not parts:
            return cls("Nothing changed: that was settled already.", "info")
        return cls(" ".join(parts), can_undo=True)

    @classmethod
    def refused(cls, message: object) -> "Outcome":
        return cls(str(message), "warning")

    @classmethod
    def ask_again(cls, changed: CountChanged) -> "Outcome":
        return cls.refused(f"{changed} Look again, and repeat it if you still want to.")

    @property
    def status(self) -> int:
        return 409 if self.level == "warning" else 200


def decided_in_bulk(
    request: Request, selection: Selection, action: str, expected: int, also: Collection[Term] = ()
) -> Outcome:
    # Nobody can vote on a property for every other end, so there a reviewer's word is final.
    outright = selection.lacks_other_end and request.role.includes(Role.REVIEWER)
    try:
        changeset, matched = decide_all(
            request.kb,
            selection,
            BULK_ACTIONS[action],
            caller_of(request),
            expected=expected,
            outright=outright,
            only=action == "only",
            also=also,
        )
    except CountChanged as changed:
        return Outcome.ask_again(changed)
    voting = request.kb.votes_needed > 1 and not outright
    return Outcome.of(changeset, max(matched - (changeset.decided if changeset else 0), 0) * voting)


def announced(response: HttpResponse, outcome: Outcome | None) -> HttpResponse:
    """Counts elsewhere on the page refresh on the event."""
    if outcome:
        response.status_code = outcome.status
        trigger_client_event(response, "decided")
    return response
