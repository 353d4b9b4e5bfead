"""Recipes: filters with a decision, saved under a name."""

from itertools import islice
from typing import Any, Literal

from ninja import Field, Router, Schema

from curation.api.access import Member
from curation.api.fields import Body, Text
from curation.api.groups import BulkOutcome, Match, outcome_of
from curation.api.idempotency import IDEMPOTENT, api_caller
from curation.api.selections import Group, Resolver, written
from curation.pages import Request
from kbstore.caller import Caller
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.recipes import proposals
from kbstore.queries.recipes.reports import report, saved_reports
from kbstore.queries.recipes.saved import Recipe
from kbstore.queries.workbench.shown import Shown
from kbstore.services.curating import recipes as service
from narrower.decisions.decision import Verdict

router = Router(tags=["Recipes"])

_PROPOSED = 20


class Counted(Schema):
    sentence: str = Field(description="What it does, for people.")
    decision: Literal["accept", "reject"] | None
    group: dict[str, Any] | None = Field(description="What `matches` takes, in today's names.")
    count: int = Field(description="How many it would decide now.")
    flagged: int = Field(description="How many more match, and are left to a reviewer.")
    fingerprint: str
    counter_examples: list[Match] = Field(description="They pass, and are settled the other way.")
    doubtful: list[Match] = Field(description="They are counted, and the evidence disagrees.")
    unasked: int = Field(
        description="How many pass, up to 1,000, and are not asked about the term."
    )
    caution: str


class SavedOut(Counted):
    id: int
    name: str
    author: str
    problem: str = Field(description="Why it cannot be applied any more, if that is so.")


class Proposed(Counted):
    why: str


class NewRecipe(Group):
    name: Text
    decision: Literal["accept", "reject"]


class NewName(Body):
    name: Text


class Chosen(Body):
    id: int = Field(ge=1, lt=1 << 63)
    fingerprint: Text = Field(description="If other triples match by now, nothing is decided: 409.")


class Applying(Body):
    recipes: list[Chosen] = Field(min_length=1, max_length=service.MOST_RECIPES)
    reason: Text = ""


@router.get("/recipes", auth=Member(Role.VIEWER), response=list[SavedOut])
def list_recipes(request: Request) -> list[dict[str, Any]]:
    """The saved recipes, each with what it matches now."""
    return _saved(request)


@router.post("/recipes", auth=Member(Role.CURATOR), response=SavedOut)
def save_recipe(request: Request, new: NewRecipe) -> dict[str, Any]:
    """Save a recipe. This decides nothing."""
    with reading(request.kb) as store:
        recipe = Recipe(Resolver(store, new).selection(), Verdict(new.decision))
    row = service.save(request.kb, new.name, recipe, Caller.of(request.user))
    return _saved(request, [row.pk])[0]


@router.get("/recipes/proposed", auth=Member(Role.CURATOR), response=list[Proposed])
def proposed_recipes(request: Request) -> list[dict[str, Any]]:
    """Propose recipes, from what you accepted last and from the evidence."""
    with reading(request.kb) as store:
        return [
            {**report(store, recipe), "group": written(store, recipe.selection), "why": why}
            for recipe, why in islice(proposals.proposed(store, request.user), _PROPOSED)
        ]


@router.post(
    "/recipes/apply",
    auth=Member(Role.CURATOR),
    response=BulkOutcome,
    exclude_defaults=True,
    openapi_extra=IDEMPOTENT,
)
def apply_recipes(request: Request, asked: Applying) -> dict[str, Any]:
    """Decide all that these recipes match, in one changeset."""
    shown = {each.id: Shown(fingerprint=each.fingerprint) for each in asked.recipes}
    return outcome_of(service.apply(request.kb, shown, api_caller(request, asked.reason)))


@router.patch("/recipes/{int:recipe}", auth=Member(Role.CURATOR), response=SavedOut)
def rename_recipe(request: Request, recipe: int, new: NewName) -> dict[str, Any]:
    """Rename a recipe: your own or, if you are a reviewer, anyone's."""
    service.rename(request.kb, recipe, new.name, Caller.of(request.user))
    return _saved(request, [recipe])[0]


@router.delete("/recipes/{int:recipe}", auth=Member(Role.CURATOR), response={204: None})
def delete_recipe(request: Request, recipe: int) -> tuple[int, None]:
    """Delete a recipe: your own or, if you are a reviewer, anyone's. What it has decided stays."""
    service.delete(request.kb, recipe, Caller.of(request.user))
    return 204, None


def _saved(request: Request, ids: list[int] | None = None) -> list[dict[str, Any]]:
    with reading(request.kb) as store:
        return [
            {**facts, "group": saved.recipe and written(store, saved.recipe.selection)}
            for saved, facts in saved_reports(store, ids)
        ]
