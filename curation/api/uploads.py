"""Sending files, as multipart forms. Each route answers 202 with the job that will read them."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from ninja import Field, Form, Router, Schema, Status, UploadedFile
from ninja.params.functions import File

from curation.api.access import Member, SiteAdmin
from curation.api.fields import BadField, Text, blamed_on
from curation.api.idempotency import IDEMPOTENT, api_caller
from curation.api.jobs import JobState
from curation.api.knowledge_bases import site_router
from curation.pages import Request
from kbstore.jobs.queue import Attachment, submit_once
from kbstore.models import Job, KnowledgeBase, Role
from kbstore.services.data.creation import check_name
from narrower.possibilities.profiles import Assumption

router = Router(tags=["Uploads"])

Many = list[UploadedFile]
# Pydantic keeps the name `schema` for itself.
_ONTOLOGY: Any = File(..., alias="schema", description="The ontology's files.")
_DATA: Any = File(...)
_TABLE: Any = File(None)
_CONTEXTS: Any = File([], description="A copy of each `context_url`, in the same order.")


class Reading(Schema):
    base: Text = Field("", description="What relative IRIs resolve against.")
    context_url: list[Annotated[Text, Field(pattern=":")]] = Field(
        [], description="Remote JSON-LD contexts, which are never fetched."
    )


class NewKnowledgeBase(Reading):
    name: Text
    title: Text = Field("", max_length=200)
    assume: Assumption = Assumption.SPECIFIC
    no_conditional: bool = Field(
        False, description="A property that needs a possible class is false, and does not wait."
    )
    strict: bool = Field(
        False, description="Fail, and not only warn, if the files seem to be the wrong ones."
    )


class Previewable(Reading):
    dry_run: bool = False
    fingerprint: Text = Field("", description="A dry run's. If it no longer holds, the job fails.")
    reason: Text = ""


class NewVersion(Previewable):
    plan: Literal["none", "auto"] = Field("none", description="Or send a `plan_table`.")
    direct: bool = False
    keep_others: bool = Field(
        False, description="Each file replaces its earlier version, or is added. The others stay."
    )
    replace: Text = Field("", description="The name of the one current file that these replace.")


class NewData(Previewable):
    assume: Assumption = Assumption.SPECIFIC
    replace: bool = Field(False, description="The files are a fresh export of all the data.")
    follow_plans: bool = Field(False, description="Apply the plans of earlier upgrades first.")
    ask_new: bool = Field(
        False, description="With `follow_plans`: ask new instances what the upgrades asked."
    )


# On the router that lists them, since all methods of a path must share one.
@site_router.post("/kbs", auth=SiteAdmin(), response={202: JobState}, openapi_extra=IDEMPOTENT)
def create_knowledge_base(
    request: Request,
    options: Form[NewKnowledgeBase],
    ontology: Many = _ONTOLOGY,
    data: Many = _DATA,
    possible: UploadedFile | None = _TABLE,
    context: Many = _CONTEXTS,
) -> Status[Job]:
    """Make a knowledge base from an ontology and data. This is for site admins.

    `possible` is a table of the triples that start as possible.
    """
    with blamed_on("name"):
        check_name(options.name)
    files = {"schema": ontology, "data": data, "possible": [possible] if possible else []}
    return _submit(request, Job.Kind.CREATE, None, options, files, context)


@router.post(
    "/versions", auth=Member(Role.ADMIN), response={202: JobState}, openapi_extra=IDEMPOTENT
)
def upload_version(
    request: Request,
    options: Form[NewVersion],
    ontology: Many = _ONTOLOGY,
    plan_table: UploadedFile | None = _TABLE,
    context: Many = _CONTEXTS,
) -> Status[Job]:
    """Upgrade to a new version of the ontology. With no plan, the data stays as it is."""
    if plan_table and options.plan == "auto":
        raise BadField("plan", "send either `plan=auto` or a `plan_table`.")
    files = {"schema": ontology, "plan": [plan_table] if plan_table else []}
    return _submit(request, Job.Kind.UPGRADE, request.kb, options, files, context)


@router.post("/data", auth=Member(Role.ADMIN), response={202: JobState}, openapi_extra=IDEMPOTENT)
def upload_data(
    request: Request, options: Form[NewData], data: Many = _DATA, context: Many = _CONTEXTS
) -> Status[Job]:
    """Add data or, with `replace`, refresh all of it and keep the curators' decisions."""
    return _submit(request, Job.Kind.ADD, request.kb, options, {"data": data}, context)


def _submit(
    request: Request,
    kind: Job.Kind,
    kb: KnowledgeBase | None,
    options: Reading,
    files: dict[str, Many],
    contexts: Many,
) -> Status[Job]:
    if len(contexts) != len(options.context_url):
        raise BadField("context", "send one file for each `context_url`.")
    _refuse_strays(request, options, files)
    copies = {url: [file] for url, file in zip(options.context_url, contexts, strict=True)}
    arguments = options.model_dump(mode="json", exclude={"context_url"})
    attached = _attached({**files, **copies})
    return Status(202, submit_once(kind, api_caller(request), kb, arguments, attached))


def _refuse_strays(request: Request, options: Reading, files: dict[str, Many]) -> None:
    """Refuse unknown fields, so that a misspelt `dry_run` cannot lead to the real thing."""
    for name in request.GET:
        raise BadField(name, "send it in the form, not in the address.")
    for name in request.POST.keys() - type(options).model_fields.keys():
        if request.POST[name]:
            raise BadField(name, "there is no such field, or it must be a file.")
    known = {"context", *("plan_table" if purpose == "plan" else purpose for purpose in files)}
    for name in request.FILES.keys() - known:
        raise BadField(name, f"no such file is taken. There are: {', '.join(sorted(known))}.")


def _attached(files: dict[str, Many]) -> Iterator[Attachment]:
    for purpose, uploads in files.items():
        for file in uploads:
            assert file.file is not None
            yield Attachment(purpose, file.name or purpose, file.file)
