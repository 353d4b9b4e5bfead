"""Who belongs to a knowledge base, and inviting more."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from kbstore.models import Invitation, KnowledgeBase, Membership, Role
from kbstore.queries.access import role_of
from kbstore.services.team import accounts
from kbstore.services.team.tokens import digest_of, new_secret
from narrower.errors import Conflict

INVITATION_LIFE = timedelta(days=7)


def set_role(kb: KnowledgeBase, user: User, role: Role | None) -> None:
    """Give the user a role or, with None, end their membership. Decisions and votes stay."""
    with transaction.atomic():
        if role:
            Membership.objects.update_or_create(kb=kb, user=user, defaults={"role": role})
        else:
            Membership.objects.filter(kb=kb, user=user).delete()
        if role_of(user, kb) is not Role.ADMIN:
            # Or a former admin could let themselves back in.
            Invitation.objects.filter(kb=kb, inviter=user).delete()


def change_role(kb: KnowledgeBase, user: User, role: Role | None, by: User) -> None:
    """Like `set_role`, but an admin may step down only once there is another to take over."""
    others = kb.memberships.filter(role=Role.ADMIN, user__is_active=True).exclude(user=user)
    if user == by and role is not Role.ADMIN and not by.is_superuser and not others.exists():
        raise Conflict(f"You are the only admin of {kb}. Make someone else an admin first.")
    set_role(kb, user, role)


def invite(kb: KnowledgeBase, recipient: str, role: Role, inviter: User) -> str:
    """Make an invitation, and return the secret part of its link.

    `recipient` only reminds the admins whom it was for.
    """
    secret, now = new_secret(), timezone.now()
    Invitation.objects.filter(expires__lte=now).delete()
    Invitation.objects.create(
        kb=kb,
        role=role,
        recipient=recipient,
        inviter=inviter,
        digest=digest_of(secret),
        expires=now + INVITATION_LIFE,
    )
    return secret


def withdraw_invitation(kb: KnowledgeBase, invitation_id: int) -> bool:
    return bool(Invitation.objects.filter(kb=kb, pk=invitation_id).delete()[0])


def open_invitation(secret: str) -> Invitation | None:
    unexpired = Invitation.objects.filter(expires__gt=timezone.now())
    return unexpired.select_related("kb", "inviter").filter(digest=digest_of(secret)).first()


def gains_by(invitation: Invitation, user: User) -> bool:
    held = role_of(user, invitation.kb)
    return not (held and held.includes(Role(invitation.role)))


def accept(invitation: Invitation, user: User) -> None:
    """Give the user an invitation's role, and use the invitation up.

    It never lowers a role, and one who gains nothing by it does not use it up.
    """
    if not gains_by(invitation, user):
        return
    with transaction.atomic():
        if not withdraw_invitation(invitation.kb, invitation.pk):
            raise Conflict("This invitation has just been used. Ask for a new one.")
        set_role(invitation.kb, user, Role(invitation.role))


def accept_as_new_user(invitation: Invitation, name: str, password: str, email: str) -> User:
    with transaction.atomic():
        user = accounts.create(name, password, email)
        accept(invitation, user)
    return user
