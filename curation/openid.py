"""Asking the OpenID Connect provider of the settings who someone is.

Authlib runs the authorization code flow with PKCE, and checks the ID token's signature, issuer,
audience, nonce and age.
"""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from threading import BoundedSemaphore
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from curation.links import site_address
from kbstore.services.team.sign_ons import Person
from narrower.errors import Refusal

logger = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 10
# Anyone may start to sign in, so a slow provider must not be able to hold all the site's threads.
_CALLERS, _TURN_SECONDS = BoundedSemaphore(3), 2


def address_of_provider(request: HttpRequest, purpose: Mapping[str, Any]) -> str:
    """Where to send the browser. `answer_to` gives the `purpose` back, to the same session only."""
    back = site_address(request) + reverse("sign-on-done")
    with _provider() as provider:
        started = provider.create_authorization_url(back)
    provider.save_authorize_data(request, redirect_uri=back, purpose=purpose, **started)
    return str(started["url"])


def answer_to(request: HttpRequest) -> tuple[Person, dict[str, Any]]:
    """Whom the provider vouches for in this request, and why it was asked."""
    states, state = _client(*_configuration()).framework, request.GET.get("state", "")
    started = states.get_state_data(request.session, state)
    if not started:
        raise Refusal("That sign-in was not started in this browser, or took too long. Try again.")
    if error := request.GET.get("error"):
        states.clear_state_data(request.session, state)
        raise Refusal(f"{settings.OIDC_NAME} did not sign you in. It said: {error[:100]}.")
    issuer, client_id, _ = _configuration()
    checks = {"aud": {"essential": True, "value": client_id}}
    with _provider() as provider:
        checks["iss"] = {"essential": True, "value": provider.server_metadata["issuer"]}
        token = provider.authorize_access_token(request, claims_options=checks)
        claims = dict(token["userinfo"])
        # A provider may keep all but the subject out of the ID token.
        if "email" not in claims and "userinfo_endpoint" in provider.server_metadata:
            more = provider.userinfo(token=token)
            claims = {**more, **claims} if more.get("sub") == claims["sub"] else claims
    return _person(issuer, claims), started["purpose"]


def _person(issuer: str, claims: Mapping[str, Any]) -> Person:
    def text(name: str) -> str:
        value = claims.get(name)
        return value.strip() if isinstance(value, str) and value.isprintable() else ""

    name = text("preferred_username") or text("email") or text("name")
    verified = claims.get("email_verified") in (True, "true")
    return Person(issuer, str(claims["sub"]), name.partition("@")[0], text("email"), verified)


@contextmanager
def _provider() -> Iterator[Any]:
    """The client, with the provider's description loaded. What goes wrong becomes a refusal."""
    from authlib.common.errors import AuthlibBaseError
    from joserfc.errors import JoseError

    if not _CALLERS.acquire(timeout=_TURN_SECONDS):
        raise Refusal(f"{settings.OIDC_NAME} is slow to answer. Try again in a minute.")
    try:
        client = _client(*_configuration())
        named = str(client.load_server_metadata().get("issuer"))
        if named.rstrip("/") != settings.OIDC_ISSUER:
            _client.cache_clear()
            raise ValueError(f"it calls itself {named!r}, which NARROWER_OIDC_ISSUER must then be")
        yield client
    except (AuthlibBaseError, JoseError, OSError, ValueError, KeyError, RuntimeError) as error:
        logger.error("Signing in through %s failed: %r", settings.OIDC_ISSUER, error)
        is_away = isinstance(error, OSError) and not isinstance(error, ValueError)
        cause = "could not be reached" if is_away else "gave an answer that cannot be trusted"
        raise Refusal(
            f"{settings.OIDC_NAME} {cause}, so you are not signed in. The site's log says why."
        ) from None
    finally:
        _CALLERS.release()


def _configuration() -> tuple[str, str, str]:
    return settings.OIDC_ISSUER, settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET


@cache
def _client(issuer: str, client_id: str, secret: str) -> Any:
    """The OAuth client, which keeps the provider's description and keys once it has them."""
    from authlib.integrations.django_client import OAuth

    return OAuth().register(
        "provider",
        client_id=client_id,
        client_secret=secret or None,
        server_metadata_url=f"{issuer}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid profile email",
            "code_challenge_method": "S256",
            "default_timeout": _TIMEOUT_SECONDS,
        },
    )
