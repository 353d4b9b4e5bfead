"""The statements that no longer fit since an upgrade."""

from typing import Any

from ninja import Field, Router, Schema

from curation.api.access import Member
from curation.api.fields import Body, TermText, term_in
from curation.pages import Request
from kbstore.caller import Caller
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.misfits import misfit_groups
from kbstore.services.curating.misfits import Remedy, remedy

router = Router(tags=["Corrections"])

_LISTED = 1000


class MisfitGroup(Schema):
    key: str
    term: str
    reason: str
    description: str
    waiting: int
    kept: int
    fingerprint: str
    statements: list[list[str]] = Field(description=f"The first {_LISTED:,} that wait.")


class Remedying(Body):
    group: str = Field(max_length=30, description="The `key` of a group.")
    action: Remedy
    term: TermText | None = Field(None, description="For `replace`: the class or property to use.")
    fingerprint: str | None = Field(None, max_length=100)


class Remedied(Schema):
    summary: str


@router.get("/misfits", auth=Member(Role.VIEWER), response=list[MisfitGroup])
def list_misfits(request: Request) -> list[dict[str, Any]]:
    """The statements that no longer fit, by cause, as `narrower kb misfits --json` prints them."""
    with reading(request.kb) as store:
        return [each.to_json(_LISTED) for each in misfit_groups(store)]


@router.post("/misfits", auth=Member(Role.CURATOR), response=Remedied)
def remedy_misfits(request: Request, asked: Remedying) -> dict[str, str]:
    """Keep or correct all statements of a group. With a fingerprint that is out of date: 409."""
    successor = term_in(request.kb, asked.term, "term") if asked.term else ""
    caller, shown = Caller.of(request.user), asked.fingerprint
    done = remedy(request.kb, asked.group, asked.action, caller, shown=shown, successor=successor)
    return {"summary": done}
