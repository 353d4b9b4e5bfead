"""What a curator is told after an action, in place."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple
from uuid import uuid4

from django.http import HttpResponse
from django_htmx.http import trigger_client_event

from curation.pages import Request, caller_of, policy_of
from kbstore.caller import Caller
from kbstore.confirmation import NotAsShown
from kbstore.models import Changeset
from kbstore.queries.workbench.actions import name_of
from kbstore.queries.workbench.selections import Selection
from kbstore.queries.workbench.shown import Shown
from kbstore.services.curating.bulk_decisions import decide_all
from kbstore.services.curating.taking_back import take_back
from narrower.decisions.decision import DecisionConflict, Verdict
from narrower.errors import BadInput, Conflict
from narrower.rdf.terms import Term
from narrower.text import counted

BULK_ACTIONS = {"accept": Verdict.ACCEPT, "only": Verdict.ACCEPT, "reject": Verdict.REJECT}


class DecisionNotice(NamedTuple):
    message: str
    level: str = "success"
    undo: str = ""
    """The name of the action, if it can be taken back."""
    differences: Sequence[str] = ()
    """How things differ from what the page had shown."""
    back_to: int | None = None
    """After an undo, the number of an instance that the action was about."""

    @classmethod
    def of(cls, caller: Caller, changeset: Changeset | None, pending: int = 0) -> "DecisionNotice":
        if changeset and changeset.undone:
            return cls(f"That was done as {changeset}, and has been undone since.", "info")
        parts = [f"{changeset.summary}."] if changeset else []
        if pending:
            parts.append(f"{counted(pending, 'vote')} recorded, to be confirmed by others.")
        if not parts:
            return cls("Nothing changed: that was settled already.", "info")
        return cls(" ".join(parts), undo=name_of(changeset, caller.identity))

    def adding(self, sentence: str) -> "DecisionNotice":
        return self._replace(message=f"{self.message} {sentence}")

    @property
    def is_refusal(self) -> bool:
        return self.level == "warning"


def acted(request: Request, act: Callable[[Caller], DecisionNotice]) -> DecisionNotice | None:
    """Do what a posted form asks, which may be to undo. A conflict is told in place."""
    if request.method != "POST":
        return None
    policy_of(request).require_decide()
    caller = caller_of(request)
    caller = replace(caller, identity=caller.identity or uuid4())
    try:
        if request.POST.get("do") == "undo":
            summary, instance = take_back(request.kb, request.POST.get("action", ""), caller)
            return DecisionNotice(f"{summary}.", back_to=instance)
        return act(caller)
    except NotAsShown as changed:
        message = f"{changed} Look again, and repeat it if you still want to."
        return DecisionNotice(message, "warning", differences=changed.differences)
    except DecisionConflict as conflict:
        return DecisionNotice(f"Nothing was decided: {conflict.reason}.", "warning")
    except Conflict as conflict:
        return DecisionNotice(str(conflict), "warning")


def decided_in_bulk(
    request: Request,
    caller: Caller,
    selection: Selection,
    action: str,
    shown: Shown,
    also: Collection[Term] = (),
) -> DecisionNotice:
    if action not in BULK_ACTIONS:
        raise BadInput("do must name an action.")
    verdict, only = BULK_ACTIONS[action], action == "only"
    done = decide_all(request.kb, selection, verdict, caller, shown=shown, only=only, also=also)
    outcome = DecisionNotice.of(caller, done.changeset, done.pending)
    if done.flagged:
        return outcome.adding(f"Left for a reviewer: {counted(done.flagged, selection.unit)}.")
    return outcome


def announced(response: HttpResponse, outcome: DecisionNotice | None) -> HttpResponse:
    """Counts elsewhere on the page refresh on the event."""
    if outcome:
        response.status_code = 409 if outcome.is_refusal else 200
        trigger_client_event(response, "decided")
    return response
