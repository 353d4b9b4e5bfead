"""The tab's first page: the terms, the versions, and where a new version is uploaded."""

from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods, require_POST

from curation import demo
from curation.forms.ontology import ImportForm, NewVersionForm
from curation.pages import Request, caller_of, needs, page, require, wants_part
from curation.views.ontology.flow import begin
from curation.views.ontology.terms import browser
from kbstore.jobs.queue import Attachment, submit_once
from kbstore.models import Job, Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.ontology.drafts import UnderReview, running_jobs
from kbstore.queries.ontology.versions import file_names, files_of, version_entries
from kbstore.scope import imports_fingerprint
from narrower.errors import BadInput


@needs(Role.VIEWER)
@require_http_methods(["GET", "HEAD", "POST"])
def ontology(request: Request) -> HttpResponse:
    with reading(request.kb) as store:
        files = [] if wants_part(request) and request.method != "POST" else files_of(store.version)
    names = [file.summary.name for file in files]
    form = NewVersionForm(names)
    if request.method == "POST":
        require(request, Role.ADMIN)
        form = NewVersionForm(names, request.POST, request.FILES)
        if form.is_valid():
            return begin(request, Job.Kind.REVIEW, form.arguments(), form.attachments())
    with reading(request.kb) as store:
        context = browser(request, store)
        if not wants_part(request):
            context |= {
                "version": store.version,
                "version_entries": version_entries(store),
                "files": files,
            }
            if request.role.includes(Role.ADMIN):
                context |= {
                    "form": form,
                    "imports_fingerprint": imports_fingerprint(store.version),
                    "current": UnderReview.of(store),
                    "jobs": running_jobs(store.kb),
                    "offers_demo": _awaits_demo_version(store),
                }
        status = 422 if form.errors else 200
        return page(request, "ontology/front.html", context, part="terms", status=status)


@needs(Role.ADMIN)
@require_POST
def review_demo_version(request: Request) -> HttpResponse:
    with reading(request.kb) as store:
        if not _awaits_demo_version(store):
            raise Http404
    with demo.NEXT_VERSION.open("rb") as file:
        files = [Attachment("schema", demo.NEXT_VERSION.name, file)]
        return begin(request, Job.Kind.REVIEW, {"keep_others": True}, files)


@needs(Role.ADMIN)
@require_POST
def supply_import(request: Request) -> HttpResponse:
    form = ImportForm(request.POST, request.FILES)
    if not form.is_valid():
        raise BadInput("Choose the file of the missing import. It cannot be empty.")
    arguments = form.arguments() | {"next": "ontology", "strict": True}
    job = submit_once(
        Job.Kind.IMPORT, caller_of(request), request.kb, arguments, form.attachments()
    )
    return redirect("job", job.pk)


def _awaits_demo_version(store: Snapshot) -> bool:
    version = store.version
    return version.number == 2 and demo.CURRENT_VERSION.name in file_names(version)
