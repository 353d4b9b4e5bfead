"""The Settings tab: members, their roles, and invitations."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST

from curation.forms.settings import InvitationForm, RoleForm
from curation.links import site_address
from curation.pages import Request, needs, page
from kbstore.models import Role
from kbstore.queries import team
from kbstore.services.team import members as service
from narrower.errors import BadInput


@needs(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def members(request: Request) -> HttpResponse:
    form, invited = InvitationForm(request.POST if request.method == "POST" else None), None
    if form.is_valid():
        recipient, role = form.cleaned_data["recipient"], Role(form.cleaned_data["role"])
        secret = service.invite(request.kb, recipient, role, request.user)
        link = site_address(request) + reverse("join", args=[secret])
        # Shown in this response and not after a redirect, so that it is never stored.
        form, invited = InvitationForm(), {"recipient": recipient, "link": link}
    context = {
        "members": team.members(request.kb),
        "site_admins": team.site_admins(),
        "invitations": team.open_invitations(request.kb),
        "roles": Role.choices,
        "form": form,
        "invited": invited,
        "days": service.INVITATION_LIFE.days,
    }
    return page(request, "settings/members.html", context, status=422 if form.errors else 200)


@needs(Role.ADMIN)
@require_POST
def change_role(request: Request, member: int) -> HttpResponse:
    form = RoleForm(request.POST)
    if not form.is_valid():
        raise BadInput(f"The role must be one of {', '.join(Role.values)}.")
    return _give(request, member, Role(form.cleaned_data["role"]))


@needs(Role.ADMIN)
@require_POST
def remove(request: Request, member: int) -> HttpResponse:
    return _give(request, member, None)


@needs(Role.ADMIN)
@require_POST
def withdraw_invitation(request: Request, invitation: int) -> HttpResponse:
    if service.withdraw_invitation(request.kb, invitation):
        messages.success(request, "The invitation is withdrawn. Its link no longer works.")
    else:
        messages.warning(request, "That invitation had been used or withdrawn already.")
    return redirect("settings", request.kb.name)


def _give(request: Request, member: int, role: Role | None) -> HttpResponse:
    membership = team.members(request.kb).filter(user__pk=member).first()
    if membership is None:
        messages.warning(request, "That person is not a member any more. Nothing was changed.")
        return redirect("settings", request.kb.name)
    user = membership.user
    service.change_role(request.kb, user, role, by=request.user)
    news = f"now has the role {role}" if role else "is no longer a member"
    messages.success(request, f"{user.username} {news}.")
    if user == request.user and role is not Role.ADMIN and not user.is_superuser:
        return redirect("home")
    return redirect("settings", request.kb.name)
