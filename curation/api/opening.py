"""Opening old terms."""

from typing import Any

from ninja import Field, Router, Schema

from curation.api.access import Member
from curation.api.fields import Body, TermText, Text, term_in
from curation.api.idempotency import IDEMPOTENT, api_caller
from curation.pages import Request, policy_of
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.opening import UNLOGGED_REJECTIONS, preview
from kbstore.services.curating.opening import open_under
from narrower.possibilities.opening import Opening

router = Router(tags=["Curating"])


class AskedOpening(Body):
    under: TermText
    property: TermText | None = Field(
        None, description="`rdf:type` or a classifying property. Without it, every dimension."
    )

    def parsed(self, request: Request) -> Opening:
        policy_of(request).require_reopen()
        property_ = self.property and term_in(request.kb, self.property, "property")
        return Opening(term_in(request.kb, self.under, "under"), property_ or None)


class ConfirmedOpening(AskedOpening):
    reason: Text = ""
    fingerprint: Text = Field("", description="A preview's. If other triples would open, 409.")


class OpeningFigures(Schema):
    refinements: int = 0
    instances: int = 0
    kept_false: int = Field(0, description="Triples that a rejection or a retraction keeps false.")
    warning: str = UNLOGGED_REJECTIONS


class PreviewedOpening(OpeningFigures):
    fingerprint: str


class DoneOpening(OpeningFigures):
    changeset: int | None = Field(description="Null if there was nothing to open.")


@router.post("/open", auth=Member(Role.CURATOR), response=DoneOpening, openapi_extra=IDEMPOTENT)
def open_terms(request: Request, asked: ConfirmedOpening) -> dict[str, Any]:
    """Make possible all below each instance's most specific terms at or below `under`.

    What was rejected or retracted stays false. In crowd mode this needs a reviewer.
    """
    caller, shown = api_caller(request, asked.reason), asked.fingerprint or None
    done = open_under(request.kb, asked.parsed(request), caller, shown=shown)
    return {"changeset": done.number, **done.details["opening"]} if done else {"changeset": None}


@router.post("/open/preview", auth=Member(Role.CURATOR), response=PreviewedOpening)
def preview_opening(request: Request, asked: AskedOpening) -> dict[str, Any]:
    """Count what opening the terms would make possible, without changing anything."""
    with reading(request.kb) as store:
        found = preview(store, asked.parsed(request))
        return {**found.figures(), "fingerprint": found.fingerprint}
