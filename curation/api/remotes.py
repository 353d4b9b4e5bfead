"""The connection to a SPARQL store. Pull and push answer 202 with their job."""

from datetime import datetime

from ninja import Field, Router, Schema, Status

from curation.api.access import Member
from curation.api.fields import Body, Text
from curation.api.idempotency import IDEMPOTENT, api_caller
from curation.api.jobs import JobState
from curation.pages import Request, require_site_admin
from kbstore.jobs.queue import submit_once
from kbstore.jobs.syncing import PULL
from kbstore.models import Job, Role
from kbstore.queries.data.remotes import connection_of
from kbstore.services.remote import connections
from narrower.possibilities.profiles import Assumption
from narrower.remote.endpoint import Endpoint

router = Router(tags=["Triple store"])


class SiteAdminHere(Member):
    def __init__(self) -> None:
        super().__init__(Role.ADMIN)

    def check(self, request: Request) -> None:
        super().check(request)
        require_site_admin(request)


class Addresses(Body):
    query: Text
    update: Text = ""
    graph: Text = ""
    user: Text = ""
    timeout: float = Field(Endpoint.timeout, gt=0, le=86_400)


class NewConnection(Addresses):
    secret: Text = Field("", description="The user's password or, without a user, a bearer token.")


class ConnectionState(Addresses):
    has_secret: bool
    synced: datetime | None
    synced_by: str
    is_unconfirmed: bool = Field(description="Whether the answer to the last push was lost.")


class Disconnected(Schema):
    was_connected: bool


class Push(Body):
    dry_run: bool = False
    fingerprint: Text = Field("", description="A dry run's. If it no longer holds, the job fails.")


class Pull(Push):
    assume: Assumption = Assumption.SPECIFIC
    reason: Text = ""


@router.get("/remote", auth=Member(Role.ADMIN), response={200: ConnectionState | None})
def show_remote(request: Request) -> ConnectionState | None:
    """The connection without its secret, or null if there is none."""
    found = connection_of(request.kb)
    return found and ConnectionState(**found._asdict())


@router.post("/remote", auth=SiteAdminHere(), response=ConnectionState)
def connect(request: Request, connection: NewConnection) -> ConnectionState | None:
    """Connect the knowledge base to a SPARQL store, in place of any earlier connection.

    This is for site admins. No request is made to the store.
    """
    connections.connect(request.kb, Endpoint(**connection.model_dump()))
    return show_remote(request)


@router.delete("/remote", auth=SiteAdminHere(), response=Disconnected)
def disconnect(request: Request) -> Disconnected:
    """Remove the connection, and forget the store's credentials. This is for site admins."""
    return Disconnected(was_connected=connections.disconnect(request.kb))


@router.post("/pull", auth=Member(Role.ADMIN), response={202: JobState}, openapi_extra=IDEMPOTENT)
def pull(request: Request, options: Pull) -> Status[Job]:
    """Take the store's data as a fresh export. The job's result is that of `POST data`."""
    arguments = PULL | options.model_dump(mode="json")
    return Status(202, submit_once(Job.Kind.ADD, api_caller(request), request.kb, arguments))


@router.post("/push", auth=Member(Role.ADMIN), response={202: JobState}, openapi_extra=IDEMPOTENT)
def push(request: Request, options: Push) -> Status[Job]:
    """Send the store what has changed here. The job's result has the counts and a fingerprint."""
    kind = Job.Kind.CHECK_PUSH if options.dry_run else Job.Kind.PUSH
    arguments = {"fingerprint": options.fingerprint}
    return Status(202, submit_once(kind, api_caller(request), request.kb, arguments))
