"""One instance's suggestions and the answers to them, in the focus view and on its own page.

An instance is given by its number.
"""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from uuid import uuid5

from django.http import Http404, HttpResponse
from django.views.decorators.http import require_http_methods, require_safe

from curation.forms.selections import as_votes_in, number_in, row_from, shown_in, text_in
from curation.pages import Request, caller_of, needs, page
from curation.views.curate.outcomes import DecisionNotice, acted, announced, decided_in_bulk
from kbstore.caller import Caller
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.instances.descriptions import sort_of
from kbstore.queries.numbers import (
    is_instance,
    terms_numbered,
)
from kbstore.queries.workbench import offers
from kbstore.queries.workbench.review import comments_on, fingerprint_of_flag, flag_on
from kbstore.queries.workbench.term_search import search_standings
from kbstore.services.curating import comments, decisions
from narrower.decisions.decision import Decision, Verdict
from narrower.errors import BadInput
from narrower.possibilities.claims import term_of
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, dimension_of
from narrower.possibilities.profiles import Sort
from narrower.rdf.terms import Term, Triple

_DIGITS = 9
_FOR_ALL_ALIKE = {"accept-alike": "accept", "reject-alike": "reject", "none-alike": "reject"}
_VERDICTS = {
    **{each.value: each for each in Verdict},
    "only": Verdict.ACCEPT,
    "none": Verdict.REJECT,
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
    """A reviewer who is `reviewing` sees all votes, and their answers are rulings."""
    by_distance = request.GET.get("order") == "distance"
    trees, links_left_out = offers.trees(
        store, instance, by_distance=by_distance, voter=request.user.username, all_votes=reviewing
    )
    shown = [offer for tree in trees for offer in tree.offers]
    waiting = [offer for offer in shown if reviewing or not offer.answered]
    best = sorted(waiting, key=lambda offer: (offer.name.term != asked, offer.rank))
    numbered = {offer.key for offer in best[:_DIGITS]}
    for digit, offer in enumerate((offer for offer in shown if offer.key in numbered), 1):
        offer.digit = digit
    flag = flag_on(store.kb, instance)
    return {
        "number": instance,
        "curated": sort_of(store, instance) is Sort.RESOURCE,
        "trees": trees,
        "links_left_out": links_left_out,
        "chosen": min(best, key=lambda offer: offer.key != typed.chosen, default=None),
        "comment": typed.comment,
        "shown": " ".join(offer.key for offer in waiting),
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
    """`do` is an action, or an action and the key of the row whose button was pressed."""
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

    caller, key = replace(caller, reason=caller.reason or text), key or form.get("chosen", "")
    with reading(kb) as store:
        schema = store.schema
        shown = _triples(store, instance, form.get("shown", "").split())
        chosen = _triples(store, instance, [key] if key else [])
    if action != "none" and not chosen:
        raise BadInput("Choose a suggestion first.")
    if action in _FOR_ALL_ALIKE:
        other = row_from("chosen", key)[1]
        selection = offers.named_like(term_of(schema, chosen[0]), instance, other)
        count, digest = number_in(form, f"alike-{key}"), form.get(f"fingerprint-{key}")
        seen = replace(shown_in(form), count=count, fingerprint=digest)
        classes = [
            t[2] for t in shown if dimension_of(schema, t) == CLASSES and action == "none-alike"
        ]
        return decided_in_bulk(request, caller, selection, _FOR_ALL_ALIKE[action], seen, classes)
    if action not in _VERDICTS:
        raise BadInput("do must name an action.")
    changeset, pending = decisions.decide(
        kb,
        [Decision(triple, _VERDICTS[action]) for triple in (shown if action == "none" else chosen)],
        caller,
        only_among=shown if action == "only" else (),
        ruling=ruling,
        as_votes=as_votes_in(form),
    )
    return DecisionNotice.of(caller, changeset, len(pending))


def _triples(store: Snapshot, instance: int, keys: list[str]) -> list[Triple]:
    """A key is a term's number, and the other end's or 0."""
    rows = [row_from("chosen", key) for key in keys]
    texts = terms_numbered(store, [instance, *(number for row in rows for number in row)])
    if not all(number in texts for row in rows for number in row):
        raise BadInput("chosen names a term that does not exist.")
    subject = texts[instance]
    return [
        (PROPERTIES if texts[other] else CLASSES).triple((subject, texts[other]), texts[term])
        for term, other in rows
    ]


def require_instance(request: Request, number: int) -> None:
    if not is_instance(request.kb, number):
        raise Http404
