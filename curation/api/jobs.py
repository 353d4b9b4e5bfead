"""Following and cancelling jobs."""

from datetime import datetime
from typing import Any

from django.http import Http404
from ninja import Field, Router, Schema

from curation.pages import Request, require
from kbstore.jobs import queue
from kbstore.models import Job, Role
from kbstore.queries.access import role_of
from narrower.errors import Conflict

site_router = Router(tags=["Jobs"])


class JobState(Schema):
    id: int
    kind: str
    kb: str | None = Field(alias="kb.name", default=None)
    created: datetime
    status: Job.Status
    stage: str
    progress: float = Field(description="From 0 to 1.")
    result: dict[str, Any] = Field(description="The `changeset`, or what a dry run found.")
    error: str


@site_router.get("/jobs/{int:job}", response=JobState)
def follow_job(request: Request, job: int) -> Job:
    """Ask until its status is done, failed or cancelled. Unless it is done, nothing changed."""
    return _visible(request, job)


@site_router.post("/jobs/{int:job}/cancel", response=JobState)
def cancel_job(request: Request, job: int) -> Job:
    """409 if it has ended in another way."""
    queue.cancel(_visible(request, job))
    ended = _visible(request, job)
    if ended.status != Job.Status.CANCELLED:
        raise Conflict(f"Job {job} had ended already: its status is {ended.status}.")
    return ended


def _visible(request: Request, job_id: int) -> Job:
    job = Job.objects.select_related("kb").filter(pk=job_id).first()
    if job and job.kb and (role := role_of(request.user, job.kb)):
        request.role = role
        require(request, Role.ADMIN)
    elif not job or not request.user.is_superuser:
        raise Http404("There is no such job.")
    return job
