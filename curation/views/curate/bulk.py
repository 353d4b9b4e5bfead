"""The bulk view: one question as a table, to be narrowed by facets and decided at once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, QueryDict
from django.views.decorators.http import require_http_methods, require_safe
from django_htmx.http import replace_url

from curation.forms.selections import number_in, query_of, rows_in, selection_in, text_in, written
from curation.pages import Request, caller_of, needs, page, require
from curation.views.curate.outcomes import BULK_ACTIONS, Outcome, announced, decided_in_bulk
from curation.views.curate.questions import described
from kbstore.models import Role
from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench import groups
from kbstore.queries.workbench.facets import Facet, facets
from kbstore.queries.workbench.portraits import portraits
from kbstore.queries.workbench.selections import Row, Selection, size_of
from kbstore.services.second_thoughts import take_back_last
from kbstore.storage.reading import Reading, reading
from narrower.errors import BadInput
from narrower.possibilities.tally import Question
from narrower.ranking import Confidence

_ROWS = 25
_STATEMENTS = 4


class Ticks(NamedTuple):
    """All rows are ticked but the flipped ones or, starting from `none`, only those."""

    none: bool
    flipped: tuple[Row, ...]

    @classmethod
    def within(cls, query: QueryDict) -> "Ticks":
        return cls(query.get("ticked") == "none", rows_in(query, "flipped"))

    def applied_to(self, selection: Selection) -> Selection:
        if self.none:
            return replace(selection, only=self.flipped)
        return replace(selection, without=self.flipped)


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def group(request: Request) -> HttpResponse:
    outcome = _act(request) if request.method == "POST" else None
    ticks = Ticks.within(request.GET)
    if outcome:
        ticks = Ticks.within(request.POST if outcome.status != 200 else QueryDict())
    with reading(request.kb) as store:
        selection, namer, base = _selection(store, request), Namer(store), store.kb.base
        paginator = Paginator(groups.ordered(store, selection), _ROWS)
        paginator.count = total = size_of(store, selection)
        paged = paginator.get_page(request.GET.get("page"))
        ids = list(paged)
        known = portraits(store, [subject for subject, _ in ids], _STATEMENTS)
        others = namer.by_id(other for _, other in ids if other != base)
        suggestions = groups.evidence(store, selection, ids)
        rows = [
            {
                "key": written(
                    (row := (subject - base, other - base if selection.of_links else 0),)
                ),
                "ticked": (row in ticks.flipped) == ticks.none,
                "portrait": known[subject],
                "other": others.get(other),
                "suggestion": suggestion,
            }
            for (subject, other), suggestion in zip(ids, suggestions, strict=True)
        ]
        whole = Selection(selection.term, selection.is_class, selection.kind)
        untouched = not ticks.none and not ticks.flipped
        context = {
            **described(store, namer, Question(whole.term, whole.is_class, whole.kind, total)),
            "selection": selection,
            "filtered_query": query_of(store, selection),
            "kept": {"class", "property", "kind", "is", "has", "of", "like", "other"},
            "filters": list(_filters(store, namer, selection)),
            "paged": paged,
            "rows": rows,
            "has_evidence": any(
                s and s.confidence is not Confidence.NO_EVIDENCE for s in suggestions
            ),
            "ticks": ticks,
            "flipped": written(ticks.flipped),
            "ticked": total if untouched else size_of(store, ticks.applied_to(selection)),
            "unfiltered": total if selection == whole else size_of(store, whole),
            "ends": _ends(store, selection),
            "outcome": outcome,
        }
        response = announced(page(request, "curate/group.html", context, part="work"), outcome)
    # The form's address has no ticks, and those that were acted on are spent.
    return replace_url(response, request.get_full_path()) if outcome and untouched else response


@needs(Role.VIEWER)
@require_safe
def group_facets(request: Request) -> HttpResponse:
    with reading(request.kb) as store:
        selection = _selection(store, request)
        found = facets(store, selection, text_in(request.GET, "find"))

        def narrowed(**changes: Any) -> str:
            return query_of(store, replace(selection, **changes))

        def statements(field: str, facets: Sequence[Facet]) -> list[tuple[Facet, str]]:
            present = getattr(selection, field)
            return [(f, narrowed(**{field: (*present, _numbers(f.names))})) for f in facets]

        context = {
            "classes": [
                (facet, narrowed(classes=(*selection.classes, *_numbers(facet.names))))
                for facet in found.classes
            ],
            "values": statements("values", found.values),
            "incoming": statements("incoming", found.incoming),
            "others": [(facet, narrowed(other=facet.names[0].number)) for facet in found.others],
            "words": [
                (word, size, narrowed(text=f"{selection.text} {word}".strip()))
                for word, size in found.words
            ],
        }
        return page(request, "curate/facets.html", context)


def _selection(store: Reading, request: Request) -> Selection:
    if selection := selection_in(store, request.GET):
        return selection
    raise Http404


def _act(request: Request) -> Outcome:
    require(request, Role.CURATOR)
    action = request.POST.get("do", "")
    if action == "undo":
        return Outcome(f"{take_back_last(request.kb, caller_of(request)).summary}.")
    if action not in BULK_ACTIONS:
        raise BadInput("do must name an action.")
    with reading(request.kb) as store:
        selection = Ticks.within(request.POST).applied_to(_selection(store, request))
    return decided_in_bulk(request, selection, action, number_in(request.POST, "expected"))


def _filters(
    store: Reading, namer: Namer, selection: Selection
) -> Iterator[tuple[str, list[Name], str]]:
    """Each filter in force: its words, its terms, and the query without it."""
    base = store.kb.base
    numbers = [*selection.classes, *sum(selection.values + selection.incoming, ()), selection.other]
    names = namer.by_id(base + number for number in numbers)

    def without(**changes: Any) -> str:
        return query_of(store, replace(selection, **changes))

    for field, words in (("classes", "is"), ("values", ""), ("incoming", "object of")):
        for item in (items := getattr(selection, field)):
            terms = [
                names[base + n]
                for n in ([item] if field == "classes" else item)
                if base + n in names
            ]
            yield words, terms, without(**{field: tuple(other for other in items if other != item)})
    if selection.text:
        yield f"name has “{selection.text}”", [], without(text="")
    if selection.alike:
        yield "look-alikes, least typical first", [], without(alike=())
    if selection.other and base + selection.other in names:
        yield "other end", [names[base + selection.other]], without(other=0)
    if selection.other_text and selection.of_links:
        yield f"other end has “{selection.other_text}”", [], without(other_text="")


def _ends(store: Reading, selection: Selection) -> list[tuple[Any, str]]:
    """Where the other end is yet to be chosen, the candidates that the search finds."""
    if not selection.lacks_other_end:
        return []
    return [
        (end, query_of(store, replace(selection, other=end.name.number or 0, other_text="")))
        for end in groups.other_ends(store, selection)
    ]


def _numbers(names: Sequence[Name]) -> tuple[int, ...]:
    return tuple(name.number or 0 for name in names)
