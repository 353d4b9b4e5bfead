"""The log, and taking changes back."""

from typing import Any

from ninja import Field, Query, Router, Schema

from curation.api.access import Member
from curation.api.fields import Body, Number, Text, blamed_on
from curation.api.idempotency import IDEMPOTENT, api_caller
from curation.pages import Request
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.history import changesets
from kbstore.queries.history.log import Filter, newest
from kbstore.services.curating import undo as service
from kbstore.services.curating.taking_back import take_back

router = Router(tags=["History"])


class LoggedVoter(Schema):
    name: str
    reason: str
    upheld: int
    overruled: int


class LoggedCredit(Schema):
    author: str
    reason: str
    time: str
    summary: str


class Logged(Schema):
    id: int
    action: str
    author: str
    time: str
    summary: str
    reason: str
    added: int
    removed: int
    decided: int
    undoes: int | None
    undone: bool
    voters: list[LoggedVoter] = Field([], description="Whose votes it settled, by reason, if any.")
    credits: list[LoggedCredit] = Field([], description="For a patch, whose work it brought.")


class LogPage(Schema):
    items: list[Logged]
    next: int | None = Field(description="The next page's cursor, or null on the last page.")


class Conditions(Schema):
    author: Text = ""
    action: Text = ""
    since: Text = Field("", description="A date or a time, in ISO 8601.")
    until: Text = ""
    term: Text = Field("", description="A class or property, or anything below it, across renames.")
    instance: Text = ""

    def filter(self, store: Snapshot) -> Filter:
        return Filter.parse(store, **self.model_dump(include=set(Conditions.model_fields)))


class Paging(Conditions):
    limit: int = Field(100, ge=1, le=5000)
    cursor: Number | None = Field(None, description="The newest changeset to list.")


class Undo(Body):
    changeset: Number | None = Field(None, description="By default your own last decision or vote.")
    reason: Text = ""


class Undone(Schema):
    summary: str


@router.get("/log", auth=Member(Role.VIEWER), response=LogPage, exclude_defaults=True)
def log(request: Request, paging: Query[Paging]) -> dict[str, Any]:
    """The changesets, newest first."""
    with reading(request.kb) as store:
        before = paging.cursor + 1 if paging.cursor else 0
        found = newest(store, paging.filter(store), paging.limit + 1, before)
    rest = found[paging.limit].number if len(found) > paging.limit else None
    return {"items": list(map(changesets.as_json, found[: paging.limit])), "next": rest}


@router.post("/undo", auth=Member(Role.CURATOR), response=Undone, openapi_extra=IDEMPOTENT)
def undo(request: Request, wish: Undo) -> dict[str, str]:
    """Undo a changeset or, if none is named, your own last action.

    The answer is 409, with `in_the_way`, if later changesets build on it.
    """
    kb, caller = request.kb, api_caller(request, wish.reason)
    if wish.changeset is None:
        return {"summary": take_back(kb, None, caller).summary}
    with blamed_on("changeset"):
        return {"summary": service.undo(kb, wish.changeset, caller).summary}
