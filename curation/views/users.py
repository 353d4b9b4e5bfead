"""The site admins' page of all accounts."""

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST, require_safe

from curation.links import password_link
from curation.pages import Request, page, require_site_admin
from kbstore.queries import team
from kbstore.services.team import accounts
from narrower.errors import BadInput

_CHANGES = {
    "promote": (accounts.set_site_admin, True, "is now a site admin"),
    "demote": (accounts.set_site_admin, False, "is no longer a site admin"),
    "restore": (accounts.set_active, True, "can sign in again, and their API tokens work again"),
    "deactivate": (accounts.set_active, False, "can no longer sign in or use the API"),
}


@require_safe
def users(request: Request) -> HttpResponse:
    require_site_admin(request)
    return page(request, "account/users.html", {"accounts": team.accounts()})


@require_POST
def change(request: Request, user: int) -> HttpResponse:
    require_site_admin(request)
    account, action = get_object_or_404(User, pk=user), request.POST.get("action")
    if action == "link":
        accounts.require_active(account)
        link = password_link(account, request)
        context = {"accounts": team.accounts(), "owner": account, "link": link}
        return page(request, "account/users.html", context)
    if action not in _CHANGES:
        raise BadInput(f"The action must be link, {', '.join(_CHANGES)}.")
    apply, value, news = _CHANGES[action]
    apply(account, value)
    messages.success(request, f"{account.username} {news}.")
    return redirect("home" if account == request.user else "users")
