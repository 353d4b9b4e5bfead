"""Following and cancelling jobs."""

from datetime import datetime
from typing import Any

from django.http import Http404
from ninja import Field, Router, Schema

from curation.pages import Request, require
from kbstore.jobs import live, queue
from kbstore.models import Job
from kbstore.queries.access import role_of
from kbstore.queries.jobs import role_to_follow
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
    """How a job stands. Ask until its status is done, failed or cancelled.

    Unless it is done, it has changed nothing.
    """
    found = _visible(request, job)
    queue.mark_seen(found, request.user)
    return found


@site_router.post("/jobs/{int:job}/cancel", response=JobState)
def cancel_job(request: Request, job: int) -> Job:
    """Cancel a job. The answer is 409 if it has ended in another way, or is committing."""
    queue.cancel(_visible(request, job))
    ended = _visible(request, job)
    if ended.unfinished:
        raise Conflict(f"Job {job} is being saved at this moment, too late to cancel.")
    if ended.status != Job.Status.CANCELLED:
        raise Conflict(f"Job {job} had ended already: its status is {ended.status}.")
    queue.mark_seen(ended, request.user)
    return ended


def _visible(request: Request, job_id: int) -> Job:
    job = Job.objects.select_related("kb").filter(pk=job_id).first()
    if job and job.kb and (role := role_of(request.user, job.kb)):
        request.role = role
        require(request, role_to_follow(job, request.user))
    elif not job or not request.user.is_superuser:
        raise Http404("There is no such job.")
    return live.current(job)
