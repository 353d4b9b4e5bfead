"""One instance's suggestions and the answers to them, in the focus view and on its own page.

An instance is given by its number.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple
from uuid import uuid5

from django.http import Http404, HttpResponse
from django.views.decorators.http import require_http_methods, require_safe

from curation.forms.selections import as_votes_in, number_in, row_from, shown_in, text_in
from curation.pages import Request, caller_of, needs, page
from curation.views.curate.outcomes import DecisionNotice, acted, announced, decided_in_bulk
from kbstore.caller import Caller
from kbstore.confirmation import confirm, receipt_of
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.instances.descriptions import sort_of
from kbstore.queries.names import Namer
from kbstore.queries.numbers import (
    is_instance,
)
from kbstore.queries.workbench import conditional_offers, offers, option_lists
from kbstore.queries.workbench.alike_offers import named_like
from kbstore.queries.workbench.review import comments_on, fingerprint_of_flag, flag_on
from kbstore.queries.workbench.term_search import search_standings
from kbstore.services.curating import comments, decisions
from narrower.decisions.decision import Decision, Verdict
from narrower.errors import BadInput
from narrower.possibilities.dimensions import CLASSES, dimension_of
from narrower.possibilities.profiles import Sort
from narrower.rdf.terms import Term, Triple

_DIGITS = 9
_NEXT_LIST = " | "
_FOR_ALL_ALIKE = {"accept-alike": "accept", "reject-alike": "reject", "none-alike": "reject"}
_VERDICTS = {
    **{each.value: each for each in Verdict},
    "only": Verdict.ACCEPT,
    "none": Verdict.REJECT,
    "rest": Verdict.REJECT,
}
_SAVING_THE_COMMENT = ("comment", "skip", "flag")


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def suggestions(request: Request, number: int) -> HttpResponse:
    require_instance(request, number)
    outcome = act_on(request, number)
    with reading(request.kb) as store:
        request.kb = store.kb
        context = {"outcome": outcome, "address": request.path}
        context |= panel_of(request, store, number, typed=typed_in(request, outcome))
        response = page(request, "curate/suggestions.html", context)
    return announced(response, outcome)


@needs(Role.VIEWER)
@require_safe
def terms(request: Request, number: int) -> HttpResponse:
    """How the terms that a search finds stand for this instance, false ones too."""
    require_instance(request, number)
    text = text_in(request.GET, "find")
    with reading(request.kb) as store:
        context = {"text": text, "found": search_standings(store, number, text), "number": number}
        return page(request, "curate/standings.html", context)


@needs(Role.VIEWER)
@require_safe
def options(request: Request, number: int) -> HttpResponse:
    """The options of one list by their labels, for a list that is too long to be shown whole."""
    require_instance(request, number)
    key, text = request.GET.get("list", ""), text_in(request.GET, "among")
    start = number_in(request.GET, "start")
    with reading(request.kb) as store:
        found, size = offers.browsed(store, number, key, text, start)
    context = {"number": number, "key": key, "text": text, "offers": found}
    context |= {"next": start + len(found), "more": max(size - start - len(found), 0)}
    return page(request, "curate/browsed.html", context)


class Typed(NamedTuple):
    """What the curator had chosen and typed, to be put back where the same instance is shown."""

    chosen: str = ""
    comment: str = ""


def typed_in(request: Request, outcome: DecisionNotice | None) -> Typed:
    unsaved = request.POST.get("comment", "") if outcome and outcome.is_refusal else ""
    return Typed(request.POST.get("chosen", ""), unsaved)


def panel_of(
    request: Request,
    store: Snapshot,
    instance: int,
    asked: Term | None = None,
    *,
    typed: Typed,
    reviewing: bool = False,
) -> dict[str, Any]:
    """The context for the panel of one instance's suggestions.

    A reviewer who is `reviewing` sees all votes, and their answers are rulings.
    """
    by_distance = request.GET.get("order") == "distance"
    found = offers.offers_of(
        store,
        instance,
        asked,
        by_distance=by_distance,
        voter=request.user.username,
        ruling=reviewing,
    )

    def waiting(trees: Sequence[offers.Tree]) -> list[list[offers.Offer]]:
        lists = ([o for o in tree.offers if reviewing or not o.answered] for tree in trees)
        return [each for each in lists if each]

    # Long shots come into view when nothing else waits.
    trees, aside = found.trees, found.long_shots
    if only_long_shots := bool(waiting(aside)) and not waiting(trees):
        trees, aside = [*trees, *aside], []
    in_view = [*chain.from_iterable(waiting(trees) or waiting(found.incoming))]
    best = sorted(in_view, key=lambda offer: (offer.name.term != asked, offer.rank))
    numbered = {offer.key for offer in best[:_DIGITS]}
    for digit, offer in enumerate((offer for offer in in_view if offer.key in numbered), 1):
        offer.digit = digit
    others = chain.from_iterable(waiting([*aside, *found.incoming]))
    listed = [offer for tree in (*trees, *aside) for offer in tree.offers]
    apart = conditional_offers.placed(
        store, instance, listed, voter=request.user.username, ruling=reviewing
    )
    conditional = [*(each for offer in listed for each in offer.waiting), *apart.offers]
    choices = (*best, *others, *(each for each in conditional if reviewing or not each.answered))
    chosen = min(choices, key=lambda offer: offer.key != typed.chosen, default=None)
    flag = flag_on(store.kb, instance)
    retired, turned_off = ([], []) if found.size else option_lists.reservations(store, instance)
    return {
        "number": instance,
        "curated": sort_of(store, instance) is Sort.RESOURCE,
        "found": found,
        "retired": [*map(Namer(store).name, retired)],
        "turned_off": [*map(Namer(store).name, turned_off)],
        "trees": trees,
        "aside": aside,
        "apart": apart,
        "aside_size": sum(tree.size for tree in aside),
        "aside_is_open": any(
            each is chosen
            for tree in aside
            for offer in tree.offers
            for each in (offer, *offer.waiting)
        ),
        "only_long_shots": only_long_shots,
        "has_more": found.size > sum(len(tree.offers) for tree in trees),
        "chosen": chosen,
        "comment": typed.comment,
        "shown": _keys(waiting(trees)),
        "shown_aside": _keys(waiting(aside)),
        "shown_incoming": _keys(waiting(found.incoming)),
        "is_incoming_cut": found.incoming_left_out >= option_lists.INCOMING_COUNTED,
        "by_distance": by_distance,
        "reviewing": reviewing,
        "comments": comments_on(store.kb, instance),
        "flag": flag,
        "flag_shown": flag and fingerprint_of_flag(flag),
    }


def act_on(request: Request, instance: int, *, ruling: bool = False) -> DecisionNotice | None:
    """Do what the panel's form asks, if it was posted. A typed comment is kept whatever that is."""
    text = request.POST.get("comment", "").strip()
    text = text and comments.checked_comment(text)
    outcome = acted(request, partial(answer, request, instance, text=text, ruling=ruling))
    if (
        outcome
        and text
        and not outcome.is_refusal
        and request.POST.get("do") not in _SAVING_THE_COMMENT
    ):
        caller = caller_of(request)
        identity = caller.identity and uuid5(caller.identity, "comment")
        comments.comment(request.kb, instance, text, replace(caller, identity=identity))
        return outcome.adding("Your comment was added.")
    return outcome


