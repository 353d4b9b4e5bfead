"""The classifying properties, and how their values are refined."""

from typing import Any

from ninja import Field, Router, Schema

from curation.api.access import Member
from curation.api.fields import Body, TermText, blamed_on, term_in
from curation.pages import Request
from kbstore.caller import Caller
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.values import classifying_properties
from kbstore.services.ontology.values import set_values

router = Router(tags=["Values"])


class ClassifyingProperty(Schema):
    property: str
    label: str
    values: int
    refinements: int
    refine: bool
    replace_broader: bool


class ValueChoices(Body):
    """New settings for one classifying property. One that is left out stays as it is."""

    property: TermText
    refine: bool | None = Field(None, description="False turns the property off.")
    replace_broader: bool | None = Field(
        None, description="Whether accepting a value removes the stated ones above it."
    )


@router.get("/values", auth=Member(Role.VIEWER), response=list[ClassifyingProperty])
def list_values(request: Request) -> list[dict[str, Any]]:
    """The classifying properties and their settings, as `narrower kb values --json` has them."""
    with reading(request.kb) as store:
        return [each.to_json() for each in classifying_properties(store)]


@router.post("/values", auth=Member(Role.ADMIN), response=list[ClassifyingProperty])
def change_values(request: Request, asked: ValueChoices) -> list[dict[str, Any]]:
    """Change one property's settings. Returns all classifying properties."""
    term, caller = term_in(request.kb, asked.property, "property"), Caller.of(request.user)
    with blamed_on("property"):
        set_values(
            request.kb, term, caller, refine=asked.refine, replace_broader=asked.replace_broader
        )
    return list_values(request)
