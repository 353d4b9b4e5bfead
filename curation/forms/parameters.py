"""Checking the parameters that our own pages send. Only one made by hand can be malformed."""

from typing import Any

from django import forms
from django.core.exceptions import BadRequest
from django.http import QueryDict


def check(form: forms.Form, refusal: type[Exception]) -> None:
    """Raise the refusal, which decides the response's status, for the first faulty parameter."""
    for name, errors in form.errors.items():
        raise refusal(f"The parameter {name} cannot be used. {errors[0]}")


def parameters(form: type[forms.Form], query: QueryDict) -> dict[str, Any]:
    """The checked values. A mistake is a bad request."""
    check(bound := form(query), BadRequest)
    return bound.cleaned_data
