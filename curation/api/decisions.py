"""Accepting and rejecting triples that are named one by one."""

from typing import Any, Literal

from ninja import Field, Router, Schema
from pydantic import BaseModel

from curation.api.access import Member
from curation.api.fields import Body, TermText, Text, term_in
from curation.api.idempotency import IDEMPOTENT, api_caller
from curation.pages import Request
from kbstore.models import KnowledgeBase, Role
from kbstore.services.curating import decisions as service
from narrower.decisions.decision import Decision, Verdict

router = Router(tags=["Curating"])


class Answer(BaseModel):
    """A triple with its decision.

    Other fields are ignored, so an item of `possible` can be sent back with its decision.
    """

    subject: TermText
    predicate: TermText
    object: TermText
    decision: Literal["accept", "reject"]

    def parsed(self, kb: KnowledgeBase, place: str) -> Decision:
        subject, predicate, object_ = (
            term_in(kb, getattr(self, name), f"{place}.{name}")
            for name in ("subject", "predicate", "object")
        )
        return Decision((subject, predicate, object_), Verdict(self.decision), place)


class Batch(Body):
    decisions: list[Answer]
    reason: Text = ""
    ruling: bool = Field(
        False, description="A reviewer's word on instances that wait for one. It needs no votes."
    )


class Outcome(Answer):
    status: Literal["applied", "pending"]


class Outcomes(Schema):
    changeset: int | None = Field(description="Null if all of it held already, or is pending.")
    decisions: list[Outcome]


@router.post("/decisions", auth=Member(Role.CURATOR), response=Outcomes, openapi_extra=IDEMPOTENT)
def decide(request: Request, batch: Batch) -> dict[str, Any]:
    """Accept and reject triples, all in one changeset or, on a conflict, none.

    Repeating a decision is harmless.
    """
    kb = request.kb
    decisions = [each.parsed(kb, f"decisions[{n}]") for n, each in enumerate(batch.decisions)]
    caller = api_caller(request, batch.reason)
    changeset, waiting = service.decide(kb, decisions, caller, ruling=batch.ruling)
    pending = set(waiting)
    outcomes = [
        {
            **dict(zip(("subject", "predicate", "object"), decision.triple, strict=True)),
            "decision": decision.verdict.value,
            "status": "pending" if decision in pending else "applied",
        }
        for decision in decisions
    ]
    return {"changeset": changeset and changeset.number, "decisions": outcomes}
