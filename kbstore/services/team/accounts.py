"""User accounts. Only site admins and the command line manage them, never a knowledge base's admin.

An account may have rights in several knowledge bases, so whoever can set its password has them all.
"""

import secrets
from itertools import chain, count
from typing import NamedTuple

from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils import timezone

from kbstore.models import Invitation, MailFailure
from kbstore.queries.team import site_admins
from narrower.errors import BadInput, Conflict


class Credentials(NamedTuple):
    username: str
    password: str


def create_first_admin() -> Credentials | None:
    """On a store that has no site admin yet, make one with a generated password."""
    if site_admins().exists():
        return None
    # A member who happens to be called admin must not be promoted.
    names = chain(["admin"], (f"admin{number}" for number in count(2)))
    free = next(name for name in names if not User.objects.filter(username__iexact=name).exists())
    credentials = Credentials(free, secrets.token_hex(8))
    try:
        User.objects.create_superuser(credentials.username, password=credentials.password)
    except IntegrityError:
        return None
    return credentials


def named(name: str) -> User:
    user = User.objects.filter(username=_checked(name)).first()
    if user is None:
        raise BadInput(f"There is no user named {name!r}.")
    return require_active(user)


def found_or_created(name: str) -> User:
    """The active account of this name, which is made if there is none.

    A new account has no password, until its owner sets one through a link.
    """
    user = User.objects.filter(username=_checked(name)).first()
    return require_active(user) if user else create(name)


def create(name: str, password: str | None = None, email: str = "") -> User:
    # The history names people, so two must not differ by case alone.
    if taken := User.objects.filter(username__iexact=_checked(name)).first():
        raise Conflict(f"There is already a user named {taken.username}.")
    try:
        with transaction.atomic():
            return User.objects.create_user(name, email, password)
    except IntegrityError:
        raise Conflict(f"There is already a user named {name}.") from None


def set_email(user: User, email: str) -> None:
    User.objects.filter(pk=user.pk).update(email=email)


def set_site_admin(user: User, is_site_admin: bool) -> None:
    _change(user, is_superuser=is_site_admin)


def set_active(user: User, is_active: bool) -> None:
    """Deactivate an account, or restore it.

    An inactive account keeps its roles, its history and its tokens, but none of them works.

    Its sessions end for good. Restoring ends them too, in case one began during the deactivation.
    """
    with transaction.atomic():
        if User.objects.filter(pk=user.pk, is_active=not is_active).exists():
            _change(user, is_active=is_active)
            _end_sessions(user)


def record_mail(user: User, failure: str | None) -> None:
    """Keep for site admins why the user's password link was not mailed. None means that it was."""
    if failure is None:
        MailFailure.objects.filter(user=user).delete()
    else:
        MailFailure.objects.update_or_create(user=user, defaults={"reason": failure})


def _end_sessions(user: User) -> None:
    sessions = Session.objects.filter(expire_date__gt=timezone.now())
    own = [each.pk for each in sessions if each.get_decoded().get(SESSION_KEY) == str(user.pk)]
    Session.objects.filter(pk__in=own).delete()


def _change(user: User, **fields: bool) -> None:
    with transaction.atomic():
        # Locked, so that two site admins cannot remove each other.
        before = list(site_admins().select_for_update(no_key=True))
        if not all(fields.values()):
            if before == [user]:
                raise Conflict(f"{user.username} is the only site admin.")
            Invitation.objects.filter(inviter=user).delete()
        User.objects.filter(pk=user.pk).update(**fields)


def require_active(user: User) -> User:
    if not user.is_active:
        raise Conflict(f"The account {user.username} is deactivated. A site admin can restore it.")
    return user


def _checked(name: str) -> str:
    normal = User.normalize_username(name)
    try:
        User._meta.get_field("username").clean(normal, None)
    except ValidationError:
        raise BadInput(
            f"{name!a} cannot name a user. Use up to 150 letters, digits and @ . + - _"
        ) from None
    return normal
