"""The Settings tab: the title, crowd mode, how records are shown, and deletion."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods, require_POST

from curation.forms.settings import DeletionForm, GeneralForm
from curation.pages import Request, needs, page, require_site_admin
from kbstore.caller import Caller
from kbstore.jobs import queue
from kbstore.jobs.sizes import is_large_knowledge_base
from kbstore.models import Job, Role
from kbstore.queries import reading
from kbstore.queries.records.pictures import hosts_not_allowed
from kbstore.queries.team import possible_voters
from kbstore.services.data import creation
from kbstore.services.team import preferences


@needs(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def general(request: Request) -> HttpResponse:
    if request.method != "POST":
        return _page(request)
    kb, form = request.kb, GeneralForm(request.POST)
    if not form.is_valid():
        return _page(request, form=form)
    needed = form.cleaned_data["votes_needed"]
    caller = Caller.of(request.user, f"The votes needed were lowered to {needed}.")
    changeset = preferences.set_votes_needed(kb, needed, caller)
    preferences.set_title(kb, form.cleaned_data["title"])
    preferences.set_language(kb, form.cleaned_data["language"])
    preferences.set_picture_hosts(kb, form.cleaned_data["picture_hosts"])
    applied = f" Open votes were now enough: {changeset.summary}." if changeset else ""
    messages.success(request, f"Saved.{applied}")
    return redirect("settings-general", kb.name)


@needs(Role.ADMIN)
@require_POST
def delete(request: Request) -> HttpResponse:
    require_site_admin(request)
    form = DeletionForm(request.kb, request.POST)
    if not form.is_valid():
        return _page(request, deletion=form)
    if is_large_knowledge_base(request.kb):
        arguments = {"kb": request.kb.pk, "name": request.kb.name}
        return redirect("job", queue.submit(Job.Kind.DELETE, request.user, None, arguments).pk)
    creation.delete(request.kb)
    messages.success(request, f"Deleted {request.kb}.")
    return redirect("home")


def _page(request: Request, **refused: GeneralForm | DeletionForm) -> HttpResponse:
    kb = request.kb
    with reading(kb) as store:
        other_hosts = hosts_not_allowed(store)
    context = {
        "form": GeneralForm.of(kb),
        "other_hosts": other_hosts,
        "deletion": DeletionForm(kb),
        "voters": possible_voters(kb),
        **refused,
    }
    return page(request, "settings/general.html", context, status=422 if refused else 200)
