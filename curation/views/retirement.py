"""The settings page for the properties with which a publisher retires terms."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from curation.forms.selections import text_in
from curation.pages import Request, needs, page
from kbstore.models import Role
from kbstore.services.ontology.signs import set_sign
from narrower.errors import BadInput
from narrower.rdf.names import parse_term, shorten
from narrower.rdf.terms import value_of
from narrower.schema.deprecation import Sign, meaning

_MEANINGS = {
    Sign.REPLACED_BY: "The term is replaced by the value",
    Sign.REPLACES: "The term replaces the value",
    Sign.CONSIDER: "The value is a successor that a person may choose",
    Sign.DEPRECATED: "The term is deprecated, unless the value is false",
    Sign.ALIAS_OF: "The term is an alias of the value",
    Sign.ADVICE: "The value is advice to show",
}


@needs(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def retirement(request: Request) -> HttpResponse:
    kb, context, status = request.kb, dict[str, object](), 200
    if request.method == "POST":
        typed, chosen = text_in(request.POST, "property"), request.POST.get("meaning")
        try:
            set_sign(kb, parse_term(typed.strip(), kb.prefixes), chosen)
        except BadInput as refusal:
            context, status = {"refusal": refusal, "typed": typed, "chosen": chosen}, 422
        else:
            messages.success(request, "Saved. It holds from the next upgrade on.")
            return redirect("settings-retirement", kb.name)
    context["added"] = [
        (term, shorten(term, kb.prefixes), _MEANINGS[Sign(sign)]) for term, sign in kb.signs.items()
    ]
    context["meanings"] = [
        (sign, text, [value_of(term) for term in meaning(sign)]) for sign, text in _MEANINGS.items()
    ]
    return page(request, "settings/retirement.html", context, status=status)
