"""Giving each curator in the focus view different instances."""

from collections.abc import Collection
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from kbstore.models import Flag, Lease, Vote
from kbstore.queries.workbench.queue import subjects_after


def lease(user: User, instance: int) -> str:
    """Take the instance in place of any other. Returns who has it, if someone else does."""
    now = timezone.now()
    with transaction.atomic():
        Lease.objects.filter(Q(user=user) | Q(term=instance, expires__lte=now)).delete()
        expires = now + timedelta(seconds=settings.LEASE_SECONDS)
        own = Lease(term_id=instance, user=user, expires=expires)
        Lease.objects.bulk_create([own], ignore_conflicts=True)
        others = Lease.objects.filter(term=instance).exclude(user=user)
        return others.values_list("user__username", flat=True).first() or ""


def lease_next(
    user: User, sources: Collection[QuerySet[Any]], after: int, voted: Q | None = None
) -> int | None:
    """The first instance after that id which is free, not flagged, and not answered by the user.

    `voted` says which of their open votes count as an answer, besides a complete set of them.
    """
    here = OuterRef("s")
    own_votes = Vote.objects.filter(outcome=Vote.Outcome.OPEN, subject=here, user=user)
    available = (
        ~Exists(Lease.objects.filter(term=here, expires__gt=timezone.now()).exclude(user=user)),
        ~Exists(Flag.objects.filter(term=here)),
        ~Exists(own_votes.filter(Q(complete=True) | (voted or Q()))),
    )
    for instance in subjects_after(sources, after, *available):
        if not lease(user, instance):
            return instance
    return None
