"""A publisher's own properties for retiring terms."""

from ninja import Field, Router

from curation.api.access import Member
from curation.api.fields import Body, TermText, blamed_on, term_in
from curation.pages import Request
from kbstore.models import Role
from kbstore.services.ontology.signs import set_sign
from narrower.schema.deprecation import Sign

router = Router(tags=["Retirement"])


class RetirementProperty(Body):
    property: TermText
    meaning: Sign | None = Field(description="null takes the property off the list.")


@router.get("/retirement", auth=Member(Role.VIEWER), response=dict[str, Sign])
def list_retirement_properties(request: Request) -> dict[str, str]:
    """Each property that was added, with its meaning."""
    return dict(request.kb.signs)


@router.post("/retirement", auth=Member(Role.ADMIN), response=dict[str, Sign])
def set_retirement_property(request: Request, asked: RetirementProperty) -> dict[str, str]:
    """Set what a property means, from the next upgrade on. Returns all that were added."""
    term = term_in(request.kb, asked.property, "property")
    with blamed_on("property"):
        set_sign(request.kb, term, asked.meaning)
    return list_retirement_properties(request)
