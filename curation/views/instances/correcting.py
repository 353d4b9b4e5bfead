"""Adding, retracting or replacing a statement, with a preview."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from curation.forms.corrections import CorrectionForm
from curation.forms.selections import number_in, text_in
from curation.pages import Request, caller_of, needs, page, policy_of
from curation.views.instances.browsing import name_at
from kbstore.confirmation import AlreadyDone
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.instances import pickers
from kbstore.queries.instances.effects import sections
from kbstore.queries.names import Name, Namer
from kbstore.services.curating import corrections
from narrower.corrections.correction import Correction
from narrower.errors import BadInput, Conflict, Refusal
from narrower.rdf.vocabulary import RDF

_PICKED = ("predicate", "object")


@needs(Role.CURATOR)
@require_http_methods(["GET", "HEAD", "POST"])
def correct(request: Request, number: int) -> HttpResponse:
    """Show the form for a correction, preview it, or make it.

    The query names the statement to retract (`s`, `p`, `o`), and whether to `replace` it.
    """
    policy_of(request).require_correct()
    with reading(request.kb) as store:
        name = name_at(store, number)
        numbers = [number_in(request.GET, key) for key in "spo"]
        old = [name_at(store, each) for each in numbers] if any(numbers) else []
    mode = "add" if not old else "replace" if "replace" in request.GET else "retract"
    form = CorrectionForm(request.POST or None, old[2].term if old else "")
    context: dict[str, Any] = {"name": name, "old": old, "mode": mode, "form": form}
    context["is_class"] = bool(old) and old[1].term == RDF.type
    if request.method != "POST":
        return page(request, "instances/correct.html", context)

    status = 200
    try:
        correction = _asked(form, mode, name, old)
        if correction and "confirm" in request.POST and (token := form.cleaned_data["token"]):
            return _apply(request, number, correction, token)
        if correction and request.htmx:
            context["preview"] = preview = corrections.preview(request.kb, correction)
            context["is_as_typed"] = not preview.effects.go_beyond(correction)
            with reading(request.kb) as store:
                context["sections"] = sections(store, preview.effects)
    except Refusal as refusal:
        context["refusal"], status = refusal, 409 if isinstance(refusal, Conflict) else 422
    if not request.htmx:
        with reading(request.kb) as store:
            chosen = {key: getattr(form, "cleaned_data", {}).get(key) for key in _PICKED}
            context["chosen"] = {key: [Namer(store).name(t)] for key, t in chosen.items() if t}
    return page(request, "instances/correct.html", context, part="preview", status=status)


def _asked(form: CorrectionForm, mode: str, name: Name, old: list[Name]) -> Correction | None:
    """The correction that the form asks for, or None until it says enough."""
    if not form.is_bound:
        return None
    form.check()
    given = form.cleaned_data
    retracted = (old[0].term, old[1].term, old[2].term) if old else None
    if mode == "retract":
        return Correction(retracted, None, given["keep"])
    subject, predicate = retracted[:2] if retracted else (name.term, given["predicate"])
    value = form.value(is_class=predicate == RDF.type)
    if not predicate or not value:
        return None
    return Correction(retracted, (subject, predicate, value), given["keep"])


def _apply(request: Request, number: int, correction: Correction, token: str) -> HttpResponse:
    try:
        changeset = corrections.correct(request.kb, correction, caller_of(request), shown=token)
    except AlreadyDone as repeat:
        messages.info(request, str(repeat))
        return redirect("instance", request.kb.name, number)
    if changeset:
        messages.success(request, f"{changeset.summary} (changeset {changeset.number}).")
    else:
        messages.info(request, "Nothing changed: that is stated already.")
    return redirect("instance", request.kb.name, number)


@needs(Role.CURATOR)
@require_safe
def options(request: Request, field: str) -> HttpResponse:
    """A picker's choices for the words in it."""
    text = text_in(request.GET, f"find_{field}")
    with reading(request.kb) as store:
        if field == "predicate":
            found = pickers.predicates(store, text, number_in(request.GET, "of"))
        elif field in ("passes", "along"):
            found = pickers.properties(store, text)
        elif field != "object":
            raise BadInput("There is no such field.")
        elif request.GET.get("predicate") == RDF.type:
            found = pickers.classes(store, text)
        else:
            found = pickers.instances(store, text)
    context = {"field": field, "options": found, "text": text, "picked": request.GET.get(field)}
    return render(request, "instances/picker.html#options", context)
