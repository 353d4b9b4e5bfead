"""What every page has in common: who may open it, and whether htmx wants only a part of it."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast
from uuid import UUID

from csp.decorators import csp_update
from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django_htmx.middleware import HtmxDetails

from kbstore.caller import Caller
from kbstore.confirmation import fingerprint
from kbstore.models import KnowledgeBase, Role
from kbstore.policy import Policy
from kbstore.queries.access import role_of
from kbstore.queries.records.pictures import allowed_hosts

View = Callable[..., HttpResponseBase]


class Request(HttpRequest):
    """A signed-in user's request. Under `needs` it also has the knowledge base and their role."""

    user: User
    htmx: HtmxDetails
    kb: KnowledgeBase
    role: Role


def needs(role: Role) -> Callable[[View], View]:
    """Let only members with this role open a view under `/kb/<name>/`.

    To a non-member the knowledge base does not exist.

    Its pages may load pictures from the hosts that it allows.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: Request, kb: str, **arguments: Any) -> HttpResponseBase:
            found = KnowledgeBase.objects.filter(name=kb).first()
            held = found and role_of(request.user, found)
            if not found or not held:
                raise Http404
            request.kb, request.role = found, held
            require(request, role)
            hosts = allowed_hosts(found)
            if not hosts:
                return view(request, **arguments)
            sources = [f"{scheme}://{host}" for host in hosts for scheme in ("http", "https")]
            return csp_update({"img-src": sources})(view)(request, **arguments)

        return guarded

    return decorate


def require(request: Request, role: Role) -> None:
    if not request.role.includes(role):
        raise PermissionDenied(f"This needs the role {role}, and yours here is {request.role}.")


def require_site_admin(request: Request) -> None:
    if not request.user.is_superuser:
        raise PermissionDenied("Only site admins can do this.")


def policy_of(request: Request) -> Policy:
    return Policy(request.user, request.role, request.kb.votes_needed)


def caller_of(request: Request) -> Caller:
    """The sender of a form. Its `{% identity %}` and its fields together name the action.

    So each button of a page is an action of its own, and pressing one twice is a repeat.
    """
    form, identity = request.POST, None
    if token := form.get("identity"):
        fields = {name: values for name, values in form.lists() if name != "csrfmiddlewaretoken"}
        files = {name: [(f.name, f.size) for f in each] for name, each in request.FILES.lists()}
        identity = UUID(fingerprint(request.user.pk, token, request.path, fields, files))
    reason = form.get("reason", "").strip()
    return Caller(request.user.username, request.user, reason, identity=identity)


def wants_part(request: Request) -> bool:
    htmx = request.htmx
    return bool(htmx) and not htmx.boosted and not htmx.history_restore_request


def page(
    request: Request,
    template: str,
    context: dict[str, Any] | None = None,
    *,
    part: str = "",
    status: int = 200,
) -> HttpResponse:
    """The whole page or, if htmx asks and it has one, its partial of this name."""
    name = f"{template}#{part}" if part and wants_part(request) else template
    return render(request, name, context, status=status)


def require_passwords() -> None:
    if not settings.PASSWORDS:
        raise PermissionDenied(f"Passwords are turned off. Sign in through {settings.OIDC_NAME}.")


def ways_to_sign_in(request: HttpRequest) -> dict[str, Any]:
    """Gives templates `passwords`, and the name of the `sign_on` provider if there is one."""
    return {"passwords": settings.PASSWORDS, "sign_on": settings.OIDC_ISSUER and settings.OIDC_NAME}


def knowledge_base(request: HttpRequest) -> dict[str, Any]:
    """Gives templates `kb`, its `policy`, and `may.curator` and the like."""
    role: Role | None = getattr(request, "role", None)
    if role is None:
        return {}
    member = cast(Request, request)
    may = {other.value: role.includes(other) for other in Role}
    return {"kb": member.kb, "may": may, "policy": policy_of(member)}
