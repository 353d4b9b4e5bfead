"""Forms whose files go to a job."""

from collections.abc import Iterator
from typing import Any, Self

from django import forms
from django.utils.html import format_html

from curation.pages import Request
from kbstore.jobs import live
from kbstore.jobs.queue import Attachment
from kbstore.models import Job
from kbstore.queries.jobs import stopped
from kbstore.services.data.creation import check_name
from narrower.errors import Refusal
from narrower.possibilities.profiles import Assumption

SYNTAXES = "Turtle, RDF/XML, JSON-LD, N-Triples, N-Quads, TriG, N3, TriX or OBO; zipped or not."


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [file for upload in data or [None] if (file := clean_one(upload, initial))]


class UploadForm(forms.Form):
    """A form whose files go to a job. Each file field's name is the purpose of its files there."""

    files_of: Job | None = None
    """The job whose files stand in for those that are not chosen anew."""

    def as_for(self, job: Job | None) -> Self:
        """Fill it in as it was for a job that failed or was cancelled, which has kept its files."""
        if job is None or live.current(job).unfinished:
            return self
        self.initial = self.initial_from(job.arguments)
        uploads = [] if job.arguments.get("swapped") else list(job.uploads.order_by("id"))
        for name, field in self.fields.items():
            if kept := ", ".join(upload.name for upload in uploads if upload.purpose == name):
                self.files_of, field.required = job, False
                field.help_text = format_html("Leave this empty to keep {}.", kept)
        return self

    def initial_from(self, arguments: dict[str, Any]) -> dict[str, Any]:
        """The reverse of `arguments`."""
        return arguments

    def attachments(self) -> Iterator[Attachment]:
        for name, field in self.fields.items():
            if isinstance(field, forms.FileField) and (files := self.cleaned_data[name]):
                for file in files if isinstance(files, list) else [files]:
                    yield Attachment(name, file.name, file)

    def arguments(self) -> dict[str, Any]:
        return {
            name: self.cleaned_data[name]
            for name, field in self.fields.items()
            if not isinstance(field, forms.FileField)
        }


def stopped_job(request: Request, kind: Job.Kind) -> Job | None:
    """The job that the address names, from whose page the user has gone back to its form."""
    kb = None if kind == Job.Kind.CREATE else request.kb
    number = request.GET.get("job", "")
    is_number = number.isascii() and number.isdecimal() and len(number) < 10
    return stopped(request.user, kb, kind, int(number)) if is_number else None


def assume_field(label: str) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=label,
        choices=[
            (Assumption.SPECIFIC, "As specific as it can be: suggest only what later versions add"),
            (Assumption.OPEN, "Not known: suggest everything that the ontology allows"),
        ],
        initial=Assumption.SPECIFIC,
        widget=forms.RadioSelect,
    )


def base_field() -> forms.CharField:
    return forms.CharField(
        label="Base IRI", required=False, help_text="Only for files that have relative IRIs."
    )


class CreateForm(UploadForm):
    title = forms.CharField(max_length=200, required=False, help_text="What people see.")
    name = forms.CharField(
        label="Short name",
        max_length=60,
        help_text="For addresses and commands: letters, digits and hyphens.",
    )
    schema = FilesField(
        label="Ontology", help_text=f"The version that the data follows today. {SYNTAXES}"
    )
    data = FilesField(help_text="One file or several.")  # type: ignore[assignment]
    assume = assume_field("How specific is the data now?")
    possible = forms.FileField(
        label="Statements that are possible already",
        required=False,
        help_text="A table with the columns subject, predicate and object.",
    )
    no_conditional = forms.BooleanField(
        label="Never suggest a property that needs a class which is only possible",
        required=False,
        help_text="Otherwise it waits for that class, as in “drives, if Adult”.",
    )
    base = base_field()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # The chosen files then stay in the form when it comes back with an error.
        for name in ("schema", "data", "possible"):
            self.fields[name].widget.attrs["hx-preserve"] = "true"

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        try:
            check_name(name)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None
        return name


class ContextForm(UploadForm):
    context = forms.FileField(label="A copy of that context")
