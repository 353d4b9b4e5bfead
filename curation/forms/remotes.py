"""The address of a SPARQL store, and how to sign in to it."""

from typing import Any

from django import forms

from kbstore.models import KnowledgeBase
from kbstore.services.remote.connections import with_kept_secret
from narrower.errors import BadInput
from narrower.remote.endpoint import Endpoint

_LONGEST = 2_000


class RemoteForm(forms.Form):
    query = forms.CharField(
        label="Address for queries",
        max_length=_LONGEST,
        help_text="The store\u2019s SPARQL endpoint.",
    )
    update = forms.CharField(
        label="Address for updates",
        max_length=_LONGEST,
        required=False,
        help_text="Without it, data can be pulled but not pushed.",
    )
    graph = forms.CharField(
        max_length=_LONGEST,
        required=False,
        help_text="The IRI of the graph that holds the data. Without it, all graphs do.",
    )
    user = forms.CharField(
        label="User name",
        max_length=200,
        required=False,
        widget=forms.TextInput({"autocomplete": "off"}),
    )
    secret = forms.CharField(
        label="Password or token",
        max_length=10_000,
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="Without a user name, it is sent as a bearer token.",
    )
    timeout = forms.FloatField(
        label="Seconds that the store may stay silent",
        min_value=1,
        max_value=86_400,
        required=False,
        initial=Endpoint.timeout,
    )
    prefix = "store"
    endpoint: Endpoint

    def __init__(self, *args: Any, kb: KnowledgeBase | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._kb, self.use_required_attribute = kb, kb is not None
        if self.initial.get("has_secret"):
            self.fields[
                "secret"
            ].help_text = (
                "One is stored. Leave this empty to keep it, unless an address or the user changes."
            )

    def clean(self) -> None:
        if self.errors:
            return
        self.endpoint = Endpoint(**{name: v for name, v in self.cleaned_data.items() if v})
        if self._kb:
            self.endpoint = with_kept_secret(self._kb, self.endpoint)
        try:
            self.endpoint.check()
        except BadInput as error:
            raise forms.ValidationError(str(error)) from None
