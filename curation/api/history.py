"""Questions to the history, rollbacks and patches."""

from typing import Any, Literal

from django.http import Http404, StreamingHttpResponse
from ninja import Field, Form, Query, Router, Schema, Status, UploadedFile
from ninja.params.functions import File

from curation.api.access import Member
from curation.api.fields import BadField, Body, Number, Text, blamed_on, term_in
from curation.api.idempotency import IDEMPOTENT, api_caller
from curation.api.jobs import JobState
from curation.api.log import Conditions, Logged
from curation.api.openapi import downloads
from curation.downloads import download
from curation.pages import Request, policy_of
from curation.serving.incoming import on_disk
from kbstore.jobs import queue
from kbstore.models import Changeset, Job, Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.history import affected, answers, changesets, evolution, log
from kbstore.queries.history.obstacles import obstacles, target_of
from kbstore.queries.history.past import is_term
from kbstore.queries.history.prov import log_as_turtle
from kbstore.services.curating import undo
from kbstore.services.data import patches
from narrower.errors import BadInput

router = Router(tags=["History"])

_VIEWER = Member(Role.VIEWER)
_REASONS = 100
_AS_JOB: Any = Field(
    False, description="Answer 202 with a job, which can be followed and cancelled."
)
_PATCH: Any = File(..., description="An RDF Patch.")


class InstanceState(Schema):
    exists: bool
    stated: list[tuple[str, str]] = Field(description="Predicates and objects.")
    classes: list[str] = Field(description="All that were certain, stated or inferred.")
    refinements: list[tuple[str, str]]


class InstanceWithLinks(InstanceState):
    propagated: list[tuple[str, str]] = Field(description="What today's rules gave it then.")
    incoming: list[tuple[str, str]] = Field(description="Subjects and predicates of links to it.")


class TermState(Schema):
    exists: bool
    name: str = Field(description="What it was called then.")
    label: str
    definition: str
    deprecated: bool
    parents: list[str]
    children: list[str]
    domains: list[str]
    ranges: list[str]


class State(Schema):
    changeset: int
    instance: InstanceWithLinks | None
    term: TermState | None


class Moment(Schema):
    of: Text = Field(description="An instance, class or property.")
    at: Text = Field("", description="A changeset's number, a date or a time. By default, now.")


class Subject(Schema):
    of: Text = Field(description="An instance, or a term with all below it.")


class EvoPathQuery(Subject):
    expression: Text = Field("/*", description="In Evo-path. By default, all its versions.")


class EvoNode(Schema):
    kind: Literal["data", "change"]
    label: str
    id: int = Field(description="Its `evo:id` in the evoXML.")
    ts: int | None = Field(None, description="The first changeset after which a data node holds.")
    te: int | Literal["now"] | None = Field(None, description="The last.")
    tt: int | None = Field(None, description="A change node's changeset.")
    previous: int | None = Field(None, description="The id of a data node's previous version.")
    before: int | None = Field(None, description="The id of the version that a change replaced.")
    after: int | None = Field(None, description="The id of the version that it made.")
    value: str | None = None
    of: str | None = Field(None, description="The record, blank node or term that it lies below.")
    summary: str
    attributes: dict[str, str]


class AffectedPaging(Schema):
    limit: int = Field(100, ge=1, le=1000)
    cursor: Number | None = None


class AffectedInstance(Schema):
    name: str
    before: InstanceState
    after: InstanceState


class AffectedTerm(Schema):
    name: str
    before: TermState
    after: TermState


class AffectedInstances(Schema):
    items: list[AffectedInstance]
    next: int | None


class AffectedTerms(Schema):
    items: list[AffectedTerm]
    next: int | None


class Prospect(Schema):
    compatible: bool
    in_the_way: list[int] = Field(description="All that must be undone with it, newest first.")
    reasons: dict[int, str] = Field(description="Why, for the hundred oldest of those.")
    together: list[int] = Field(description="For an undo, the others of its rollback. They go too.")
    kept: list[int] = Field(description="The later changes to the same instances, which stay.")
    fingerprint: str
    forbidden: str = Field(description="Why you may not roll these back; empty if you may.")


class Rollback(Body):
    fingerprint: Text = Field(description="From the GET. 409 if what is in the way has changed.")
    reason: Text = ""
    as_job: bool = _AS_JOB


class PatchUpload(Schema):
    as_job: bool = _AS_JOB
    dry_run: bool = False
    fingerprint: Text = Field("", description="A dry run's. If it no longer holds, 409.")
    reason: Text = ""


class Patched(Schema):
    summary: str
    added: int
    removed: int
    changeset: int | None
    fingerprint: str


@router.get("/log/prov", auth=_VIEWER, openapi_extra=downloads("text/turtle"))
def provenance(request: Request, conditions: Query[Conditions]) -> StreamingHttpResponse:
    """The log as PROV-O, in Turtle."""
    with reading(request.kb) as store:
        wanted = conditions.filter(store)
    return download(log_as_turtle(request.kb, wanted), f"{request.kb.name}-log.ttl", "text/turtle")


@router.get("/log/evoxml", auth=_VIEWER, openapi_extra=downloads("application/xml"))
def evoxml(request: Request, subject: Query[Subject]) -> StreamingHttpResponse:
    """The history of an instance or a term as evoXML."""
    term = term_in(request.kb, subject.of, "of")
    with reading(request.kb) as store, blamed_on("of"):
        xml = evolution.evo_graph(store, term).xml(indented=True)
    return download([xml], f"{request.kb.name}-history.xml", "application/xml")


