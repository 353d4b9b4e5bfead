"""The list of knowledge bases, and making one."""

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.db.models import F
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_safe

from curation.forms.remotes import RemoteForm
from curation.forms.uploads import CreateForm, stopped_job
from curation.pages import Request, caller_of, page
from kbstore.db.health import present_outage
from kbstore.jobs.queue import submit_once
from kbstore.models import Job
from kbstore.queries.access import visible_to
from kbstore.services.remote import connections


@require_safe
def knowledge_bases(request: Request) -> HttpResponse:
    creating = Job.objects.filter(
        author=request.user, kind=Job.Kind.CREATE, status__in=Job.UNFINISHED
    )
    context = {
        "knowledge_bases": visible_to(request.user).annotate(
            ontology=F("revision__version__title")
        ),
        "jobs": creating,
    }
    return page(request, "home.html", context)


@sensitive_post_parameters()
@require_http_methods(["GET", "POST"])
def create(request: Request) -> HttpResponse:
    if not request.user.is_superuser:
        raise PermissionDenied("Only site admins can create knowledge bases.")
    form = CreateForm(request.POST or None, request.FILES or None)
    form.as_for(stopped_job(request, Job.Kind.CREATE))
    store = RemoteForm(request.POST if request.POST.get("store-query", "").strip() else None)
    form.fields["data"].required &= not store.is_bound
    form.use_required_attribute = False
    if form.is_valid() and store.is_bound and form.cleaned_data["data"]:
        form.add_error("data", "Choose files or give a store\u2019s address, but not both.")
    if form.is_valid() and (store.is_valid() or not store.is_bound):
        arguments = form.arguments() | {"ask": True, "strict": True}
        if store.is_bound:
            arguments["remote"] = connections.draft(store.endpoint)
        files = form.attachments(), form.files_of
        job = submit_once(Job.Kind.CREATE, caller_of(request), None, arguments, *files)
        return redirect("job", job.pk)
    status = 422 if form.errors or store.errors else 200
    return page(request, "create.html", {"form": form, "store": store}, status=status)


@login_not_required
@require_safe
def health(request: HttpRequest) -> HttpResponse:
    if outage := present_outage():
        return JsonResponse({"status": outage.value}, status=503)
    return JsonResponse({"status": "ok"})
