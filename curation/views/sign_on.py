"""Single sign-on: going to the provider, and coming back from it."""

from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_GET

from curation import openid
from kbstore.services.team import sign_ons
from narrower.errors import Refusal

BACKEND = "django.contrib.auth.backends.ModelBackend"


@login_not_required
@require_GET
def start(request: HttpRequest) -> HttpResponse:
    wanted = request.GET.get("next", "")
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return _to_provider(request, {"next": wanted if is_ours else reverse("home")})


def start_connecting(request: HttpRequest, user: User) -> HttpResponse:
    """Send the browser to the provider, to connect this account to a sign-on.

    The person must have shown that the account is theirs, by its password or by a link.
    """
    token = default_token_generator.make_token(user)
    return _to_provider(request, {"next": reverse("account"), "user": user.pk, "token": token})


@login_not_required
@require_GET
def done(request: HttpRequest) -> HttpResponse:
    _require_provider()
    try:
        person, purpose = openid.answer_to(request)
        if "user" in purpose:
            user = _still_proved(purpose)
            sign_ons.connect(user, person)
            messages.success(request, f"You can now sign in through {settings.OIDC_NAME}.")
        else:
            user = sign_ons.account_of(person)
    except Refusal as refusal:
        return _refused(request, refusal)
    login(request, user, BACKEND)
    return redirect(purpose["next"])


def _to_provider(request: HttpRequest, purpose: Mapping[str, Any]) -> HttpResponse:
    _require_provider()
    try:
        return redirect(openid.address_of_provider(request, purpose))
    except Refusal as refusal:
        return _refused(request, refusal)


def _still_proved(purpose: Mapping[str, Any]) -> User:
    """The account that was being connected, or a refusal if the proof has lapsed.

    It lapses as a password link does, when the password changes or its owner signs in.
    """
    user = User.objects.filter(pk=purpose["user"]).first()
    if user is None or not default_token_generator.check_token(user, purpose["token"]):
        raise Refusal("The account has been used since you began to connect it. Begin again.")
    return user


def _refused(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    messages.error(request, str(refusal))
    return redirect("account" if request.user.is_authenticated else "sign-in")


def _require_provider() -> None:
    if not settings.OIDC_ISSUER:
        raise Http404
