"""Telling a user about their jobs, on whatever page they are."""

from typing import Any

from django import template

from curation.pages import Request
from kbstore.jobs import live
from kbstore.queries.jobs import unseen

register = template.Library()


@register.inclusion_tag("jobs/notices.html")
def job_notices(request: Request, besides: object = "") -> dict[str, Any]:
    """Notices of the user's jobs, except the one `besides`, which the page shows itself."""
    jobs = [live.current(job) for job in unseen(request.user) if str(job.pk) != str(besides)]
    jobs = [job for job in jobs if job.notify]
    polling = any(job.unfinished for job in jobs)
    return {"jobs": jobs, "besides": besides, "polling": polling}
