"""One instance's suggestions and the answers to them, in the focus view and on its own page."""

from typing import Any

from django.http import Http404, HttpResponse
from django.views.decorators.http import require_http_methods, require_safe

from curation.forms.selections import number_in, row_from, text_in
from curation.pages import Request, caller_of, needs, page, require
from curation.views.curate.outcomes import Outcome, announced, decided_in_bulk
from kbstore.models import Comment, Flag, Instance, Role
from kbstore.queries.workbench import offers
from kbstore.queries.workbench.selections import Selection
from kbstore.queries.workbench.standings import search_standings
from kbstore.services import decisions, remarks, votes
from kbstore.services.second_thoughts import take_back_last
from kbstore.storage.reading import Reading, reading
from narrower.errors import BadInput, Conflict
from narrower.possibilities.desk import Decision, DecisionConflict, Verdict, term_of
from narrower.possibilities.outline import rivals
from narrower.possibilities.profiles import Sort
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDF

_DIGITS = 9
_FOR_ALL_ALIKE = {"accept-alike": "accept", "reject-alike": "reject", "none-alike": "reject"}


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def suggestions(request: Request, number: int) -> HttpResponse:
    instance, outcome = instance_numbered(request, number), None
    if request.method == "POST":
        require(request, Role.CURATOR)
        if request.POST.get("do") == "undo":
            outcome = Outcome(f"{take_back_last(request.kb, caller_of(request)).summary}.")
        else:
            outcome = act_on(request, instance)
    with reading(request.kb) as store:
        context = {"outcome": outcome, "address": request.get_full_path()}
        response = page(
            request, "curate/suggestions.html", context | panel_of(request, store, instance)
        )
    return announced(response, outcome)


@needs(Role.VIEWER)
@require_safe
def terms(request: Request, number: int) -> HttpResponse:
    """How the terms that a search finds stand for this instance, false ones too."""
    instance, text = instance_numbered(request, number), text_in(request.GET, "find")
    with reading(request.kb) as store:
        context = {"text": text, "found": search_standings(store, instance, text), "number": number}
        return page(request, "curate/standings.html", context)


def panel_of(
    request: Request, store: Reading, instance: int, asked: Term | None = None
) -> dict[str, Any]:
    by_distance, reviewing = request.GET.get("order") == "distance", _reviewing(request)
    trees, links_left_out = offers.trees(
        store, instance, by_distance=by_distance, voter=request.user.username, all_votes=reviewing
    )
    shown = [offer for tree in trees for offer in tree.offers]
    waiting = [offer for offer in shown if reviewing or not offer.answered]
    best = sorted(waiting, key=lambda offer: (offer.name.term != asked, offer.rank))
    numbered = {offer.key for offer in best[:_DIGITS]}
    for digit, offer in enumerate((offer for offer in shown if offer.key in numbered), 1):
        offer.digit = digit
    profile = store.profiles[store.profile_ids([instance])[instance]]
    return {
        "number": instance - store.kb.base,
        "curated": profile.basis.sort is Sort.RESOURCE,
        "trees": trees,
        "links_left_out": links_left_out,
        "chosen": best[0] if best else None,
        "shown": " ".join(offer.key for offer in waiting),
        "by_distance": by_distance,
        "reviewing": reviewing,
        "comments": Comment.objects.filter(term=instance).order_by("id"),
        "flag": Flag.objects.filter(term=instance).first(),
    }


def act_on(request: Request, instance: int, *, outright: bool = False) -> Outcome:
    """`do` is an action, or an action and the key of the row whose button was pressed."""
    action, _, key = request.POST.get("do", "").partition(" ")
    caller, text = caller_of(request), request.POST.get("comment", "")
    if action == "comment":
        remarks.comment(instance, text, caller)
        return Outcome("Your comment was added.")
    if action == "flag":
        remarks.flag(instance, text, caller)
        return Outcome("Passed to a reviewer.")
    if action == "clear-flag":
        require(request, Role.REVIEWER)
        remarks.clear_flag(instance)
        return Outcome("It is back with the curators.")
    try:
        key = key or request.POST.get("chosen", "")
        return _answer(request, instance, action, key, outright or _reviewing(request))
    except DecisionConflict as conflict:
        return Outcome.refused(f"Nothing was decided: {conflict.reason}.")
    except Conflict as conflict:
        return Outcome.refused(conflict)


def _answer(request: Request, instance: int, action: str, key: str, outright: bool) -> Outcome:
    with reading(request.kb) as store:
        shown = _triples(store, instance, request.POST.get("shown", "").split())
        chosen = _triples(store, instance, [key] if key else [])
        if action != "none" and not chosen:
            raise BadInput("Choose a suggestion first.")
        others = rivals(store.schema, chosen[0], shown) if action == "only" else []
    if action in _FOR_ALL_ALIKE:
        [triple], number = chosen, instance - request.kb.base
        selection = Selection(term_of(triple), triple[1] == RDF.type, alike=(number,))
        expected = number_in(request.POST, f"alike-{key}")
        classes = [o for _, p, o in shown if p == RDF.type and action == "none-alike"]
        return decided_in_bulk(request, selection, _FOR_ALL_ALIKE[action], expected, classes)
    if action == "reopen":
        reopened = decisions.decide(
            request.kb, [Decision(chosen[0], Verdict.REOPEN)], caller_of(request)
        )
        return Outcome.of(reopened.changeset)

    answers = {
        "accept": (chosen, []),
        "reject": ([], chosen),
        "only": (chosen, others),
        "none": ([], shown),
    }
    if action not in answers:
        raise BadInput("do must name an action.")
    accepted, rejected = answers[action]
    batch = [Decision.answering(triple, triple in accepted) for triple in (*accepted, *rejected)]
    changeset, pending = votes.answer(request.kb, batch, caller_of(request), outright=outright)
    if outright:
        remarks.clear_flag_if_settled(request.kb, instance)
    return Outcome.of(changeset, len(pending))


def _triples(store: Reading, instance: int, keys: list[str]) -> list[Triple]:
    """A key is a term's number, and the other end's or 0."""
    rows = [
        (store.kb.base + a, store.kb.base + b) for a, b in (row_from("chosen", k) for k in keys)
    ]
    texts = store.lexicon.texts([instance, *(id_ for row in rows for id_ in row)])
    if not all(id_ in texts for row in rows for id_ in row):
        raise BadInput("chosen names a term that does not exist.")
    subject = texts[instance]
    return [
        (subject, texts[term], texts[other]) if texts[other] else (subject, RDF.type, texts[term])
        for term, other in rows
    ]


def instance_numbered(request: Request, number: int) -> int:
    instance = request.kb.base + number
    if instance > request.kb.ids[1] or not Instance.objects.filter(term=instance).exists():
        raise Http404
    return instance


def _reviewing(request: Request) -> bool:
    """A reviewer who comes from the review queue sees all votes, and decides outright."""
    return bool(request.GET.get("review")) and request.role.includes(Role.REVIEWER)
