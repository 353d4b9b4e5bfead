"""Listing knowledge bases, and how one stands."""

from typing import Any

from ninja import Field, Router, Schema

from curation.api.access import Member
from curation.pages import Request
from kbstore.models import Role
from kbstore.queries import knowledge_bases
from kbstore.queries.access import visible_to
from narrower.possibilities.kinds import Kind

site_router = Router(tags=["Knowledge bases"])
router = Router(tags=["Knowledge bases"])


class KnowledgeBaseStatus(Schema):
    name: str
    title: str
    version: int
    ontology: str
    changeset: int
    triples: int
    instances: int
    profiles: int
    possible: dict[Kind, int]
    conditional: int = Field(description="Properties that wait for a possible class of a link.")
    on_retired_terms: int = Field(description="Instances that use a deprecated or dropped term.")
    turned_off: list[str] = Field(description="Classifying properties that are not counted.")
    missing_imports: list[str]
    votes_needed: int


@site_router.get("/kbs", response=list[KnowledgeBaseStatus])
def list_knowledge_bases(request: Request) -> list[dict[str, Any]]:
    """The knowledge bases in which the token's owner has a role."""
    return [knowledge_bases.status(kb) for kb in visible_to(request.user)]


@router.get("", auth=Member(Role.VIEWER), response=KnowledgeBaseStatus)
def status(request: Request) -> dict[str, Any]:
    """A knowledge base's version and counts, as `narrower kb status --json` prints them."""
    return knowledge_bases.status(request.kb)
