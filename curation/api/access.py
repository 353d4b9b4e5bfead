"""Who may call a route. These run before the request is parsed, so an outsider learns nothing."""

from django.contrib.auth.models import User
from django.http import Http404, HttpRequest
from ninja.security import HttpBearer

from curation.pages import Request, require, require_site_admin
from kbstore.models import KnowledgeBase, Role
from kbstore.queries.access import role_of
from kbstore.services.team.tokens import owner_of


class Token(HttpBearer):
    """Lets in any valid token. A session never counts, so the API needs no defence against CSRF."""

    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        if user := owner_of(token.strip()):
            request.user = user
            self.check(request)  # type: ignore[arg-type]
        return user

    def check(self, request: Request) -> None:
        """Raise if this user may not go on."""


class SiteAdmin(Token):
    def check(self, request: Request) -> None:
        require_site_admin(request)


class Member(Token):
    """Lets in the members with a role, as in `auth=Member(Role.X)`, for a route under `/kbs/{kb}`.

    The view finds the knowledge base in `request.kb`.
    """

    def __init__(self, role: Role) -> None:
        super().__init__()
        self.role = role

    def check(self, request: Request) -> None:
        assert request.resolver_match is not None
        name = request.resolver_match.kwargs["kb"]
        found = KnowledgeBase.objects.filter(name=name).first()
        held = found and role_of(request.user, found)
        if not found or not held:
            raise Http404("There is no such knowledge base.")
        request.kb, request.role = found, held
        require(request, self.role)
