"""Who may see and do what."""

from django.contrib.auth.models import User
from django.db.models import QuerySet

from kbstore.models import KnowledgeBase, Membership, Role


def role_of(user: User, kb: KnowledgeBase) -> Role | None:
    """The user's role in a knowledge base. Site admins are admins of all.

    To anyone with no role, the knowledge base does not exist.
    """
    if user.is_superuser:
        return Role.ADMIN
    role = Membership.objects.filter(kb=kb, user=user).values_list("role", flat=True).first()
    return Role(role) if role else None


def visible_to(user: User) -> QuerySet[KnowledgeBase]:
    everything = KnowledgeBase.objects.order_by("name")
    return everything if user.is_superuser else everything.filter(memberships__user=user)
