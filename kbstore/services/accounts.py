"""User accounts."""

import secrets
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import IntegrityError


class Credentials(NamedTuple):
    username: str
    password: str


def create_first_admin() -> Credentials | None:
    """On a store that has no site admin yet, make one with a generated password."""
    if User.objects.filter(is_superuser=True).exists():
        return None
    credentials = Credentials("admin", secrets.token_hex(8))
    try:
        User.objects.create_superuser(credentials.username, password=credentials.password)
    except IntegrityError:
        return None
    return credentials
