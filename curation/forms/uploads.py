"""Forms whose files go to a job."""

from collections.abc import Iterator
from typing import Any

from django import forms

from kbstore.jobs.queue import Attachment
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
    """Each file field's name is the purpose of its files in the job."""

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
        label="Triples that are possible already",
        required=False,
        help_text="A table with the columns subject, predicate and object.",
    )
    base = base_field()

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        try:
            check_name(name)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None
        return name


class ContextForm(UploadForm):
    context = forms.FileField(label="A copy of that context")
