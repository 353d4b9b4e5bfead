"""The Settings tab's forms."""

from typing import Any

from django import forms

from kbstore.models import KnowledgeBase, Role

MOST_VOTES = 20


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


class DeletionForm(forms.Form):
    name = forms.CharField(widget=forms.TextInput({"autocomplete": "off"}))

    def __init__(self, kb: KnowledgeBase, *args: Any) -> None:
        super().__init__(*args)
        self.kb = kb
        self.fields["name"].label = f"Type “{kb.name}” to confirm"

    def clean_name(self) -> None:
        if self.cleaned_data["name"] != self.kb.name:
            raise forms.ValidationError("That is not its short name. Nothing was deleted.")
