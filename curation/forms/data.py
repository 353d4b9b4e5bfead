"""Bringing data and filled-in worksheets to a knowledge base."""

from typing import Any

from django import forms

from curation.forms.uploads import SYNTAXES, FilesField, UploadForm, assume_field, base_field
from narrower.errors import BadInput
from narrower.tables.advice import LONGEST_NAME, adviser_name


class LoadForm(UploadForm):
    data = FilesField(label="Data files", help_text=SYNTAXES)  # type: ignore[assignment]
    mode = forms.ChoiceField(
        label="What are they?",
        choices=[
            ("add", "More data: add it to what is here"),
            ("replace", "A fresh export of all the data: replace it, and keep curators' decisions"),
        ],
        initial="add",
        widget=forms.RadioSelect,
    )
    follow_plans = forms.BooleanField(
        label="Apply the plans of earlier upgrades to it",
        required=False,
        initial=True,
        help_text="Needed as long as the system that it comes from uses the old terms.",
    )
    ask_new = forms.BooleanField(
        label="Ask about new instances as the upgrades asked about the others",
        required=False,
        initial=True,
        help_text="For instances that were catalogued under the old version. It needs the plans.",
    )
    assume = assume_field("How specific is what is new?")
    base = base_field()

    def arguments(self) -> dict[str, Any]:
        arguments = super().arguments()
        replace = arguments.pop("mode") == "replace"
        return arguments | {
            "replace": replace,
            "ask_new": arguments["ask_new"] and arguments["follow_plans"],
        }

    def initial_from(self, arguments: dict[str, Any]) -> dict[str, Any]:
        return arguments | {"mode": "replace" if arguments.get("replace") else "add"}


class FilledWorksheetForm(forms.Form):
    worksheet = forms.FileField(
        label="Filled-in worksheet",
        help_text="All its decisions are taken or, if one of them conflicts, none.",
    )


class AdviceForm(forms.Form):
    name = forms.CharField(
        label="The tool\u2019s name",
        max_length=LONGEST_NAME,
        help_text="Curators see it as the reason. Earlier advice of this name is replaced.",
    )
    table = forms.FileField(
        label="Its scores",
        help_text="A table with the columns subject, predicate, object and score (0 to 1).",
    )

    def clean_name(self) -> str:
        try:
            return adviser_name(self.cleaned_data["name"])
        except BadInput as error:
            raise forms.ValidationError(str(error)) from None
