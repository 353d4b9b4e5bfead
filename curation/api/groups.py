"""Deciding thousands at once."""

from typing import Any, Literal

from ninja import Field, Router, Schema

from curation.api.access import Member
from curation.api.fields import KindOrAll, Text
from curation.api.idempotency import IDEMPOTENT, api_caller
from curation.api.selections import Group, PathFilter, Resolver, Words
from curation.pages import Request
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.names import Namer
from kbstore.queries.workbench.facets import facets
from kbstore.queries.workbench.queue import all_possible_terms
from kbstore.queries.workbench.shown import Shown, offered_by_rows
from kbstore.queries.workbench.table import first_ends
from kbstore.services.curating.bulk_decisions import BulkDecided, decide_all
from narrower.decisions.decision import Verdict
from narrower.possibilities.kinds import Kind

router = Router(tags=["Curating in bulk"])

_EXAMPLES = 20


class Question(Schema):
    term: str
    label: str
    definition: str
    of: Literal["class", "property"]
    kind: Kind
    count: int = Field(description="How many triples are possible.")


class Match(Schema):
    subject: str
    object: str | None


class Matches(Schema):
    count: int
    flagged: int = Field(description="How many more match, and are left to a reviewer.")
    examples: list[Match]
    fingerprint: str = Field(description="Stands for exactly the triples that are counted.")


class FacetSearch(Group):
    find: Words = Field("", description="Only the values, classes and words that have this.")


class FacetOut(Schema):
    filter: dict[str, Any] = Field(description="To be added to `filters`.")
    label: str
    count: int = Field(description="0 where a sample has too few for an estimate.")
    estimate: bool


class BulkAnswer(Group):
    decision: Literal["accept", "reject"]
    expected: int | None = Field(
        None, ge=0, description="If another number match, nothing is decided: 409, with `found`."
    )
    fingerprint: Text | None = Field(
        None, description="From `matches`. If other triples match by now, nothing is decided: 409."
    )
    reason: Text = ""


class BulkOutcome(Schema):
    matched: int
    flagged: int = Field(0, description="How many more match, and were left to a reviewer, if any.")
    changeset: int | None
    status: Literal["applied", "pending"] = Field(description="Pending if any needs more votes.")


@router.get("/questions", auth=Member(Role.VIEWER), response=list[Question])
def questions(request: Request, kind: KindOrAll = "refinement") -> list[dict[str, Any]]:
    """List the terms that are possible somewhere, with the largest number first."""
    with reading(request.kb) as store:
        glossary = store.glossary
        return [
            {
                "term": question.term,
                "label": glossary.label(question.term),
                "definition": glossary[question.term].definition,
                "of": question.dimension.noun,
                "kind": question.kind,
                "count": question.size,
            }
            for question in all_possible_terms(store)
            if kind in ("all", question.kind)
        ]


@router.post("/matches", auth=Member(Role.VIEWER), response=Matches)
def count_matches(request: Request, group: Group) -> dict[str, Any]:
    """Count the rows that a bulk decision with these filters would decide. Changes nothing."""
    with reading(request.kb) as store:
        selection = Resolver(store, group).selection()
        size, held, fingerprint = offered_by_rows(store, selection)
        examples = [{"subject": s, "object": o} for s, o in first_ends(store, selection, _EXAMPLES)]
        return {"count": size, "flagged": held, "examples": examples, "fingerprint": fingerprint}


@router.post("/facets", auth=Member(Role.VIEWER), response=list[FacetOut])
def list_facets(request: Request, group: FacetSearch) -> list[dict[str, Any]]:
    """List the filters that best split the matching rows. Changes nothing."""
    with reading(request.kb) as store:
        groups = facets(store, Resolver(store, group).selection(), group.find).groups
        found = [facet for each in groups for facet in each]
        label = Namer(store).load(term for facet in found for term in facet.filter.terms).label
        return [
            {
                "filter": PathFilter.written(facet.filter),
                "label": facet.filter.readable(label),
                "count": facet.size,
                "estimate": facet.is_estimate,
            }
            for facet in found
        ]


@router.post(
    "/decisions/bulk",
    auth=Member(Role.CURATOR),
    response=BulkOutcome,
    exclude_defaults=True,
    openapi_extra=IDEMPOTENT,
)
def decide_in_bulk(request: Request, answer: BulkAnswer) -> dict[str, Any]:
    """Accept or reject a term for all matching rows, in one changeset."""
    kb, caller = request.kb, api_caller(request, answer.reason)
    with reading(kb) as store:
        selection = Resolver(store, answer).selection()
    shown = Shown(answer.expected, answer.fingerprint)
    return outcome_of(decide_all(kb, selection, Verdict(answer.decision), caller, shown=shown))


def outcome_of(done: BulkDecided) -> dict[str, Any]:
    return {
        "matched": done.matched,
        "flagged": done.flagged,
        "changeset": done.changeset and done.changeset.number,
        "status": "pending" if done.pending else "applied",
    }
