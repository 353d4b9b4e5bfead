"""Deciding thousands at once."""

from typing import Any, Literal

from ninja import Field, Router, Schema

from curation.api.access import Member
from curation.api.fields import KindOrAll, Text
from curation.api.selections import Group, Resolver
from curation.pages import Request
from kbstore.caller import Caller
from kbstore.models import Role
from kbstore.queries.workbench.selections import matching
from kbstore.services.bulk_decisions import decide_all
from kbstore.storage.reading import reading
from narrower.possibilities.desk import Verdict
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
    examples: list[Match]


class BulkAnswer(Group):
    decision: Literal["accept", "reject"]
    expected: int | None = Field(
        None, ge=0, description="If another number match, nothing is decided: 409, with `found`."
    )
    reason: Text = ""


class BulkOutcome(Schema):
    matched: int
    changeset: int | None
    status: Literal["applied", "pending"] = Field(description="Pending if any needs more votes.")


@router.get("/questions", auth=Member(Role.VIEWER), response=list[Question])
def questions(request: Request, kind: KindOrAll = "refinement") -> list[dict[str, Any]]:
    """Each term that is possible somewhere, largest first."""
    with reading(request.kb) as store:
        glossary = store.compiled.glossary
        return [
            {
                "term": question.term,
                "label": glossary.label(question.term),
                "definition": glossary[question.term].definition,
                "of": "class" if question.is_class else "property",
                "kind": question.kind,
                "count": question.size,
            }
            for question in store.tally().questions(store.schema)
            if kind in ("all", question.kind)
        ]


@router.post("/matches", auth=Member(Role.VIEWER), response=Matches)
def count_matches(request: Request, group: Group) -> dict[str, Any]:
    """How many a bulk decision with these filters would decide. Changes nothing."""
    with reading(request.kb) as store:
        rows = matching(store, Resolver(store, group).selection())
        first = list(rows.order_by("s", "o").values_list("s", "o")[:_EXAMPLES])
        texts = store.lexicon.texts(id_ for row in first for id_ in row)
        examples = [{"subject": texts[s], "object": texts[o] or None} for s, o in first]
        return {"count": rows.count(), "examples": examples}


@router.post("/decisions/bulk", auth=Member(Role.CURATOR), response=BulkOutcome)
def decide_in_bulk(request: Request, answer: BulkAnswer) -> dict[str, Any]:
    """One verdict, in one changeset, for all that match."""
    kb, caller = request.kb, Caller.of(request.user, answer.reason)
    with reading(kb) as store:
        selection = Resolver(store, answer).selection()
    changeset, matched = decide_all(
        kb, selection, Verdict(answer.decision), caller, expected=answer.expected
    )
    with reading(kb) as store:
        pending = store.kb.votes_needed > 1 and matching(store, selection).exists()
    return {
        "matched": matched,
        "changeset": changeset and changeset.number,
        "status": "pending" if pending else "applied",
    }
