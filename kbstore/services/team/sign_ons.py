"""The accounts of people who sign in through an OpenID Connect provider.

An account is found by the provider's issuer and subject alone. A name or an e-mail address proves
nothing, since people can often choose theirs.
"""

import re
from itertools import chain, count
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction

from kbstore.models import SignOn
from kbstore.services.team import accounts
from narrower.errors import Conflict

_LONGEST_NAME = 40
_LONGEST_EMAIL = 254


class Person(NamedTuple):
    """Someone as their provider describes them."""

    issuer: str
    subject: str
    name: str = ""
    email: str = ""
    is_email_verified: bool = False


def account_of(person: Person) -> User:
    """The person's account. A newcomer gets one that has no role and no password."""
    if known := _known(person):
        return accounts.require_active(known)
    if person.email and User.objects.filter(email__iexact=person.email).exists():
        raise Conflict(
            "An account here has that e-mail address, and is not connected to this sign-on. If it "
            "is yours, connect it on its page, or ask a site admin for a link that does."
        )
    email = person.email if person.is_email_verified and len(person.email) <= _LONGEST_EMAIL else ""
    try:
        with transaction.atomic():
            user = accounts.create(_free_name(person.name), email=email)
            SignOn.objects.create(user=user, issuer=person.issuer, subject=person.subject)
    except IntegrityError:
        raise Conflict("You were signing in twice at once. Try again.") from None
    return user


def connect(user: User, person: Person) -> None:
    """From now on this person signs in as the user, in place of anyone who did before.

    An account that the person got by signing in too early is given up, if it has no role.
    """
    with transaction.atomic():
        earlier = _known(person)
        if earlier and earlier != user:
            accounts.require_active(earlier)
            if earlier.is_superuser or earlier.memberships.exists():
                raise Conflict(f"That sign-on belongs to the account {earlier.username} already.")
            earlier.sign_ons.filter(issuer=person.issuer).delete()
        SignOn.objects.update_or_create(
            user=accounts.require_active(user),
            issuer=person.issuer,
            defaults={"subject": person.subject},
        )


def _known(person: Person) -> User | None:
    same = User.objects.filter(sign_ons__issuer=person.issuer, sign_ons__subject=person.subject)
    return same.first()


def _free_name(wanted: str) -> str:
    stem = re.sub(r"[^\w.+-]+", "-", User.normalize_username(wanted)).strip("-.")
    stem = stem[:_LONGEST_NAME] or "user"
    names = chain([stem], (f"{stem}{number}" for number in count(2)))
    return next(name for name in names if not User.objects.filter(username__iexact=name).exists())
