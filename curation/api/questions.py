"""The queue as questions, and outside advice on it."""

from datetime import datetime
from typing import Any

from ninja import Field, Form, Router, Schema, Status, UploadedFile
from ninja.params.functions import File

from curation.api.access import Member
from curation.api.fields import Text, blamed_on
from curation.api.idempotency import IDEMPOTENT, api_caller
from curation.api.jobs import JobState
from curation.pages import Request
from kbstore.jobs.queue import Attachment, submit_once
from kbstore.models import Adviser, Job, Role
from kbstore.queries import reading
from kbstore.queries.advice import advisers
from kbstore.queries.workbench import questions
from kbstore.services.curating import advice
from narrower.possibilities.reach import Reach
from narrower.tables.advice import adviser_name

router = Router(tags=["Curating"])

_TABLE: Any = File(..., description="With the columns subject, predicate, object and score.")


class Option(Schema):
    term: str
    possible: int = Field(description="For how many of the question's instances it is possible.")
    expected: float = Field(description="The sum of its scores.")
    likely: int = Field(description="For how many it is likely or sure.")
    equivalents: list[str] = Field(description="Its other names, which are decided with it.")


class QueueQuestion(Schema):
    predicate: str = Field(description="For links, the property that is stated of them.")
    stated: str | None = Field(description="The term that it refines, or null for a long shot.")
    instances: int = Field(description="For links, pairs.")
    expected: float = Field(description="The sum over its options.")
    dimension: str = Field(description="What its options are: `class`, `property` or `value`.")
    reach: Reach
    highest: str | None = Field(description="The highest option, if the reach is `sibling`.")
    likely: int
    options: list[Option]


class Totals(Schema):
    questions: int
    long_shots: int
    in_questions: int = Field(description="With `in_long_shots`, all refinements.")
    in_long_shots: int
    expected: float = Field(description="How many true statements the questions may hold.")
    likely: int = Field(description="What rejecting all that remains would lose.")
    likely_in_long_shots: int
    scored: bool = Field(description="Whether scoring has caught up with upgrades and loads.")


class Advising(Schema):
    name: Text = Field(description="The tool's name. Its earlier advice is replaced.")


class AdviserState(Schema):
    name: str
    scores: int = Field(alias="size")
    author: str
    created: datetime


@router.get("/queue", auth=Member(Role.VIEWER), response=list[QueueQuestion])
def list_queue(request: Request) -> list[dict[str, Any]]:
    """List the questions in the page's order, with the long shots last.

    The counts are exact at once. Expected numbers come from the scores that workers have stored,
    and `queue/totals` says when they have caught up.
    """
    with reading(request.kb) as store:
        return [question.to_json() for question in questions.everything(store)]


@router.get("/queue/totals", auth=Member(Role.VIEWER), response=Totals)
def queue_totals(request: Request) -> dict[str, Any]:
    """The work that is worth doing, and the rest."""
    with reading(request.kb) as store:
        return questions.totals(store)._asdict()


@router.post("/advice", auth=Member(Role.ADMIN), response={202: JobState}, openapi_extra=IDEMPOTENT)
def upload_advice(
    request: Request, options: Form[Advising], table: UploadedFile = _TABLE
) -> Status[Job]:
    """Scores from a tool of your own. They count as evidence, and decide nothing."""
    with blamed_on("name"):
        arguments = {"name": adviser_name(options.name)}
    assert table.file is not None
    files = [Attachment("advice", table.name or "advice", table.file)]
    job = submit_once(Job.Kind.ADVISE, api_caller(request), request.kb, arguments, files)
    return Status(202, job)


@router.get("/advice", auth=Member(Role.VIEWER), response=list[AdviserState])
def list_advisers(request: Request) -> list[Adviser]:
    return list(advisers(request.kb))


@router.delete("/advice", auth=Member(Role.ADMIN), response=list[AdviserState])
def withdraw_advice(request: Request, name: Text) -> list[Adviser]:
    """Remove all advice of this name, and list the others. What curators decided stays."""
    advice.withdraw(request.kb, name, api_caller(request))
    return list(advisers(request.kb))
