"""The settings page for propagation rules."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from curation.forms.corrections import RuleForm
from curation.pages import Request, caller_of, needs, page
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.names import Namer
from kbstore.queries.rules import described, presets_on_offer, settled_by_rules
from kbstore.services.ontology import rules as service
from narrower.errors import Conflict, Refusal
from narrower.text import counted


@needs(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def rules(request: Request) -> HttpResponse:
    status = 200
    if request.method == "POST":
        try:
            messages.success(request, _change(request))
            return redirect("rules", request.kb.name)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            status = 409 if isinstance(refusal, Conflict) else 422
    form = RuleForm(request.POST)
    form.full_clean()
    typed = form.cleaned_data
    with reading(request.kb) as store:
        name = Namer(store).name
        context = {
            "typed": typed,
            "chosen": {key: [name(typed[key])] for key in ("passes", "along") if typed.get(key)},
            "rules": described(store),
            "presets": presets_on_offer(store),
            "settled": settled_by_rules(store),
        }
    return page(request, "settings/rules.html", context, status=status)


def _change(request: Request) -> str:
    kb, posted, caller = request.kb, request.POST, caller_of(request)
    if "remove" in posted:
        service.remove_rule(kb, posted["remove"], caller)
        return f"Removed {posted['remove']}."
    if "preset" in posted:
        added = len(service.add_preset(kb, posted["preset"], caller))
    else:
        added = service.add_rule(kb, RuleForm(posted).rule(), caller)
    return f"Added {counted(int(added), 'rule')}." if added else "That is there already."
