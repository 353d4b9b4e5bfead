"""What a curator is told after an action, in place."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple
from uuid import uuid4

from django.http import HttpResponse
from django.urls import reverse
from django_htmx.http import trigger_client_event

from curation.forms.selections import shown_in
from curation.forms.ticked import triples_from
from curation.pages import Request, caller_of, policy_of
from kbstore.caller import Caller
from kbstore.confirmation import NotAsShown
from kbstore.jobs import deciding, queue, sizes
from kbstore.models import Changeset, Job
from kbstore.queries.workbench.actions import name_of, summary_of
from kbstore.queries.workbench.selections import Selection
from kbstore.queries.workbench.shown import Shown
from kbstore.services.curating.bulk_decisions import BulkDecided, decide_all
from kbstore.services.curating.group_decisions import decide_ticked
from kbstore.services.curating.taking_back import take_back
from narrower.arrays import Numbers
from narrower.decisions.decision import DecisionConflict, Verdict
from narrower.errors import BadInput, Conflict
from narrower.rdf.terms import Term
from narrower.text import counted

BULK_ACTIONS = {"accept": Verdict.ACCEPT, "only": Verdict.ACCEPT, "reject": Verdict.REJECT}
INSTEAD = "instead "


class DecisionNotice(NamedTuple):
    message: str
    level: str = "success"
    undo: str = ""
    """The name of the action, if it can be taken back."""
    differences: Sequence[str] = ()
    """How things differ from what the page had shown."""
    back_to: int | None = None
    """After an undo, the number of an instance that the action was about."""
    job: int | None = None
    """The id of the job that does it, if it is too large to be done at once."""

    @classmethod
    def of(cls, caller: Caller, changeset: Changeset | None, pending: int = 0) -> "DecisionNotice":
        if changeset and changeset.undone:
            return cls(f"That was done as {changeset}, and has been undone since.", "info")
        if not changeset and not pending:
            return cls(summary_of(None), "info")
        return cls(summary_of(changeset, pending), undo=name_of(changeset, caller.identity))

    @classmethod
    def of_bulk(cls, caller: Caller, done: BulkDecided, unit: str) -> "DecisionNotice":
        notice = cls.of(caller, done.changeset, done.pending)
        if done.flagged:
            return notice.adding(f"Left for a reviewer: {counted(done.flagged, unit)}.")
        return notice

    @classmethod
    def of_job(cls, request: Request, caller: Caller, work: deciding.Arguments) -> "DecisionNotice":
        """Start a job, or find the one that the same form has started."""
        arguments = work | {"reason": caller.reason, "next": "curate"}
        job = queue.submit_once(Job.Kind.DECIDE, caller, request.kb, arguments)
        return cls("This is large, so it is done in the background.", "info", job=job.pk)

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
            action = request.POST.get("action", "")
            if sizes.is_large_undo(request.kb, caller.user, action):
                return DecisionNotice.of_job(request, caller, deciding.for_undo(action))
            summary, instance = take_back(request.kb, action, caller)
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
    if sizes.is_large_decision(request.kb, shown.count):
        work = deciding.for_selection(selection, verdict, shown, only, also)
        return DecisionNotice.of_job(request, caller, work)
    done = decide_all(request.kb, selection, verdict, caller, shown=shown, only=only, also=also)
    return DecisionNotice.of_bulk(caller, done, selection.unit)


def accepted_instead(request: Request, caller: Caller) -> DecisionNotice:
    """Accept for one row the triple that the button names, as in `instead 3-14-15`.

    A second triple, as in `instead 3-14-15 3-14-9`, is the row's own option, and is rejected.
    """
    triples = triples_from(request.POST.get("do", "").removeprefix(INSTEAD).split(" ", 1))
    return decided_as_listed(request, caller, triples[:1], triples[1:])


def decided_as_listed(
    request: Request, caller: Caller, accepted: Numbers, rejected: Numbers
) -> DecisionNotice:
    """Accept and reject the triples of these term numbers, as one action."""
    shown, size = shown_in(request.POST), len(accepted) + len(rejected)
    if not size:
        return DecisionNotice("Nothing was ticked, so nothing was decided.", "info")
    if sizes.is_large_list(size):
        work = deciding.for_ticked(accepted, rejected, shown)
        return DecisionNotice.of_job(request, caller, work)
    done = decide_ticked(request.kb, accepted, rejected, caller, shown)
    return DecisionNotice.of(caller, done.changeset, done.pending)


def announced(response: HttpResponse, outcome: DecisionNotice | None) -> HttpResponse:
    """The response with the outcome's status and the event on which counts refresh.

    If the outcome is a job, it leads to the job's page instead.
    """
    if outcome and outcome.job:
        response["HX-Redirect"] = reverse("job", args=[outcome.job])
    elif outcome:
        response.status_code = 409 if outcome.is_refusal else 200
        trigger_client_event(response, "decided")
    return response
