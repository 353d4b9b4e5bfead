"""API tokens. Only their hashes are stored, so each can be shown just once."""

import secrets
from hashlib import sha256

from django.contrib.auth.models import User

from kbstore.models import ApiToken

# Lets people, and scanners for leaked secrets, tell what it is.
_PREFIX = "nrw_"


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def digest_of(secret: str) -> str:
    """The hash under which a secret is stored.

    A fast one will do: 256 random bits cannot be guessed as a password can.
    """
    return sha256(secret.encode(errors="replace")).hexdigest()


def issue(user: User, name: str) -> str:
    token = _PREFIX + new_secret()
    ApiToken.objects.create(user=user, name=name, digest=digest_of(token))
    return token


def revoke(user: User, token_id: int) -> bool:
    """Delete one of the user's tokens. False if they have no such token."""
    return bool(ApiToken.objects.filter(user=user, pk=token_id).delete()[0])


def owner_of(token: str) -> User | None:
    return User.objects.filter(api_tokens__digest=digest_of(token), is_active=True).first()
