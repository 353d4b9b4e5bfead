"""What the history's pages are asked."""

from datetime import date, datetime, time
from typing import Any, Self

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import Http404, QueryDict
from django.utils import timezone

from curation.forms.parameters import check
from kbstore.models import Changeset
from kbstore.queries import Snapshot
from kbstore.queries.history.log import Filter
from kbstore.queries.numbers import (
    LARGEST_NUMBER,
    term_numbered,
)
from narrower.errors import BadInput
from narrower.rdf.terms import Term


def _number() -> forms.IntegerField:
    return forms.IntegerField(required=False, min_value=1, max_value=LARGEST_NUMBER)


def _day() -> forms.DateField:
    # At the calendar's very ends, a change of zone overflows.
    limits = [MinValueValidator(date(2, 1, 1)), MaxValueValidator(date(9998, 1, 1))]
    return forms.DateField(required=False, validators=limits)


class Parameters(forms.Form):
    """A query string. A malformed one is answered with 422, as in release 0.1.0."""

    @classmethod
    def read(cls, query: QueryDict) -> Self:
        check(form := cls(query), BadInput)
        return form

    def value(self, name: str) -> Any:
        return self.cleaned_data[name]

    def term_in(self, store: Snapshot, name: str) -> Term:
        """The term whose number the parameter gives, if it gives one."""
        if not (number := self.value(name)):
            return ""
        if term := term_numbered(store, number):
            return term
        raise Http404


class LogParameters(Parameters):
    author = forms.CharField(required=False, max_length=150)
    action = forms.ChoiceField(required=False, choices=Changeset.Action.choices)
    since = _day()
    until = _day()
    term = _number()
    instance = _number()
    before = _number()
    find = forms.CharField(required=False, max_length=200)

    def filter(self, store: Snapshot) -> Filter:
        since, until = (
            day and timezone.make_aware(datetime.combine(day, hour))
            for day, hour in ((self.value("since"), time.min), (self.value("until"), time.max))
        )
        about = (self.term_in(store, name) for name in ("term", "instance"))
        return Filter(self.value("author"), self.value("action"), since, until, *about)


class ChangesetParameters(Parameters):
    page = _number()
    step = _number()
    after = _number()
    terms_after = _number()
    whole = forms.BooleanField(required=False)


class StateParameters(Parameters):
    at = forms.CharField(required=False, max_length=40)
    page = _number()


class QueryParameters(Parameters):
    about = forms.CharField(required=False, max_length=2000)
    q = forms.CharField(required=False, strip=False)
    example = forms.CharField(required=False)
    page = _number()


class PatchForm(forms.Form):
    patch = forms.FileField(
        label="RDF Patch", help_text="From the Data tab of another copy, or from any other tool."
    )
    reason = forms.CharField(required=False, max_length=2000, help_text="For the history.")
