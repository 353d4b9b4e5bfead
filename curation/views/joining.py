"""Following an invitation, with a new account or with the one that is signed in."""

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from curation.forms.accounts import JoinForm
from curation.pages import Request, page, require_passwords
from curation.views.sign_on import BACKEND
from kbstore.services.team import members


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def join(request: Request, secret: str) -> HttpResponse:
    invitation = members.open_invitation(secret)
    if invitation is None:
        return page(request, "account/dead_invitation.html", status=404)
    signed_in = request.user.is_authenticated
    if request.method == "POST" and not signed_in:
        require_passwords()
    form = JoinForm(request.POST if request.method == "POST" and not signed_in else None)
    if request.method == "POST" and signed_in:
        members.accept(invitation, request.user)
    elif form.is_valid():
        name, password, email = (form.cleaned_data[f] for f in ("username", "password1", "email"))
        login(request, members.accept_as_new_user(invitation, name, password, email), BACKEND)
    else:
        context = {
            "invitation": invitation,
            "form": form,
            "gains": not signed_in or members.gains_by(invitation, request.user),
        }
        return page(request, "account/join.html", context, status=422 if form.errors else 200)
    messages.success(request, f"Welcome to {invitation.kb}.")
    return redirect("overview", invitation.kb.name)
