"""The settings page for classifying properties."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from curation.forms.parameters import parameters
from curation.forms.settings import ValueChoiceForm
from curation.pages import Request, caller_of, needs, page
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.names import Namer
from kbstore.queries.numbers import schema_term_numbered
from kbstore.queries.values import classifying_properties
from kbstore.services.ontology.values import set_values

_CHOICES = {
    "refine": ({"refine": True}, "The values of “{}” are refined again."),
    "ignore": ({"refine": False}, "“{}” is turned off. Its refinements are kept for later."),
    "replace": ({"replace_broader": True}, "An accepted value of “{}” now replaces broader ones."),
    "keep": ({"replace_broader": False}, "An accepted value of “{}” now leaves broader ones."),
}


@needs(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def values(request: Request) -> HttpResponse:
    if request.method == "POST":
        _change(request)
        return redirect("settings-values", request.kb.name)
    with reading(request.kb) as store:
        context = {
            "properties": classifying_properties(store),
            "knows_concepts": store.schema.axioms.knows_concepts,
        }
    return page(request, "settings/values.html", context)


def _change(request: Request) -> None:
    """Set the one choice that a button names, so that a stale page cannot put another back."""
    asked = parameters(ValueChoiceForm, request.POST)
    with reading(request.kb) as store:
        term = schema_term_numbered(store, asked["property"])
        label = term and Namer(store).label(term)
    if not term:
        messages.error(request, "That property has been renamed or removed. Nothing was changed.")
        return
    choice, done = _CHOICES[asked["choice"]]
    set_values(request.kb, term, caller_of(request), **choice)
    messages.success(request, done.format(label))
