"""The connection to a SPARQL store, and pulling and pushing, both by way of a preview."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from curation.forms.remotes import RemoteForm
from curation.pages import Request, caller_of, needs, page, require_site_admin
from kbstore.jobs import queue
from kbstore.jobs.syncing import PULL
from kbstore.models import Job, Role
from kbstore.queries.data.remotes import PushPreview, connection_of
from kbstore.services.remote import connections
from narrower.rdf.names import shorten


@sensitive_post_parameters()
@needs(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def settings(request: Request) -> HttpResponse:
    kb, found = request.kb, connection_of(request.kb)
    form = RemoteForm(request.POST or None, kb=kb, initial=found._asdict() if found else None)
    if request.method == "POST":
        require_site_admin(request)
        if "disconnect" in request.POST:
            connections.disconnect(kb)
            messages.success(request, "Disconnected. The store\u2019s credentials are forgotten.")
            return redirect("settings-store", kb.name)
        if form.is_valid():
            connections.connect(kb, form.endpoint)
            messages.success(request, "Saved. A pull shows whether the store answers.")
            return redirect("data", kb.name)
    context = {"form": form, "connection": found}
    return page(request, "settings/store.html", context, status=422 if form.errors else 200)


@require_POST
@needs(Role.ADMIN)
def pull(request: Request) -> HttpResponse:
    arguments = PULL | {"dry_run": True, "next": "load-preview"}
    return redirect(
        "job", queue.submit_once(Job.Kind.ADD, caller_of(request), request.kb, arguments).pk
    )


@require_POST
@needs(Role.ADMIN)
def check_push(request: Request) -> HttpResponse:
    arguments = {"next": "push-preview"}
    job = queue.submit_once(Job.Kind.CHECK_PUSH, caller_of(request), request.kb, arguments)
    return redirect("job", job.pk)


@require_safe
@needs(Role.ADMIN)
def push_preview(request: Request) -> HttpResponse:
    number = request.GET.get("job", "")
    if not (number.isascii() and number.isdecimal() and len(number) < 10):
        raise Http404
    checks = request.kb.jobs.filter(kind=Job.Kind.CHECK_PUSH, status=Job.Status.DONE)
    job, connection = get_object_or_404(checks, pk=int(number)), connection_of(request.kb)
    found = PushPreview.from_json(job.result)
    is_outdated = bool(connection and connection.synced and connection.synced > job.created)
    context: dict[str, object] = {
        "preview": found,
        "connection": connection,
        "is_outdated": is_outdated,
    }
    if not is_outdated:
        # Labels would hide a rename, which changes only the IRI.
        for kind, quads in (("added", found.added_examples), ("removed", found.removed_examples)):
            lines = ([shorten(term, request.kb.prefixes) for term in quad] for quad in quads)
            context[kind] = [f"{s} {p} {o}{graph and f' in {graph}'}" for s, p, o, graph in lines]
    return page(request, "data/push.html", context)


@require_POST
@needs(Role.ADMIN)
def push(request: Request) -> HttpResponse:
    # A form without a fingerprint must not pass for a script that wants no check.
    arguments = {"fingerprint": request.POST.get("fingerprint", "")[:100] or "-"}
    job = queue.submit_once(Job.Kind.PUSH, caller_of(request), request.kb, arguments)
    return redirect("job", job.pk)
