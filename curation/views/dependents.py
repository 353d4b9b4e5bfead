"""The settings page for shapes and saved queries."""

from contextlib import ExitStack

from django.contrib import messages
from django.http import Http404
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from curation.downloads import download
from curation.forms.dependents import DependentsForm
from curation.pages import Request, caller_of, needs, page
from curation.serving.incoming import on_disk
from kbstore.models import Role
from kbstore.queries.ontology.dependents import content_of, held
from kbstore.services.ontology.dependents import remove_file, save_files
from narrower.errors import BadInput
from narrower.text import counted


@needs(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def held_files(request: Request) -> HttpResponseBase:
    form = DependentsForm()
    if request.method == "POST":
        form = DependentsForm(request.POST, request.FILES)
        if _remove(request) if "remove" in request.POST else _save(request, form):
            return redirect(request.path)
    elif name := request.GET.get("download"):
        try:
            return download([content_of(request.kb, name)], name, "application/octet-stream")
        except BadInput:
            raise Http404 from None
    context = {"form": form, "held": held(request.kb)}
    return page(request, "settings/dependents.html", context, status=422 if form.errors else 200)


def _remove(request: Request) -> bool:
    try:
        remove_file(request.kb, name := request.POST["remove"])
    except BadInput as refusal:
        messages.warning(request, str(refusal))
    else:
        messages.success(request, f"Removed {name}.")
    return True


def _save(request: Request, form: DependentsForm) -> bool:
    if not form.is_valid():
        return False
    with ExitStack() as stack:
        shapes, queries = (
            [stack.enter_context(on_disk(upload)) for upload in form.cleaned_data[field]]
            for field in ("shapes", "queries")
        )
        try:
            notes = save_files(request.kb, caller_of(request), shapes, queries)
        except BadInput as refusal:
            form.add_error(None, f"Nothing was saved. {refusal}")
            return False
    messages.success(request, f"Saved {counted(len(shapes) + len(queries), 'file')}.")
    for note in notes:
        messages.warning(request, note)
    return True