def answer(
    request: Request, instance: int, caller: Caller, *, text: str = "", ruling: bool
) -> DecisionNotice:
    """Carry out the action that the panel's form names, and say what came of it.

    `do` is an action, or an action and the key of the row or the list whose button it is.
    """
    kb, form = request.kb, request.POST
    action, _, key = form.get("do", "").partition(" ")
    if action in ("comment", "skip"):
        comments.comment(kb, instance, text, caller)
        return DecisionNotice("Your comment was added.")
    if action == "flag":
        comments.flag(kb, instance, text, caller)
        return DecisionNotice("Passed to a reviewer.")
    if action == "clear-flag":
        comments.clear_flag(kb, instance, caller, form.get("flag"))
        return DecisionNotice("It is back with the curators.")

    caller = replace(caller, reason=caller.reason or text)
    if action in _FOR_ALL_ALIKE:
        return _for_all_alike(request, instance, caller, action, key or form.get("chosen", ""))
    if action not in _VERDICTS:
        raise BadInput("do must name an action.")
    rivals: list[Triple] = []
    with reading(kb) as store:
        if action == "rest":
            triples = _all_of(store, instance, key, caller, form.get(f"rest-{key}", ""))
        elif action == "none":
            triples = shown_triples(
                store, instance, form.get(f"shown-{key}" if key else "shown", "")
            )
        else:
            key = key or form.get("chosen", "")
            triples = [_chosen(store, instance, key)]
            rivals = (
                _beside(store, instance, key, form.get("shown", "")) if action == "only" else []
            )
    changeset, pending = decisions.decide(
        kb,
        [Decision(triple, _VERDICTS[action]) for triple in triples],
        caller,
        only_among=rivals,
        ruling=ruling,
        as_votes=as_votes_in(form),
        conditions_shown=form.get(f"if-{key}", "").split(),
    )
    return DecisionNotice.of(caller, changeset, len(pending))


