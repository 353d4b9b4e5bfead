"""The shapes and saved queries that previews of upgrades check."""

from contextlib import ExitStack
from datetime import datetime
from typing import Any, Literal

from django.http.response import HttpResponseBase
from ninja import Field, Router, Schema, UploadedFile
from ninja.params.functions import File

from curation.api.access import Member
from curation.api.fields import Text, blamed_on
from curation.api.idempotency import api_caller
from curation.api.openapi import downloads
from curation.downloads import download
from curation.pages import Request
from curation.serving.incoming import on_disk
from kbstore.models import Role
from kbstore.queries.ontology.dependents import content_of, held
from kbstore.services.ontology.dependents import remove_file, save_files

router = Router(tags=["Shapes and queries"])

_BYTES = "application/octet-stream"
_SHAPES: Any = File(None, description="SHACL, in any RDF syntax.")
_QUERIES: Any = File(None, description="SPARQL 1.1, with one query or update to a file.")


class HeldFile(Schema):
    name: str
    kind: Literal["shapes", "query"]
    author: str
    created: datetime


class HeldFiles(Schema):
    files: list[HeldFile]
    notes: list[str] = Field([], description="What will not be checked in the files just saved.")


@router.get("/checks", auth=Member(Role.VIEWER), response=HeldFiles)
def list_checks(request: Request) -> dict[str, Any]:
    """The shapes and queries that the preview of an upgrade checks."""
    return {"files": list(held(request.kb))}


@router.post("/checks", auth=Member(Role.ADMIN), response=HeldFiles)
def save_checks(
    request: Request, shapes: list[UploadedFile] = _SHAPES, queries: list[UploadedFile] = _QUERIES
) -> dict[str, Any]:
    """Save files of shapes and queries, each in place of the one of its name.

    If any is broken, none is saved.
    """
    with ExitStack() as stack:
        given = (
            [stack.enter_context(on_disk(f)) for f in each or ()] for each in (shapes, queries)
        )
        notes = save_files(request.kb, api_caller(request), *given)
    return list_checks(request) | {"notes": notes}


@router.delete("/checks", auth=Member(Role.ADMIN), response=HeldFiles)
def remove_check(request: Request, name: Text) -> dict[str, Any]:
    """Remove the file of this name, and list the others."""
    with blamed_on("name"):
        remove_file(request.kb, name)
    return list_checks(request)


@router.get("/checks/file", auth=Member(Role.VIEWER), openapi_extra=downloads(_BYTES))
def download_check(request: Request, name: Text) -> HttpResponseBase:
    """The file of this name, as it was saved."""
    with blamed_on("name"):
        return download([content_of(request.kb, name)], name, _BYTES)
