"""Jobs as their users follow them."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.db.models import Q
from django.utils import timezone

from kbstore.models import Job, KnowledgeBase, Role
from kbstore.queries.access import visible_to

_NEWS_FOR = timedelta(days=7)
_NEWS_AT_ONCE = 5


def role_to_follow(job: Job, user: User) -> Role:
    """The role that this user needs to follow or cancel the job: curator for their own."""
    is_own = job.author_id == user.pk and job.kind in Job.BY_CURATORS
    return Role.CURATOR if is_own else Role.ADMIN


def stopped(user: User, kb: KnowledgeBase | None, kind: Job.Kind, id_: int) -> Job | None:
    """The user's own job with this id, unless it is done. Its form can be filled in again."""
    jobs = Job.objects.filter(pk=id_, author=user, kb=kb, kind=kind)
    return jobs.exclude(status=Job.Status.DONE).first()


def unseen(user: User) -> list[Job]:
    """The user's latest jobs whose end they have not seen, be it still to come. Newest first."""
    jobs = Job.objects.filter(author=user, notify=True, created__gt=timezone.now() - _NEWS_FOR)
    jobs = jobs.annotate(asks=Q(result__has_key="question"), is_preview=Q(arguments__dry_run=True))
    if not user.is_superuser:
        jobs = jobs.filter(kb__in=visible_to(user).values("pk"))
    return list(
        jobs.select_related("kb").defer("arguments", "result").order_by("-id")[:_NEWS_AT_ONCE]
    )
