"""Taking the result out, streamed."""

from typing import Literal

from django.http.response import HttpResponseBase
from ninja import Field, Query, Router, Schema

from curation.api.access import Member
from curation.api.fields import Number, blamed_on
from curation.api.openapi import downloads
from curation.downloads import download
from curation.pages import Request
from kbstore.models import Role
from kbstore.queries.data import export as exports
from kbstore.queries.data import patches
from narrower.rdf.writing import FORMATS

router = Router(tags=["Downloads"])


class ExportOptions(Schema):
    format: Literal["nt", "nq", "ttl", "trig", "rdfxml", "jsonld"] = "nt"
    inferred: bool = False
    at: Number | None = Field(None, description="As it stood just after this changeset.")


class PatchOptions(Schema):
    since: Number = Field(description="The changeset that the other store is at.")
    until: Number | None = Field(None, description="The last changeset that the patch holds.")
    format: Literal["sparql", "rdf-patch"] = "sparql"


@router.get(
    "/export",
    auth=Member(Role.VIEWER),
    openapi_extra=downloads(*(each.media_type for each in FORMATS.values())),
)
def export(request: Request, options: Query[ExportOptions]) -> HttpResponseBase:
    """The data, without the ontology."""
    kb, format = request.kb, FORMATS[options.format]
    chunks = exports.export(kb, format.name, inferred=options.inferred, at=options.at)
    with blamed_on("at"):
        return download(chunks, f"{kb.name}.{format.extension}", format.media_type)


@router.get(
    "/patch",
    auth=Member(Role.VIEWER),
    openapi_extra=downloads(*(each.media_type for each in patches.PATCH_FORMATS.values())),
)
def patch(request: Request, options: Query[PatchOptions]) -> HttpResponseBase:
    """All that has changed since a changeset, to bring another store up to date."""
    kb, format = request.kb, patches.PATCH_FORMATS[options.format]
    with blamed_on("since" if options.until is None or options.since > kb.head else "until"):
        chunks = patches.patch(kb, options.since, options.format, options.until)
    return download(chunks, f"{kb.name}.{format.extension}", format.media_type)
