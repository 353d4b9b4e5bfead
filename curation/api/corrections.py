"""Stating and retracting single statements, and propagation rules."""

from dataclasses import asdict
from typing import Any

from ninja import Field, Router, Schema

from curation.api.access import Member
from curation.api.fields import Body, TermText, Text, blamed_on, term_in
from curation.api.idempotency import IDEMPOTENT, api_caller
from curation.pages import Request, policy_of
from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone
from kbstore.models import KnowledgeBase, Role
from kbstore.queries import reading
from kbstore.queries.rules import described
from kbstore.services.curating import corrections
from kbstore.services.ontology import rules
from narrower.corrections.correction import Correction
from narrower.errors import BadInput
from narrower.propagation.rules import Rule
from narrower.rdf.paths import Step
from narrower.rdf.terms import Triple

router = Router(tags=["Corrections"])


class Statement(Body):
    subject: TermText
    predicate: TermText
    object: TermText

    def parsed(self, kb: KnowledgeBase, place: str) -> Triple:
        subject, predicate, object_ = (term_in(kb, text, f"{place}.{key}") for key, text in self)
        return subject, predicate, object_


class Asked(Body):
    """A triple to `retract`, a triple to `state`, or both, which makes it a replacement."""

    retract: Statement | None = None
    state: Statement | None = None
    keep_consequences: bool = False

    def parsed(self, request: Request) -> Correction:
        kb = request.kb
        policy_of(request).require_correct()
        if not self.retract and not self.state:
            raise BadInput("Give a statement to retract, one to state, or both.")
        return Correction(
            self.retract.parsed(kb, "retract") if self.retract else None,
            self.state.parsed(kb, "state") if self.state else None,
            self.keep_consequences,
        )


class Confirmed(Asked):
    reason: Text = ""
    fingerprint: Text = Field("", description="A preview's. If other statements would change, 409.")
    token: Text = Field("", description="Another name for `fingerprint`.")


class Corrected(Schema):
    changeset: int | None = Field(description="Null if it was stated already.")
    removed: int
    added: int


class Previewed(Schema):
    effects: dict[str, list[Any]] = Field(
        description="Triples, clashes and terms, by what befalls them."
    )
    possible: dict[str, int] = Field(description="By how much each kind's count would change.")
    fingerprint: str
    token: str = Field(description="Another name for `fingerprint`.")


class NewRule(Body):
    """A preset to add, or the two properties of a rule. `^` before a property turns it round."""

    preset: Text = ""
    passes: TermText = ""
    along: TermText = ""
    name: Text = ""


class StepOut(Schema):
    property: str
    backwards: bool


class RuleOut(Schema):
    name: str
    passes: StepOut
    along: StepOut
    sentence: str
    missing: list[str] = Field(description="While the ontology lacks any, the rule does nothing.")


@router.post(
    "/corrections", auth=Member(Role.CURATOR), response=Corrected, openapi_extra=IDEMPOTENT
)
def correct(request: Request, asked: Confirmed) -> dict[str, Any]:
    """State, retract or replace, in one changeset. In crowd mode this needs a reviewer."""
    caller, shown = api_caller(request, asked.reason), asked.fingerprint or asked.token or None
    try:
        done = corrections.correct(request.kb, asked.parsed(request), caller, shown=shown)
    except AlreadyDone as repeat:
        done = repeat.changeset
    if done is None:
        return {"changeset": None, "removed": 0, "added": 0}
    return {"changeset": done.number, "removed": done.removed, "added": done.added}


@router.post("/corrections/preview", auth=Member(Role.CURATOR), response=Previewed)
def preview_correction(request: Request, asked: Asked) -> dict[str, Any]:
    """List all that a correction would change, without making it."""
    found = corrections.preview(request.kb, asked.parsed(request))
    return {**found._asdict(), "effects": asdict(found.effects), "token": found.fingerprint}


@router.get("/rules", auth=Member(Role.VIEWER), response=list[RuleOut])
def list_rules(request: Request) -> list[dict[str, Any]]:
    """The propagation rules, under the names that their properties have now."""
    return _rules(request.kb)


@router.post("/rules", auth=Member(Role.ADMIN), response=list[RuleOut])
def add_rules(request: Request, new: NewRule) -> list[dict[str, Any]]:
    """Add a preset or one rule. Returns all rules."""
    kb, caller = request.kb, Caller.of(request.user)
    if bool(new.preset) == bool(new.passes or new.along):
        raise BadInput("Give either a preset, or passes and along.")
    if new.preset:
        rules.add_preset(kb, new.preset, caller)
    else:
        with blamed_on("passes"):
            passes = Step.parse(new.passes, kb.prefixes)
        with blamed_on("along"):
            along = Step.parse(new.along, kb.prefixes)
        rules.add_rule(kb, Rule(passes, along, new.name), caller)
    return _rules(kb)


@router.delete("/rules/{path:name}", auth=Member(Role.ADMIN), response=list[RuleOut])
def remove_rule(request: Request, name: str) -> list[dict[str, Any]]:
    """Remove a propagation rule. Returns the rules that are left."""
    rules.remove_rule(request.kb, name, Caller.of(request.user))
    return _rules(request.kb)


def _rules(kb: KnowledgeBase) -> list[dict[str, Any]]:
    with reading(kb) as store:
        return [each.to_json() for each in described(store)]
