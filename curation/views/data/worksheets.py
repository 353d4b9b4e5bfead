"""Worksheets: out to be filled in, and back as one batch of decisions."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils.text import slugify
from django.views.decorators.http import require_POST, require_safe

from curation.downloads import download
from curation.forms.data import FilledWorksheetForm
from curation.forms.downloads import WorksheetForm
from curation.pages import Request, caller_of, needs
from curation.views.data.tab import data_page
from kbstore.models import KnowledgeBase, Role
from kbstore.queries.data import worksheets
from kbstore.services.votes import answer
from kbstore.storage.reading import reading
from narrower.errors import BadInput, Refusal
from narrower.possibilities.desk import Decision
from narrower.rdf.reading import NamedFile
from narrower.tables import MEDIA_TYPES, read_decisions
from narrower.wording import counted


@require_safe
@needs(Role.VIEWER)
def blank(request: Request) -> HttpResponseBase:
    kb, chosen = request.kb, WorksheetForm.chosen(request.GET)
    term, about = None, ""
    if number := request.GET.get("class") or request.GET.get("property"):
        with reading(kb) as store:
            term = {str(n): t for n, t in store.compiled.terms.items()}.get(number)
            if term is None:
                raise Http404
            about = store.compiled.glossary.label(term)
    format, name = chosen["format"], slugify(f"{kb.name} {about[:60]} worksheet")
    chunks = worksheets.worksheet(kb, format, term, chosen["top"])
    return download(chunks, f"{name}.{format}", MEDIA_TYPES[format])


@require_POST
@needs(Role.CURATOR)
def filled(request: Request) -> HttpResponse:
    form = FilledWorksheetForm(request.POST, request.FILES)
    if not form.is_valid():
        return data_page(request, filled=form)
    try:
        decisions = _decisions_in(form.cleaned_data["worksheet"], request.kb)
        changeset, pending = answer(request.kb, decisions, caller_of(request))
    except Refusal as refusal:
        form.add_error("worksheet", f"{refusal} Nothing was decided.")
        return data_page(request, filled=form)
    if changeset:
        messages.success(request, f"{changeset.summary} (changeset {changeset.number}).")
    if pending:
        messages.info(request, f"Recorded {counted(len(pending), 'vote')}, waiting for others'.")
    if not changeset and not pending:
        messages.info(request, "Nothing changed: all of that holds already.")
    return redirect("data", request.kb.name)


def _decisions_in(upload: Any, kb: KnowledgeBase) -> list[Decision]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "worksheet")
        with path.open("wb") as file:
            file.writelines(upload.chunks())
        rows = read_decisions(NamedFile(upload.name, path), kb.prefixes)
    if not rows:
        raise BadInput(f"{upload.name} has no row with yes or no in its decision column.")
    return [Decision.answering(row.triple, row.accept, row.place) for row in rows]
