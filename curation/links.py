"""Whole addresses, for links that leave the site: in mail, on a terminal, passed on by hand."""

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.http import HttpRequest
from django.utils.http import urlsafe_base64_encode

from curation.home import last_address


def site_address(request: HttpRequest | None = None) -> str:
    """The address at which people reach the site.

    Give the request only for a link that goes back to its sender, who chooses its Host.
    """
    if settings.SITE_URL:
        return str(settings.SITE_URL)
    return f"{request.scheme}://{request.get_host()}" if request else last_address()


def password_link(user: User, request: HttpRequest | None = None) -> str:
    """A link that sets the user's password.

    It works until it expires, the password changes, or the user signs in.
    """
    who = urlsafe_base64_encode(str(user.pk).encode())
    token = default_token_generator.make_token(user)
    # Not by `reverse`, which would make a command load every view.
    return f"{site_address(request)}/password/{who}/{token}"
