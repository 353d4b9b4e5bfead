"""Asking a record's or a term's history in Evo-path."""

from contextlib import suppress
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.views.decorators.http import require_safe

from curation.downloads import download
from curation.forms.history import QueryParameters
from curation.pages import Request, needs, page
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.history import evolution
from kbstore.queries.history.changesets import numbered
from kbstore.queries.history.past import is_term
from kbstore.queries.history.search import instances_named, terms_named
from kbstore.queries.names import Name, Namer
from kbstore.queries.numbers import term_numbered
from narrower.errors import BadInput
from narrower.evolution.translation import Malformed
from narrower.rdf.names import parse_term
from narrower.rdf.terms import iri, is_blank

_PAGE = 100
_SUGGESTED = 8


@needs(Role.VIEWER)
@require_safe
def query(request: Request) -> HttpResponse:
    asked = QueryParameters.read(request.GET)
    about, expression = asked.value("about"), asked.value("example") or asked.value("q") or "/*"
    with reading(request.kb) as store:
        found = _meant(store, about)
    context: dict[str, Any] = {"about": about, "expression": expression, "candidates": found}
    if len(found) == 1:
        context |= {"name": found[0], "about": found[0].short}
        try:
            context |= _answer(request, found[0], expression, asked.value("page"))
        except BadInput as refusal:
            context["problem"] = refusal
            if isinstance(refusal, Malformed):
                at = refusal.position - 1
                context["marked"] = expression[:at], expression[at : at + 1], expression[at + 1 :]
    return page(request, "history/query.html", context, status=422 if "problem" in context else 200)


@needs(Role.VIEWER)
@require_safe
def evoxml(request: Request, number: int) -> StreamingHttpResponse:
    with reading(request.kb) as store:
        if not (term := term_numbered(store, number)):
            raise Http404
        xml = evolution.evo_graph(store, term).xml(indented=True)
    return download([xml], f"{request.kb.name}-history.xml", "application/xml")


def _meant(store: Snapshot, text: str) -> list[Name]:
    """What has this IRI, or else this label, or else these words in its label."""
    if not text:
        return []
    with suppress(BadInput):
        term = parse_term(text, store.kb.prefixes)
        is_term(store, term)
        return [Namer(store).name(term)]
    words = text[:200]
    named = (*terms_named(store, words, _SUGGESTED), *instances_named(store, words, _SUGGESTED))
    found = list({name.term: name for name in named}.values())
    return [name for name in found if name.label.casefold() == text.casefold()] or found


def _answer(request: Request, name: Name, expression: str, number: int | None) -> dict[str, Any]:
    paged = Paginator(evolution.query(request.kb, name.term, expression), _PAGE).get_page(number)
    times = [node.get("tt") or node["ts"] for node in paged]
    owners = [node.get("of", "") for node in paged]
    owners = [iri(owner) if owner and not is_blank(owner) else "" for owner in owners]
    with reading(request.kb) as store:
        changesets = {each.number: each for each in numbered(store, times)}
        namer = Namer(store).load(filter(None, owners))
        rows = [
            (node, changesets[time], namer.label(owner) if owner not in ("", name.term) else "")
            for node, time, owner in zip(paged, times, owners, strict=True)
        ]
    return {"paged": paged, "rows": rows}