@router.get("/log/query", auth=_VIEWER, response=list[EvoNode], exclude_none=True)
def query_history(request: Request, asked: Query[EvoPathQuery]) -> list[dict[str, Any]]:
    """The nodes of that history which an expression selects. 422 if malformed or too costly."""
    term = term_in(request.kb, asked.of, "of")
    with reading(request.kb) as store, blamed_on("of"):
        is_term(store, term)
    with blamed_on("expression"):
        return evolution.query(request.kb, term, asked.expression)


@router.get("/state", auth=_VIEWER, response=State)
def past_state(request: Request, moment: Query[Moment]) -> dict[str, Any]:
    """How an instance, class or property stood."""
    term = term_in(request.kb, moment.of, "of")
    with reading(request.kb) as store:
        with blamed_on("at"):
            changeset = log.changeset_at(store, moment.at)
        with blamed_on("of"):
            return answers.state(store, term, changeset)


@router.get("/log/{int:number}/instances", auth=_VIEWER, response=AffectedInstances)
def affected_instances(
    request: Request, number: int, paging: Query[AffectedPaging]
) -> dict[str, Any]:
    """The instances that a changeset affected, before and after."""
    return _page(request, affected.affected_instances, number, paging)


@router.get("/log/{int:number}/terms", auth=_VIEWER, response=AffectedTerms)
def affected_terms(request: Request, number: int, paging: Query[AffectedPaging]) -> dict[str, Any]:
    """The classes and properties that an upgrade affected, before and after."""
    return _page(request, affected.affected_terms, number, paging)


@router.get("/log/{int:number}/rollback", auth=_VIEWER, response=Prospect)
def check_rollback(request: Request, number: int) -> dict[str, Any]:
    """Say whether a changeset can be undone, and which later ones are in its way.

    The answer is 409 if it is undone already, or is the creation.
    """
    with reading(request.kb) as store:
        found = obstacles(store, target_of(store, _changeset(store, number).number))
        return {
            "compatible": not found.later,
            "in_the_way": found.later,
            "reasons": found.reasons(store, found.later[-_REASONS:]),
            "together": found.together,
            "kept": found.kept,
            "fingerprint": found.fingerprint,
            "forbidden": policy_of(request).why_not_roll_back(store, found),
        }


@router.post(
    "/log/{int:number}/rollback",
    auth=Member(Role.CURATOR),
    response={200: list[Logged], 202: JobState},
    openapi_extra=IDEMPOTENT,
)
def roll_back(request: Request, number: int, wish: Rollback) -> list[dict[str, Any]] | Status[Job]:
    """Undo a changeset with all that is in its way, or nothing. Returns the new changesets."""
    with reading(request.kb) as store:
        _changeset(store, number)
    caller = api_caller(request, wish.reason)
    if wish.as_job:
        arguments = {"number": number, "fingerprint": wish.fingerprint, "reason": wish.reason}
        return Status(202, queue.submit_once(Job.Kind.ROLLBACK, caller, request.kb, arguments))
    done = undo.roll_back(request.kb, number, caller, expected=wish.fingerprint)
    return list(map(changesets.as_json, done))


@router.post(
    "/patches",
    auth=Member(Role.ADMIN),
    response={200: Patched, 202: JobState},
    openapi_extra=IDEMPOTENT,
)
def apply_patch(
    request: Request, options: Form[PatchUpload], patch: UploadedFile = _PATCH
) -> dict[str, Any] | Status[Job]:
    """Apply an RDF Patch, or check it with `dry_run`. If it does not fit, 409 gives the reason."""
    # A misspelt or misplaced `dry_run` must not lead to the real thing.
    for name in (*request.GET, *(request.POST.keys() - PatchUpload.model_fields.keys())):
        raise BadField(name, "there is no such field, or it belongs in the form.")
    caller, shown = api_caller(request, options.reason), options.fingerprint or None
    if options.as_job:
        assert patch.file is not None
        kind = Job.Kind.CHECK_PATCH if options.dry_run else Job.Kind.PATCH
        files = [queue.Attachment("patch", patch.name or "patch", patch.file)]
        arguments = {"reason": options.reason, "fingerprint": shown}
        return Status(202, queue.submit_once(kind, caller, request.kb, arguments, files))
    with on_disk(patch) as file:
        done = patches.apply_patch(request.kb, file, caller, dry_run=options.dry_run, shown=shown)
    return {
        "summary": done.summary,
        "added": len(done.fit.added),
        "removed": len(done.fit.removed),
        "changeset": done.changeset and done.changeset.number,
        "fingerprint": done.fingerprint,
    }


def _changeset(store: Snapshot, number: int) -> Changeset:
    try:
        return changesets.changeset_numbered(store, number)
    except BadInput as refusal:
        raise Http404(str(refusal)) from None


def _page(request: Request, source: Any, number: int, paging: AffectedPaging) -> dict[str, Any]:
    with reading(request.kb) as store:
        found = source(store, _changeset(store, number), paging.limit + 1, paging.cursor or 0)
    items = found[: paging.limit]
    more = items[-1].number if len(found) > paging.limit else None
    return {"items": list(map(answers.affected, items)), "next": more}
