"""What the Ontology tab asks for, but for the rows of a plan."""

from collections.abc import Sequence
from typing import Any

from django import forms

from curation.forms.uploads import SYNTAXES, FilesField, UploadForm, base_field
from narrower.changes.complex import DefinitionError, parse_definitions

_ALL, _MATCHING, _ONLY = "all", "matching", "only:"
_MOST_CHOICES = 12


class Browsing(forms.Form):
    q = forms.CharField(required=False, max_length=500)
    show = forms.CharField(required=False, max_length=500)
    move = forms.CharField(required=False, max_length=100)
    page = forms.IntegerField(required=False, min_value=1)
    of = forms.ChoiceField(
        required=False, choices=[(c, c) for c in ("classes", "properties", "concepts")]
    )
    under = forms.IntegerField(required=False, min_value=0, max_value=1 << 31)
    start = forms.IntegerField(required=False, min_value=0, max_value=1 << 31)
    job = forms.IntegerField(required=False, min_value=0, max_value=1 << 62)


class AboutDraft(forms.Form):
    draft = forms.IntegerField(min_value=1, max_value=1 << 62)


class FingerprintForm(forms.Form):
    """The fingerprint of what a page showed."""

    fingerprint = forms.CharField(required=False, max_length=100)


class NewVersionForm(UploadForm):
    schema = FilesField(label="New version", help_text=SYNTAXES)
    replaces = forms.ChoiceField(label="What it replaces", required=False, widget=forms.RadioSelect)
    base = base_field()

    def __init__(self, current: Sequence[str], *args: Any, **kwargs: Any) -> None:
        """`current` has the names of the files that can be replaced alone."""
        super().__init__(*args, **kwargs)
        several = current if len(current) > 1 else ()
        self.fields["replaces"].choices = [  # type: ignore[attr-defined]
            (
                _MATCHING,
                "Its earlier version, if there is one. The other files stay.",
            ),
            *(
                (f"{_ONLY}{name}", f"Only {name}")
                for name in dict.fromkeys(several[:_MOST_CHOICES])
            ),
            (_ALL, "The whole ontology"),
        ]
        self.initial["replaces"] = _MATCHING if several else _ALL

    def arguments(self) -> dict[str, Any]:
        arguments = super().arguments()
        chosen = arguments.pop("replaces") or _ALL
        name = chosen.removeprefix(_ONLY) if chosen.startswith(_ONLY) else ""
        return arguments | {"keep_others": chosen != _ALL, "replace": name}


class ImportForm(UploadForm, FingerprintForm):
    name = forms.CharField()
    schema = FilesField()


class DefinitionsForm(UploadForm):
    text = forms.CharField(
        label="Definitions",
        required=False,
        strip=False,
        max_length=100_000,
        widget=forms.Textarea({"rows": 22, "spellcheck": "false", "wrap": "off"}),
    )
    old_version = forms.ChoiceField(label="From", required=False)
    new_version = forms.ChoiceField(label="To", required=False)
    old = forms.FileField(label="Older file", required=False)
    new = forms.FileField(label="Newer file", required=False)

    mistake: DefinitionError | None = None

    def __init__(self, versions: Sequence[tuple[str, str]], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("old_version", "new_version"):
            self.fields[name].choices = versions  # type: ignore[attr-defined]

    def clean_text(self) -> str:
        text: str = self.cleaned_data["text"].replace("\r\n", "\n")
        try:
            parse_definitions(text)
        except DefinitionError as mistake:
            self.mistake = mistake
            place = f"Line {mistake.line}, column {mistake.column}"
            raise forms.ValidationError(f"{place}: {mistake.problem}") from None
        return text

    def has_two_sides(self) -> bool:
        """Whether it names two things to compare. If not, it says so."""
        given = self.cleaned_data
        versions = {given["old_version"], given["new_version"]} - {""}
        if bool(given["old"]) != bool(given["new"]):
            self.add_error("new" if given["old"] else "old", "Choose both files, or neither.")
        elif not given["old"] and len(versions) < 2:
            self.add_error(None, "Choose two different versions, or two files.")
        return not self.errors
