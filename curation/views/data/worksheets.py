"""Worksheets: out to be filled in, and back as one batch of decisions."""

from dataclasses import replace

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils.text import slugify
from django.views.decorators.http import require_POST, require_safe

from curation.downloads import download
from curation.forms.data import FilledWorksheetForm
from curation.forms.downloads import WorksheetForm
from curation.forms.selections import selection_in
from curation.pages import Request, caller_of, needs
from curation.serving.incoming import on_disk
from curation.views.data.tab import data_page
from kbstore.jobs import queue
from kbstore.jobs.sizes import is_large_file
from kbstore.models import Job, Role
from kbstore.queries import reading
from kbstore.queries.data import worksheets
from kbstore.services.curating.worksheets import RowsRefused, read_filled, take
from narrower.errors import Refusal
from narrower.possibilities.kinds import Kind
from narrower.tables import MEDIA_TYPES


@require_safe
@needs(Role.VIEWER)
def blank(request: Request) -> HttpResponseBase:
    kb, chosen = request.kb, WorksheetForm.chosen(request.GET)
    with reading(kb) as store:
        selection = selection_in(store, request.GET)
        selection = selection and replace(selection, kind=Kind.REFINEMENT)
        term = selection and (selection.term or selection.stated)
        about = store.glossary.label(term) if term else ""
    format, name = chosen["format"], slugify(f"{kb.name} {about[:60]} worksheet")
    only = WorksheetForm.listing_filter(chosen, kb.prefixes)
    chunks = worksheets.worksheet(kb, format, selection, chosen["top"], only)
    return download(chunks, f"{name}.{format}", MEDIA_TYPES[format])


@require_POST
@needs(Role.CURATOR)
def filled(request: Request) -> HttpResponse:
    form = FilledWorksheetForm(request.POST, request.FILES)
    if not form.is_valid():
        return data_page(request, filled=form)
    kb, caller, upload = request.kb, caller_of(request), form.cleaned_data["worksheet"]
    if is_large_file(upload.size):
        files = [queue.Attachment("worksheet", upload.name, upload)]
        return redirect("job", queue.submit_once(Job.Kind.WORKSHEET, caller, kb, {}, files).pk)
    try:
        with on_disk(upload) as file:
            taken = take(kb, read_filled(kb, file), caller)
    except RowsRefused as refused:
        for message in (refused.headline, *refused.faults):
            form.add_error("worksheet", message)
        return data_page(request, filled=form)
    except Refusal as refusal:
        form.add_error("worksheet", f"{refusal} Nothing was decided.")
        return data_page(request, filled=form)
    messages.success(request, taken.summary)
    if taken.changeset:
        return redirect("changeset", kb.name, taken.changeset.number)
    return redirect("data", kb.name)
