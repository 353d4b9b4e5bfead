"""The page of recipes, and the parts of other pages that save, propose and announce them."""

import re
from collections.abc import Iterable
from functools import partial
from itertools import islice
from typing import Any

from django.http import Http404, HttpResponse, QueryDict
from django.views.decorators.http import require_http_methods, require_safe

from curation.forms.selections import as_votes_in, number_in, query_of, selection_in
from curation.pages import Request, needs, page, policy_of
from curation.views.curate.filters import short_labels
from curation.views.curate.outcomes import DecisionNotice, acted, announced
from kbstore.caller import Caller
from kbstore.jobs import deciding, sizes
from kbstore.models import RecipeRow, Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.names import Namer
from kbstore.queries.recipes import proposals
from kbstore.queries.recipes.counter_examples import broader_number, first_named, settled
from kbstore.queries.recipes.matches import examples, matches
from kbstore.queries.recipes.saved import Recipe, Saved, saved_recipes, why_no_recipe
from kbstore.queries.workbench.shown import Shown
from kbstore.services.curating import recipes as service
from narrower.decisions.decision import Verdict
from narrower.errors import BadInput, Conflict

_PROPOSED, _EXAMPLES = 8, 3
_SHOWN = re.compile(r"([0-9]{1,18})-([0-9]{1,10})-([0-9a-f]+)")
_VERDICTS = {verdict.value: verdict for verdict in (Verdict.ACCEPT, Verdict.REJECT)}


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def recipes(request: Request) -> HttpResponse:
    outcome = acted(request, partial(_act, request))
    with reading(request.kb) as store:
        request.kb, namer, saved = store.kb, Namer(store), saved_recipes(store)
        namer.load(term for each in saved if each.recipe for term in each.recipe.terms)
        cards = [_saved_card(request, store, namer, each) for each in saved]
        cards.sort(key=lambda card: not (card["recipe"] and card["matches"].is_due))
        # What speaks against a recipe should be read first, so that one is applied by itself.
        together = [card for card in cards if card["recipe"] and card["matches"].is_due]
        clear = [card for card in together if not card["is_doubtful"]]
        context = {
            "cards": cards,
            "together": clear if len(clear) > 1 else [],
            "together_sizes": {
                name: sum(
                    c["matches"].offered.size for c in clear if c["recipe"].verdict is verdict
                )
                for name, verdict in _VERDICTS.items()
            },
            "left_out": len(together) - len(clear),
            "outcome": outcome,
            "possible": store.kb.counts["possible"],
        }
        return announced(page(request, "recipes/page.html", context, part="work"), outcome)


@needs(Role.VIEWER)
@require_safe
def due(request: Request) -> HttpResponse:
    """A notice, if saved recipes match anything."""
    with reading(request.kb) as store:
        label = Namer(store).label
        usable = [each.recipe for each in saved_recipes(store) if each.recipe]
        found = [matches(store, recipe, request.user, label) for recipe in usable]
    waiting = [each.offered.size - each.voted for each in found if each.is_due]
    return page(request, "recipes/due_notice.html", {"due": len(waiting), "size": sum(waiting)})


