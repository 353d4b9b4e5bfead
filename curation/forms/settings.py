"""The Settings tab's forms."""

import re
from typing import Any, Self

from django import forms

from kbstore.models import KnowledgeBase, Role
from kbstore.queries.records.pictures import allowed_hosts, hosts_in
from narrower.errors import BadInput

MOST_VOTES = 20
_LANGUAGE_TAG = re.compile(r"[a-z]{2,3}(-[a-z0-9]{1,8})*")


class InvitationForm(forms.Form):
    recipient = forms.CharField(
        label="Who it is for", max_length=200, help_text="A reminder for you. Nothing is sent."
    )
    role = forms.ChoiceField(choices=Role.choices, initial=Role.CURATOR)


class RoleForm(forms.Form):
    role = forms.ChoiceField(choices=Role.choices)


class GeneralForm(forms.Form):
    title = forms.CharField(
        max_length=200, required=False, help_text="What people see. Addresses keep the short name."
    )
    votes_needed = forms.IntegerField(
        label="Votes needed for a decision",
        min_value=1,
        max_value=MOST_VOTES,
        help_text="More than 1 is crowd mode: a decision applies once that many curators agree, "
        "and a disagreement goes to the reviewers. Lowering it applies the votes that are then "
        "enough.",
    )
    language = forms.CharField(
        label="Language of labels",
        max_length=35,
        required=False,
        help_text="A tag such as de or pt-BR. Each person sees labels in the languages that their "
        "browser asks for, and in this one where there are none. The history is written in it.",
    )
    picture_hosts = forms.CharField(
        label="Show pictures from these hosts",
        required=False,
        max_length=5_000,
        widget=forms.Textarea({"rows": 3, "spellcheck": "false"}),
        help_text="One on each line, such as images.example.org or *.example.org. Each person's "
        "browser fetches the pictures, so a host learns their address and what they look at.",
    )

    @classmethod
    def of(cls, kb: KnowledgeBase) -> Self:
        stored = {name: getattr(kb, name) for name in cls.base_fields}
        return cls(initial=stored | {"picture_hosts": "\n".join(allowed_hosts(kb))})

    def clean_picture_hosts(self) -> list[str]:
        try:
            return hosts_in(self.cleaned_data["picture_hosts"])
        except BadInput as refusal:
            raise forms.ValidationError(str(refusal)) from None

    def clean_language(self) -> str:
        tag: str = self.cleaned_data["language"].lower().replace("_", "-")
        if tag and not _LANGUAGE_TAG.fullmatch(tag):
            raise forms.ValidationError("That is not a language tag. German is de, for example.")
        return tag


class DeletionForm(forms.Form):
    name = forms.CharField(widget=forms.TextInput({"autocomplete": "off"}))

    def __init__(self, kb: KnowledgeBase, *args: Any) -> None:
        super().__init__(*args)
        self.kb = kb
        self.fields["name"].label = f"Type “{kb.name}” to confirm"

    def clean_name(self) -> None:
        if self.cleaned_data["name"] != self.kb.name:
            raise forms.ValidationError("That is not its short name. Nothing was deleted.")


class ValueChoiceForm(forms.Form):
    property = forms.IntegerField(min_value=0)
    choice = forms.ChoiceField(choices=[(c, c) for c in ("refine", "ignore", "replace", "keep")])
