"""One's own account: the password, the e-mail address, single sign-on and API tokens."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods, require_POST

from curation.forms.accounts import ChangePasswordForm, EmailForm, OwnerForm, TokenForm
from curation.links import site_address
from curation.pages import Request, page, require_passwords
from curation.views.sign_on import start_connecting
from kbstore.services.team import accounts, tokens

_CONNECTING = "connect-%s"


@require_http_methods(["GET", "HEAD", "POST"])
def account(request: Request) -> HttpResponse:
    """Show the account's page or, on a POST, make an API token.

    The token is shown in the response, so that it is never stored.
    """
    if request.method != "POST":
        return _page(request)
    form = TokenForm(request.POST)
    if not form.is_valid():
        return _page(request, 422, token_form=form)
    return _page(request, token=tokens.issue(request.user, form.cleaned_data["name"]))


@require_POST
def revoke_token(request: Request, token: int) -> HttpResponse:
    if tokens.revoke(request.user, token):
        messages.success(request, "The token is revoked.")
    else:
        messages.warning(request, "That token was revoked already, or is not one of yours.")
    return redirect("account")


@require_POST
def change_password(request: Request) -> HttpResponse:
    require_passwords()
    form = ChangePasswordForm(request.user, request.POST)
    if not form.is_valid():
        return _page(request, 422, password_form=form)
    update_session_auth_hash(request, form.save())
    messages.success(request, "Your password is changed, and your other sessions have ended.")
    return redirect("account")


@require_POST
def change_email(request: Request) -> HttpResponse:
    form = EmailForm(request.user, request.POST)
    if not form.is_valid():
        return _page(request, 422, email_form=form)
    accounts.set_email(request.user, form.cleaned_data["email"])
    messages.success(request, "Your e-mail address is saved.")
    return redirect("account")


@require_POST
def connect(request: Request) -> HttpResponse:
    """Connect the account to the single sign-on provider."""
    form = OwnerForm(request.user, request.POST, auto_id=_CONNECTING)
    if not form.is_valid():
        return _page(request, 422, connect_form=form)
    return start_connecting(request, request.user)


def _page(request: Request, status: int = 200, **shown: Any) -> HttpResponse:
    user = request.user
    context = {
        "tokens": user.api_tokens.order_by("-id"),
        "token_form": TokenForm(),
        "password_form": ChangePasswordForm(user),
        "email_form": EmailForm(user) if settings.SENDS_MAIL else None,
        "connect_form": OwnerForm(user, auto_id=_CONNECTING),
        "is_connected": user.sign_ons.filter(issuer=settings.OIDC_ISSUER).exists(),
        "address": site_address(request),
        **shown,
    }
    return page(request, "account/account.html", context, status=status)