def shown_triples(store: Snapshot, instance: int, keys: str) -> list[Triple]:
    """The reverse of `_keys`."""
    return option_lists.triples_named(store, instance, keys.replace(_NEXT_LIST, " ").split())


def _keys(lists: Iterable[Sequence[offers.Offer]]) -> str:
    return _NEXT_LIST.join(" ".join(offer.key for offer in each) for each in lists)


def _chosen(store: Snapshot, instance: int, key: str) -> Triple:
    if not key:
        raise BadInput("Choose a suggestion first.")
    return option_lists.triples_named(store, instance, [key])[0]


def _beside(store: Snapshot, instance: int, key: str, shown: str) -> list[Triple]:
    """What was shown with the chosen triple. A value has rivals only below the same concept."""
    if dimension_of(store.schema, _chosen(store, instance, key)).of_values:
        shown = next((keys for keys in shown.split(_NEXT_LIST) if key in keys.split()), "")
    return shown_triples(store, instance, shown)


def _all_of(store: Snapshot, instance: int, key: str, caller: Caller, shown: str) -> list[Triple]:
    """What to reject so that nothing is left of one list, or of "all", as the page counted it."""
    lists = option_lists.lists_of(store, instance)
    lists = [each for each in lists if key in ("all", option_lists.key_of_list(store, each))]
    if not receipt_of(store.kb, caller.identity):
        now = option_lists.fingerprint_of_options(store, lists)
        confirm(shown, now, "Those suggestions have changed since, so nothing was decided.")
    return [triple for each in lists for triple in each.highest(store.schema)]


def _for_all_alike(
    request: Request, instance: int, caller: Caller, action: str, key: str
) -> DecisionNotice:
    form = request.POST
    with reading(request.kb) as store:
        schema, chosen = store.schema, _chosen(store, instance, key)
        shown = shown_triples(store, instance, form.get("shown", ""))
    other = row_from("chosen", key)[1]
    selection = named_like(chosen[1] if other else chosen[2], instance, other)
    count, digest = number_in(form, f"alike-{key}"), form.get(f"fingerprint-{key}")
    seen = replace(shown_in(form), count=count, fingerprint=digest)
    classes = [t[2] for t in shown if dimension_of(schema, t) == CLASSES and action == "none-alike"]
    return decided_in_bulk(request, caller, selection, _FOR_ALL_ALIKE[action], seen, classes)


def require_instance(request: Request, number: int) -> None:
    if not is_instance(request.kb, number):
        raise Http404
