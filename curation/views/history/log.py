"""The list of changesets."""

from django.http import HttpResponse, StreamingHttpResponse
from django.views.decorators.http import require_safe

from curation.downloads import download
from curation.forms.history import LogParameters
from curation.pages import Request, needs, page, wants_part
from kbstore.models import Changeset, Role
from kbstore.queries import reading
from kbstore.queries.history import log
from kbstore.queries.history.prov import log_as_turtle
from kbstore.queries.history.search import instances_named, terms_named
from kbstore.queries.names import Namer

PAGE = 50
_SUGGESTED = 8


@needs(Role.VIEWER)
@require_safe
def history(request: Request) -> HttpResponse:
    asked = LogParameters.read(request.GET)
    with reading(request.kb) as store:
        context: dict[str, object] = {"asked": asked.cleaned_data}
        if text := asked.value("find"):
            context["terms"] = terms_named(store, text, _SUGGESTED)
            context["instances"] = instances_named(store, text, _SUGGESTED)
        if not wants_part(request):
            wanted, namer = asked.filter(store), Namer(store)
            found = log.newest(store, wanted, PAGE + 1, asked.value("before") or 0)
            context |= {
                "changesets": found[:PAGE],
                "older": found[PAGE - 1].number if len(found) > PAGE else None,
                "filtered": wanted != log.Filter(),
                "people": dict.fromkeys(filter(None, [*log.people(store), wanted.author])),
                "actions": Changeset.Action.choices,
                "term": wanted.term and namer.name(wanted.term),
                "instance": wanted.instance and namer.name(wanted.instance),
            }
    return page(request, "history/history.html", context, part="found")


@needs(Role.VIEWER)
@require_safe
def provenance(request: Request) -> StreamingHttpResponse:
    with reading(request.kb) as store:
        wanted = LogParameters.read(request.GET).filter(store)
    chunks = log_as_turtle(request.kb, wanted)
    return download(chunks, f"{request.kb.name}-log.ttl", "text/turtle")
