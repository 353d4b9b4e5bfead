"""The last two steps: what the upgrade would do, and doing it."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST, require_safe

from curation.forms.ontology import AboutDraft, FingerprintForm
from curation.forms.parameters import parameters
from curation.pages import Request, caller_of, needs, page
from curation.views.ontology.flow import begin, posted_draft, shows_draft
from curation.views.ontology.rows import shown
from kbstore.models import Changeset, Job, Role
from kbstore.queries import reading
from kbstore.queries.history.changesets import recent
from kbstore.queries.names import Namer
from kbstore.queries.ontology.drafts import UnderReview
from kbstore.services.ontology import drafts
from narrower.plans import NoticeKind, Preview
from narrower.plans.namespace_moves import folded
from narrower.plans.review.agenda import AgendaItem
from narrower.plans.review.term_index import IndexedTerm
from narrower.plans.rewrite import Effect
from narrower.possibilities.kinds import POSSIBLE_KINDS
from narrower.rdf.names import shorten
from narrower.rdf.terms import Term

_EXAMPLES = 10
_ROWS = 200


@needs(Role.ADMIN)
@require_safe
@shows_draft
def preview(request: Request, current: UnderReview) -> HttpResponse:
    [newest] = recent(current.store, 1)
    context = {"current": current, "follows_upgrade": newest.action == Changeset.Action.UPGRADE}
    if current.preview:
        context |= _figures(current, current.preview)
    if tried := current.last_try(request.user):
        context["reason"] = tried.arguments.get("reason", "")
        if current.scope and tried.result.get("fingerprint") == current.scope.fingerprint:
            context["differences"] = tried.result.get("question")
    return page(request, "ontology/preview.html", context)


@needs(Role.ADMIN)
@require_POST
def compute(request: Request) -> HttpResponse:
    """Leads to a preview of the plan and the data as they are now."""
    if "options" in request.POST:
        draft_id = parameters(AboutDraft, request.POST)["draft"]
        drafts.set_direct(request.kb, draft_id, "direct" in request.POST)
    with reading(request.kb) as store:
        current = posted_draft(request, store)
        is_fresh = not (current.changes_since_preview or current.has_other_dependents)
        if current.is_outdated or (current.scope and is_fresh):
            return redirect("upgrade-preview", request.kb.name)
        if current.faults:
            return redirect("upgrade-plan", request.kb.name)
    return begin(request, Job.Kind.PREVIEW, {"draft": current.draft.pk})


@needs(Role.ADMIN)
@require_POST
def apply(request: Request) -> HttpResponse:
    arguments = parameters(AboutDraft, request.POST) | parameters(FingerprintForm, request.POST)
    return begin(request, Job.Kind.APPLY, arguments | {"reason": caller_of(request).reason})


def _ways_out(
    item: AgendaItem | None, look_up: Callable[[Term], IndexedTerm]
) -> tuple[list[str], list[str]]:
    """The successors and the broader terms that the plan's page offers for a term."""
    offers = item.offers if item else []
    generalizes = any(step.action == "generalize" for step in offers)
    broader = item.case.ancestors if item and item.case and generalizes else ()
    return [look_up(step.new).label for step in offers if step.new], [
        look_up(t).label for t in broader
    ]


def _figures(current: UnderReview, seen: Preview) -> dict[str, Any]:
    look_up = current.review.term_index.__getitem__
    misfitting = [[*dict.fromkeys(s for s, *_ in m.examples)][:_EXAMPLES] for m in seen.misfits]
    violations, outdated = seen.dependents.violations[:_ROWS], seen.dependents.names[:_ROWS]
    short = partial(shorten, prefixes=current.review.prefixes)
    examples = [
        *(f.examples for f in seen.findings),
        *(c.examples for c in seen.clashes),
        *misfitting,
        *(v.examples for v in violations),
    ]
    namer = Namer(current.store).load(term for some in examples for term in some)

    def largest_first(counts: Mapping[Term, int]) -> list[tuple[Any, int]]:
        return [(look_up(term), counts[term]) for term in sorted(counts, key=lambda t: -counts[t])]

    items = {
        current.plan.routes.end(item.about.term): item
        for item in current.agenda()
        if item.about.statements
    }
    moves, others = folded(seen.effects, lambda effect: effect.step)

    def with_rows(effects: list[Effect]) -> list[tuple[dict[str, Any], Effect]]:
        return [(shown(effect.step, look_up), effect) for effect in effects]

    before, after = seen.possible_before, seen.possible_after
    return {
        "seen": seen,
        # Those about the version itself stand above every step.
        "notices": [
            notice
            for notice in seen.notices
            if notice.message not in current.draft.notices
            and notice.kind is not NoticeKind.MISSING_IMPORT
        ],
        "possible": {
            kind.value: {"now": before[kind], "after": after[kind]} for kind in POSSIBLE_KINDS
        },
        "conditional": largest_first(seen.conditional),
        "questions": largest_first(seen.questions),
        "values": [(namer.name(term), size) for term, size in Counter(seen.values).most_common()],
        "moves": [
            (*move, sum(effect.rewritten for effect in effects), with_rows(effects))
            for move, effects in moves.items()
        ],
        "effects": with_rows(others),
        "findings": [
            (shown(f.step, look_up), f, [*map(namer.name, f.examples)]) for f in seen.findings
        ],
        "misfits": [
            (misfit.cause.describe(lambda t: look_up(t).label), misfit, [*map(namer.name, some)])
            for misfit, some in zip(seen.misfits, misfitting, strict=True)
        ],
        "misfitting": sum(misfit.statements for misfit in seen.misfits),
        "violations": [
            (
                v,
                v.place(seen.dependents.prefixes),
                v.sentence(short),
                [*map(namer.name, v.examples)],
            )
            for v in violations
        ],
        "outdated": [(name, name.place(short), name.sentence(short)) for name in outdated],
        "idle": [shown(step, look_up) for step in seen.idle[:_EXAMPLES]],
        "asked": current.plan.mapping.asks,
        "leftovers": [
            (look_up(left.term), left, *_ways_out(items.get(left.term), look_up))
            for left in seen.leftovers
        ],
        "types_lost": largest_first(seen.types_lost),
        "types_gained": largest_first(seen.types_gained),
        "lost": sum(seen.types_lost.values()),
        "clashes": [
            (look_up(c.first), look_up(c.second), c, [*map(namer.name, c.examples)])
            for c in seen.clashes
        ],
        "clashing": sum(clash.instances for clash in seen.clashes),
    }