@needs(Role.CURATOR)
@require_safe
def proposed(request: Request) -> HttpResponse:
    """Show proposed recipes for the whole queue, or for the address's question or term."""
    with reading(request.kb) as store:
        within, namer = selection_in(store, request.GET), Namer(store)
        found = proposals.proposed(store, request.user, within)
        cards = [
            _card(request, store, namer, recipe)
            | {
                "why": why,
                "examples": first_named(store, namer, examples(store, recipe, _EXAMPLES)),
            }
            for recipe, why in islice(found, _PROPOSED // (1 + bool(within)))
        ]
        return page(request, "recipes/proposed.html", {"cards": cards, "within": within})


@needs(Role.CURATOR)
@require_http_methods(["GET", "POST"])
def save(request: Request) -> HttpResponse:
    """The form that saves the selection in the address, and its answer in the same place."""
    form, context, status = request.POST, dict[str, Any](), 200
    with reading(request.kb) as store:
        if not (selection := selection_in(store, request.GET)):
            raise Http404
        if (verdict := _VERDICTS.get(form.get("decision", "accept"))) is None:
            raise BadInput("decision must be accept or reject.")
        selection = proposals.with_its_evidence(store, selection)
        recipe, label = Recipe(selection, verdict), short_labels(Namer(store))
        context["why_not"] = why_no_recipe(store, selection)
        if not context["why_not"]:
            context["conclusion"] = Recipe(selection, Verdict.ACCEPT).conclusion(label)
            context["sentence"] = _sentence(store, recipe)
    if request.method == "POST":
        name = form.get("name", "").strip() or context.get("sentence", "")
        try:
            context["saved"] = service.save(request.kb, name, recipe, Caller.of(request.user))
        except (BadInput, Conflict) as refusal:
            context["error"], status = str(refusal), 409 if isinstance(refusal, Conflict) else 422
    return page(request, "recipes/save_form.html", context, status=status)


def _sentence(store: Snapshot, recipe: Recipe) -> str:
    """A recipe's default name. A long one keeps its end, which names the decision."""
    text, half = recipe.readable(store, short_labels(Namer(store))), RecipeRow.LONGEST_NAME // 2
    return text if len(text) <= 2 * half else f"{text[: half - 1]}…{text[-half:]}"


def _saved_card(request: Request, store: Snapshot, namer: Namer, saved: Saved) -> dict[str, Any]:
    row, recipe, problem = saved
    card = _card(request, store, namer, recipe) if recipe else {"recipe": None}
    may_change = policy_of(request).may_change_recipe(row.author)
    return card | {"row": row, "problem": problem, "may_change": may_change}


def _card(request: Request, store: Snapshot, namer: Namer, recipe: Recipe) -> dict[str, Any]:
    label = short_labels(namer)
    found, past = matches(store, recipe, request.user, label), settled(store, recipe)
    return {
        "recipe": recipe,
        "sentence": recipe.readable(store, label),
        "among": recipe.selection.stated and label(recipe.selection.stated),
        "broader": past.unasked and broader_number(store, recipe.selection),
        "query": query_of(store, recipe.selection),
        "matches": found,
        "settled": past,
        "against": first_named(store, namer, past.against),
        "doubtful": first_named(store, namer, found.doubtful),
        "is_doubtful": bool(found.caution or found.doubtful),
    }


def _act(request: Request, caller: Caller) -> DecisionNotice:
    kb, form, action = request.kb, request.POST, request.POST.get("do")
    if action == "apply":
        return _applied(request, caller, _shown_in(form, form.getlist("shown")))
    try:
        if action == "save":
            with reading(kb) as store:
                if not (selection := selection_in(store, QueryDict(form.get("selection", "")))):
                    raise BadInput("selection must name a question.")
                recipe = Recipe(selection, Verdict.ACCEPT)
                name = _sentence(store, recipe)
            row = service.save(kb, name, recipe, caller)
            return DecisionNotice(f"Saved “{row.name}”. It has decided nothing yet.")
        if action == "delete":
            row = service.delete(kb, number_in(form, "recipe"), caller)
            return DecisionNotice(f"Deleted “{row.name}”. What it has decided stays.")
        if action == "rename":
            row = service.rename(kb, number_in(form, "recipe"), form.get("name", ""), caller)
            return DecisionNotice(f"It is now called “{row.name}”.")
    except BadInput as refusal:
        return DecisionNotice(str(refusal), "warning")
    raise BadInput("do must name an action.")


def _shown_in(form: QueryDict, written: Iterable[str]) -> dict[int, Shown]:
    """The count and the fingerprint that the page showed for each recipe, by its id."""
    found = [_SHOWN.fullmatch(text) for text in written]
    if not found or not all(found):
        raise BadInput("shown must name the recipes to apply, as the page showed them.")
    seen, as_votes = number_in(form, "seen") or None, as_votes_in(form)
    return {int(m[1]): Shown(int(m[2]), m[3], seen, as_votes) for m in filter(None, found)}


def _applied(request: Request, caller: Caller, shown: dict[int, Shown]) -> DecisionNotice:
    if sizes.is_large_application(sum(each.count or 0 for each in shown.values())):
        return DecisionNotice.of_job(request, caller, deciding.for_recipes(shown))
    done = service.apply(request.kb, shown, caller)
    notice = DecisionNotice.of(caller, done.changeset, done.pending)
    return notice.adding(f"Left for a reviewer: {done.flagged:,}.") if done.flagged else notice
