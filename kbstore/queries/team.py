"""The people of a knowledge base, and of the site."""

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.db.models.functions import Lower
from django.utils import timezone

from kbstore.models import Invitation, KnowledgeBase, Membership, Role


def members(kb: KnowledgeBase) -> QuerySet[Membership]:
    return kb.memberships.select_related("user").order_by(Lower("user__username"))


def open_invitations(kb: KnowledgeBase) -> QuerySet[Invitation]:
    return kb.invitations.filter(expires__gt=timezone.now()).order_by("id")


def site_admins() -> QuerySet[User]:
    return User.objects.filter(is_superuser=True, is_active=True).order_by(Lower("username"))


def accounts() -> QuerySet[User]:
    users = User.objects.select_related("mail_failure")
    return users.prefetch_related("memberships__kb", "sign_ons").order_by(Lower("username"))


def possible_voters(kb: KnowledgeBase) -> int:
    curating = members(kb).filter(user__is_active=True).exclude(role=Role.VIEWER)
    return len({*curating.values_list("user", flat=True), *(user.pk for user in site_admins())})
