"""Adding and replacing data, always by way of a preview; and mapping a namespace."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST, require_safe

from curation.forms.data import LoadForm
from curation.forms.ontology import FingerprintForm
from curation.forms.parameters import parameters
from curation.forms.uploads import stopped_job
from curation.pages import Request, caller_of, needs, page
from curation.views.data.tab import data_page
from kbstore.confirmation import receipt_of
from kbstore.jobs import queue
from kbstore.models import Job, Role
from kbstore.queries import reading
from kbstore.queries.data.load_previews import open_loads, preview_in, previews
from kbstore.queries.data.reports import Report, UsedTerms, latest_report
from kbstore.queries.names import Namer
from narrower.errors import Conflict

_PREVIEWING = {"dry_run": True, "next": "load-preview"}


@require_POST
@needs(Role.ADMIN)
def start(request: Request) -> HttpResponse:
    form = LoadForm(request.POST, request.FILES).as_for(stopped_job(request, Job.Kind.ADD))
    if not form.is_valid():
        return data_page(request, load=form)
    arguments = form.arguments() | _PREVIEWING
    job = queue.submit_once(
        Job.Kind.ADD, caller_of(request), request.kb, arguments, form.attachments(), form.files_of
    )
    return redirect("job", job.pk)


@require_safe
@needs(Role.ADMIN)
def preview(request: Request) -> HttpResponse:
    job = _previewed(request, request.GET.get("job", ""))
    found = preview_in(job)
    unmatched, overruled = found.refresh.unmatched_examples, found.refresh.overruled_examples
    with reading(request.kb) as store:
        namer = Namer(store).load(term for triple in (*unmatched, *overruled) for term in triple)
        context = {
            "job": job,
            "files": job.uploads.filter(purpose="data").order_by("id"),
            "preview": found,
            "is_outdated": found.scope.version != store.version.pk,
            "report": Report.of(found.report, namer),
            "outdated": UsedTerms.of(found.outdated.terms, namer),
            "unmatched": [
                (verdict, list(map(namer.name, triple)))
                for verdict, triple in found.refresh.unmatched_decisions
            ],
            "overruled": [("rejected", list(map(namer.name, triple))) for triple in overruled],
        }
        return page(request, "data/preview.html", context)


@require_POST
@needs(Role.ADMIN)
def apply(request: Request, job: int) -> HttpResponse:
    return _again(request, job, {"dry_run": False, "next": "data"})


@require_POST
@needs(Role.ADMIN)
def preview_again(request: Request, job: int) -> HttpResponse:
    return _again(request, job, _PREVIEWING)


@require_POST
@needs(Role.ADMIN)
def follow_plans(request: Request, job: int) -> HttpResponse:
    return _again(request, job, {"follow_plans": True, "ask_new": True, **_PREVIEWING})


@require_POST
@needs(Role.ADMIN)
def discard(request: Request, job: int) -> HttpResponse:
    waiting = open_loads(request.kb).exclude(status__in=Job.UNFINISHED).filter(pk=job).first()
    queue.discard_files(waiting or _previewed(request, str(job)))
    messages.info(request, "The files were discarded. Nothing was changed.")
    return redirect("data", request.kb.name)


@require_POST
@needs(Role.ADMIN)
def map_namespace(request: Request) -> HttpResponse:
    namespace, caller = request.POST.get("namespace"), caller_of(request)
    with reading(request.kb) as store:
        unmapped = [near.used for near in latest_report(store).found.near_namespaces]
        if namespace not in unmapped and not receipt_of(request.kb, caller.identity):
            raise Conflict("That namespace needs no mapping now. Reload the page.")
    shown = parameters(FingerprintForm, request.POST)
    arguments = {"namespace": namespace, "next": "data", **shown}
    job = queue.submit_once(Job.Kind.MAP, caller, request.kb, arguments)
    return redirect("job", job.pk)


def _again(request: Request, job: int, changed: dict[str, Any]) -> HttpResponse:
    previewed = _previewed(request, str(job))
    agreed = {"fingerprint": preview_in(previewed).fingerprint, "reason": caller_of(request).reason}
    again = queue.follow_up(previewed, request.user, previewed.arguments | changed | agreed)
    return redirect("job", again.pk)


def _previewed(request: Request, number: str) -> Job:
    if not (number.isdecimal() and len(number) < 19):
        raise Http404
    return get_object_or_404(previews(request.kb), pk=int(number))
