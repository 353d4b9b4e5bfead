"""Outside advice: taking a tool's table of scores, and withdrawing it."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from curation.forms.data import AdviceForm
from curation.pages import Request, caller_of, needs
from curation.serving.incoming import on_disk
from curation.views.data.tab import data_page
from kbstore.jobs import queue
from kbstore.jobs.sizes import is_large_file
from kbstore.models import Job, Role
from kbstore.services.curating.advice import advise, withdraw
from narrower.errors import Refusal


@require_POST
@needs(Role.ADMIN)
def upload(request: Request) -> HttpResponse:
    form = AdviceForm(request.POST, request.FILES)
    if not form.is_valid():
        return data_page(request, advice=form)
    kb, caller = request.kb, caller_of(request)
    name, table = form.cleaned_data["name"], form.cleaned_data["table"]
    if is_large_file(table.size):
        files = [queue.Attachment("advice", table.name, table)]
        job = queue.submit_once(Job.Kind.ADVISE, caller, kb, {"name": name}, files)
        return redirect("job", job.pk)
    try:
        with on_disk(table) as file:
            advised = advise(kb, name, file, caller)
    except Refusal as refusal:
        form.add_error("table", str(refusal))
        return data_page(request, advice=form)
    (messages.warning if advised.left_out else messages.success)(request, advised.summary)
    return redirect("data", kb.name)


@require_POST
@needs(Role.ADMIN)
def remove(request: Request) -> HttpResponse:
    name = request.POST.get("name", "")
    try:
        withdraw(request.kb, name, caller_of(request))
    except Refusal as refusal:
        messages.warning(request, str(refusal))
    else:
        messages.success(request, f"Withdrew the advice of “{name}”.")
    return redirect("data", request.kb.name)
