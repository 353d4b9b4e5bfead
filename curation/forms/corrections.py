"""A correction, and a rule, as their pages put them together."""

from typing import Any

from django import forms
from django.core.validators import RegexValidator

from narrower.errors import BadInput
from narrower.propagation.rules import Rule
from narrower.rdf.grammar import LANGUAGE
from narrower.rdf.names import parse_term
from narrower.rdf.paths import Step
from narrower.rdf.terms import Term, datatype_of, is_literal, language_of, literal, value_of
from narrower.rdf.vocabulary import XSD

_DATATYPES = {
    XSD.string: "Text",
    XSD.integer: "Whole number",
    XSD.decimal: "Decimal number",
    XSD.boolean: "True or false",
    XSD.date: "Date",
    XSD.dateTime: "Date and time",
    XSD.gYear: "Year",
    XSD.anyURI: "Address",
}


class TermField(forms.CharField):
    """What a picker sends: a term in N-Triples syntax."""

    def to_python(self, value: Any) -> Term:
        text = super().to_python(value)
        try:
            return parse_term(text, {}) if text else ""
        except BadInput as refusal:
            raise forms.ValidationError(str(refusal)) from None


class CorrectionForm(forms.Form):
    predicate = TermField(required=False)
    kind = forms.ChoiceField(choices=[("resource", ""), ("literal", "")], required=False)
    object = TermField(required=False)
    text = forms.CharField(required=False, widget=forms.Textarea(attrs={"rows": 3}))
    language = forms.CharField(
        required=False,
        validators=[RegexValidator(f"^{LANGUAGE}$", "A language is written like en or de-CH.")],
        widget=forms.TextInput(attrs={"placeholder": "en", "size": 8}),
    )
    datatype = forms.ChoiceField(required=False)
    keep = forms.BooleanField(required=False)
    token = forms.CharField(required=False)

    def __init__(self, data: Any, old: Term = "") -> None:
        """A literal that is to be replaced is where the new one starts from."""
        initial, datatypes = {"kind": "resource"}, dict(_DATATYPES)
        if is_literal(old):
            initial = {"kind": "literal", "text": value_of(old), "language": language_of(old)}
            if not language_of(old):
                initial["datatype"] = datatype_of(old)
                datatypes.setdefault(datatype_of(old), value_of(datatype_of(old)))
        super().__init__(data, initial=initial)
        field = self.fields["datatype"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = list(datatypes.items())

    def check(self) -> None:
        for errors in self.errors.values():
            raise BadInput(str(errors[0]))

    def value(self, *, is_class: bool) -> Term:
        """The term that the form gives as the object, or the empty string until it has one."""
        given = self.cleaned_data
        if is_class or given["kind"] != "literal":
            return str(given["object"])
        text, datatype = given["text"].replace("\r\n", "\n"), given["datatype"] or XSD.string
        if given["language"] and datatype != XSD.string:
            raise BadInput("Only text can have a language.")
        return text and literal(text, datatype=datatype, language=given["language"])


class RuleForm(forms.Form):
    passes = TermField(error_messages={"required": "Choose the property that is passed on."})
    along = TermField(error_messages={"required": "Choose the property that it passes along."})
    passes_backwards = forms.BooleanField(required=False)
    along_backwards = forms.BooleanField(required=False)
    name = forms.CharField(required=False, max_length=60)

    def rule(self) -> Rule:
        for errors in self.errors.values():
            raise BadInput(str(errors[0]))
        given = self.cleaned_data
        passes, along = (Step(given[key], given[f"{key}_backwards"]) for key in ("passes", "along"))
        return Rule(passes, along, given["name"])
