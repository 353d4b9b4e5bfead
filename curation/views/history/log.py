"""The list of changesets."""

from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from curation.downloads import download
from curation.forms.history import LogParameters
from curation.pages import Request, needs, page, wants_part
from kbstore.models import Changeset, Role
from kbstore.queries import reading
from kbstore.queries.history import log
from kbstore.queries.history.prov import log_as_turtle
from kbstore.queries.history.search import instances_named, last_names, terms_named
from kbstore.queries.names import Name, Namer
from kbstore.queries.numbers import id_of_term
from narrower.text import folded

PAGE = 50
_SUGGESTED = 8
_LISTED = 200


@needs(Role.VIEWER)
@require_safe
def history(request: Request) -> HttpResponse:
    asked = LogParameters.read(request.GET)
    with reading(request.kb) as store:
        context: dict[str, object] = {"asked": asked.cleaned_data}
        if text := asked.value("find"):
            most = _SUGGESTED if wants_part(request) else _LISTED
            named = {
                "term": terms_named(store, text, most + 1),
                "instance": instances_named(store, text, most + 1),
            }
            if not wants_part(request) and (query := _with_the_one_meant(request, text, named)):
                return redirect(f"{request.path}?{query}")
            for kind, names in named.items():
                context |= {f"{kind}s": names[:most], f"more_{kind}s": len(names) > most}
            context["is_whole_page"] = not wants_part(request)
        if not wants_part(request):
            wanted, namer = asked.filter(store), Namer(store)
            found = [] if text else log.newest(store, wanted, PAGE + 1, asked.value("before") or 0)
            about = [id_of_term(store, wanted.instance)] if wanted.instance else []
            context |= {
                "changesets": found[:PAGE],
                "older": found[PAGE - 1].number if len(found) > PAGE else None,
                "filtered": bool(text) or wanted != log.Filter(),
                "people": dict.fromkeys(filter(None, [*log.people(store), wanted.author])),
                "actions": Changeset.Action.choices,
                "term": wanted.term and namer.name(wanted.term),
                "instance": next(iter(last_names(store, about)), None),
            }
    return page(request, "history/history.html", context, part="found")


def _with_the_one_meant(request: Request, text: str, named: dict[str, list[Name]]) -> str:
    """The query that filters by the only match, or the only one with just that label, if any."""
    found = [(kind, name) for kind, names in named.items() for name in names]
    exact = [(kind, name) for kind, name in found if folded(name.label) == folded(text)]
    if len(exact or found) != 1 or "all" in request.GET:
        return ""
    [(kind, name)], query = exact or found, request.GET.copy()
    for key in ("find", "before"):
        query.pop(key, None)
    query[kind] = str(name.number)
    return query.urlencode()


@needs(Role.VIEWER)
@require_safe
def provenance(request: Request) -> StreamingHttpResponse:
    with reading(request.kb) as store:
        wanted = LogParameters.read(request.GET).filter(store)
    chunks = log_as_turtle(request.kb, wanted)
    return download(chunks, f"{request.kb.name}-log.ttl", "text/turtle")
