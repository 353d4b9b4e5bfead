"""The downloads."""

from django.http.response import HttpResponseBase
from django.utils import timezone
from django.views.decorators.http import require_safe

from curation.downloads import download
from curation.forms.downloads import ExportForm, PatchDownloadForm
from curation.pages import Request, needs, page
from kbstore.archive import archive as archived
from kbstore.models import Changeset, KnowledgeBase, Role
from kbstore.queries.data import patches
from kbstore.queries.data.export import export as exported
from kbstore.queries.history.changesets import changeset_of
from narrower.rdf.writing import FORMATS


@require_safe
@needs(Role.VIEWER)
def export(request: Request) -> HttpResponseBase:
    kb, chosen = request.kb, ExportForm.chosen(request.GET)
    format, at = FORMATS[chosen["format"]], chosen["at"]
    name = kb.name + (f"-at-{at}" if at else "") + ("-inferred" if chosen["inferred"] else "")
    return download(exported(kb, **chosen), f"{name}.{format.extension}", format.media_type)


@require_safe
@needs(Role.VIEWER)
def patch(request: Request) -> HttpResponseBase:
    kb, chosen = request.kb, PatchDownloadForm.chosen(request.GET)
    format = patches.PATCH_FORMATS[chosen["format"]]
    since, until = chosen["since"], chosen["until"]
    if cause := patches.why_empty(kb, since, until):
        context = {"cause": cause, "changeset": _own_changes(kb, since)}
        return page(request, "data/empty_patch.html", context, status=422)
    span = f"since-{since}" if until is None else f"{since}-to-{until}"
    name = f"{kb.name}-{span}.{format.extension}"
    return download(patches.patch(kb, **chosen), name, format.media_type)


def _own_changes(kb: KnowledgeBase, number: int) -> Changeset | None:
    """The changeset, if it changed statements. Whoever asks for a patch since it may mean those."""
    changeset = changeset_of(kb, number)
    return changeset if number > 1 and (changeset.added or changeset.removed) else None


@require_safe
@needs(Role.ADMIN)
def archive(request: Request) -> HttpResponseBase:
    name = f"{request.kb.name}-{timezone.localdate()}.narrower.zip"
    return download(archived(request.kb), name, "application/zip")
