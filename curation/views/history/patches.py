"""Checking and applying an RDF Patch."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from curation.forms.history import PatchForm
from curation.incoming import on_disk
from curation.pages import Request, caller_of, needs, page
from kbstore.models import Role
from kbstore.services.patches import apply_patch
from narrower.errors import Conflict, Refusal
from narrower.rdf.names import shorten

_SHOWN = 20


@needs(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def patch(request: Request) -> HttpResponse:
    """Through htmx the form stays as it is, so a checked patch need not be chosen again."""
    form = PatchForm(request.POST, request.FILES) if request.method == "POST" else PatchForm()

    def respond(status: int = 200, **context: object) -> HttpResponse:
        context["form"] = form
        return page(request, "history/patch.html", context, part="outcome", status=status)

    if not form.is_valid():
        errors = [str(error) for field in form.errors.values() for error in field]
        return respond(422, problem=errors[0]) if errors else respond()
    try:
        with on_disk(form.cleaned_data["patch"]) as file:
            checking = "apply" not in request.POST
            caller, shown = caller_of(request), request.POST.get("fingerprint") or None
            patched = apply_patch(request.kb, file, caller, dry_run=checking, shown=shown)
    except Refusal as refusal:
        return respond(409 if isinstance(refusal, Conflict) else 422, problem=refusal)
    if patched.changeset:
        messages.success(request, patched.summary)
        return redirect("changeset", request.kb.name, patched.changeset.number)
    sides = {"removed": patched.fit.removed, "added": patched.fit.added}
    lines = [
        (side, " ".join(shorten(term, request.kb.prefixes) for term in quad if term))
        for side, quads in sides.items()
        for quad in quads[:_SHOWN]
    ]
    left_out = sum(map(len, sides.values())) - len(lines)
    return respond(
        summary=patched.summary, fingerprint=patched.fingerprint, lines=lines, left_out=left_out
    )
