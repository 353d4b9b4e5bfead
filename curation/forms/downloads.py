"""What to download. These forms are sent with GET, so an address can be kept and used again."""

from collections.abc import Mapping
from typing import Any

from django import forms

from kbstore.queries.data.patches import PATCH_FORMATS
from narrower.errors import BadInput
from narrower.possibilities.listing_filter import ListingFilter
from narrower.possibilities.reach import Reach
from narrower.rdf.names import parse_term
from narrower.rdf.writing import FORMATS


class DownloadForm(forms.Form):
    """A form for a download. What its address leaves out has the field's initial value."""

    use_required_attribute = False

    @classmethod
    def chosen(cls, parameters: Any) -> dict[str, Any]:
        defaults = {name: field.initial for name, field in cls.base_fields.items()}
        form = cls({**defaults, **parameters.dict()})
        if not form.is_valid():
            faults = (f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items())
            raise BadInput(" ".join(faults))
        return form.cleaned_data


class ExportForm(DownloadForm):
    format = forms.ChoiceField(
        label="Syntax", choices=[(f.name, f.label) for f in FORMATS.values()], initial="ttl"
    )
    at = forms.IntegerField(
        label="As at changeset",
        min_value=1,
        required=False,
        widget=forms.NumberInput({"placeholder": "latest"}),
    )
    inferred = forms.BooleanField(label="Include inferred statements", required=False)


class PatchDownloadForm(DownloadForm):
    since = forms.IntegerField(label="Since changeset", min_value=1, initial=1)
    until = forms.IntegerField(label="Up to changeset", min_value=1, required=False)
    format = forms.ChoiceField(
        label="Language",
        choices=[(name, format.label) for name, format in PATCH_FORMATS.items()],
        initial="sparql",
    )


class WorksheetForm(DownloadForm):
    format = forms.ChoiceField(
        label="File type",
        choices=[("xlsx", "Excel (XLSX)"), ("csv", "CSV"), ("tsv", "TSV")],
        initial="xlsx",
    )
    top = forms.IntegerField(
        label="Best for each instance, link or value",
        min_value=1,
        max_value=1_000_000,
        required=False,
        widget=forms.NumberInput({"placeholder": "all"}),
    )
    reach = forms.ChoiceField(
        label="Refinements",
        choices=[
            ("", "All"),
            (Reach.NARROWER, "Narrower than what is stated"),
            (Reach.SIBLING, "Only the long shots"),
        ],
        required=False,
    )
    predicate = forms.CharField(
        label="Only this property",
        max_length=2000,
        required=False,
        widget=forms.TextInput({"placeholder": "dct:subject, or rdf:type for classes"}),
    )
    object = forms.CharField(
        label="Only this class, value or other end", max_length=2000, required=False
    )

    @staticmethod
    def listing_filter(chosen: dict[str, Any], prefixes: Mapping[str, str]) -> ListingFilter:
        given = chosen["predicate"], chosen["object"]
        terms = (parse_term(text, prefixes) if text else None for text in given)
        return ListingFilter.checked("refinement", chosen["reach"] or None, *terms)
