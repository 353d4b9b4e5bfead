"""A question and its filters, as they stand in an address. So they survive reload and back."""

import re
from typing import Any

from django.http import Http404, QueryDict

from curation.forms.filters import WHERE, filter_from, filter_text, filters_in
from kbstore.queries import Snapshot
from kbstore.queries.numbers import (
    number_of_schema_term,
    schema_term_numbered,
)
from kbstore.queries.workbench.selections import Row, Selection
from kbstore.queries.workbench.shown import Shown
from narrower.errors import BadInput
from narrower.possibilities.dimensions import Dimension, dimensions, values_of
from narrower.possibilities.kinds import POSSIBLE_KINDS, Kind
from narrower.possibilities.reach import Reach
from narrower.rdf.filters import MOST_FILTERS, Filter

_NUMBER = re.compile(r"[0-9]{1,9}")
_MOST_NUMBERS = 900
_LONGEST_SEARCH = 200
_ANY = "any"
_WORDS = {"q": "text", "other_q": "other_text", "evidence": "evidence"}
"""The fields of a selection that are text, by their names in an address."""


def number_in(query: QueryDict, name: str, default: int = 0) -> int:
    return _number(name, query[name]) if query.get(name) else default


def text_in(query: QueryDict, name: str) -> str:
    return query.get(name, "").replace("\0", "").strip()[:_LONGEST_SEARCH]


def numbers_in(query: QueryDict, name: str) -> tuple[int, ...]:
    """The numbers in a parameter that is written as `3.14.15`."""
    return tuple(_number(name, part) for part in _parts(query, name))


def rows_in(query: QueryDict, name: str) -> tuple[Row, ...]:
    """The rows in a parameter that is written as `3-14.15-0`."""
    return tuple(row_from(name, part) for part in _parts(query, name))


def row_from(name: str, text: str) -> Row:
    first, _, second = text.partition("-")
    return _number(name, first), _number(name, second or "0")


def selection_in(store: Snapshot, query: QueryDict) -> Selection | None:
    """The selection that an address names, or None if it names no question."""
    dimension = _dimension_in(store, query)
    if dimension is None:
        return None
    vocabulary = dimension.vocabulary(store.schema)
    term = ""
    if query[dimension.noun] != _ANY:
        term = schema_term_numbered(store, number_in(query, dimension.noun))
        if not vocabulary.bit(term) & vocabulary.candidates:
            raise Http404
    stated = schema_term_numbered(store, number_in(query, "stated")) if query.get("stated") else ""
    if query.get("stated") and stated not in vocabulary:
        raise Http404
    if (kind := query.get("kind") or Kind.REFINEMENT) not in POSSIBLE_KINDS:
        raise BadInput(f"kind must be one of {', '.join(POSSIBLE_KINDS)}.")
    if (reach := query.get("reach")) and reach not in list(Reach):
        raise BadInput(f"reach must be one of {', '.join(Reach)}.")
    words: dict[str, Any] = {field: text_in(query, name) for name, field in _WORDS.items()}
    return Selection(
        term,
        dimension,
        Kind(kind),
        stated,
        Reach(reach) if reach else None,
        alike=numbers_in(query, "like"),
        among=0 if dimension.of_pairs else number_in(query, "among"),
        other=number_in(query, "other") if dimension.of_pairs else 0,
        **words,
    ).narrowed(*_released_filters(store, query), *filters_in(store, query))


def query_of(store: Snapshot, selection: Selection) -> str:
    """The reverse of `selection_in`."""
    return fields_of(store, selection).urlencode()


def fields_of(store: Snapshot, selection: Selection) -> QueryDict:
    """A selection's parameters, for the hidden fields of a form."""
    term, stated = selection.term, selection.stated
    under = selection.dimension.of_values and selection.dimension.predicate
    values = {
        selection.dimension.noun: number_of_schema_term(store, term) if term else _ANY,
        "under": under and number_of_schema_term(store, under),
        "kind": selection.kind is not Kind.REFINEMENT and selection.kind.value,
        "stated": stated and number_of_schema_term(store, stated),
        "reach": selection.reach,
        **{name: getattr(selection, field) for name, field in _WORDS.items()},
        "like": ".".join(map(str, selection.alike)),
        "among": selection.among,
        "other": selection.other,
    }
    query = QueryDict(mutable=True)
    query.update({name: str(value) for name, value in values.items() if value})
    query.setlist(WHERE, [filter_text(store, each) for each in selection.filters])
    return query


def shown_in(form: QueryDict, unticked: tuple[Row, ...] = ()) -> Shown:
    """What a form says that its page showed. `curate/shown.html` writes these fields."""
    return Shown(
        number_in(form, "expected"),
        form.get("fingerprint"),
        number_in(form, "seen") or None,
        as_votes_in(form),
        unticked,
    )


def as_votes_in(form: QueryDict) -> bool | None:
    return form["answers"] == "votes" if "answers" in form else None


def written(rows: tuple[Row, ...]) -> str:
    return ".".join(f"{first}-{second}" for first, second in rows)


def _dimension_in(store: Snapshot, query: QueryDict) -> Dimension | None:
    """The dimension that an address names. Values have their property: `value=12&under=3`."""
    if not query.get("value"):
        return next((each for each in dimensions() if query.get(each.noun)), None)
    predicate = schema_term_numbered(store, number_in(query, "under"))
    if predicate not in store.schema.properties or not store.schema.may_classify(predicate):
        raise Http404
    return values_of(predicate)


def _released_filters(store: Snapshot, query: QueryDict) -> list[Filter]:
    """The filters in an address of release 0.1.0: by class, by statement and by incoming link."""
    written = [f"~class~{number}" for number in numbers_in(query, "is")[:MOST_FILTERS]]
    for name, sign in (("has", ""), ("of", "-")):
        written += [f"{sign}{p}~value~{end}" for p, end in rows_in(query, name)[:MOST_FILTERS]]
    return [filter_from(store, text) for text in written]


def _parts(query: QueryDict, name: str) -> list[str]:
    parts = [part for part in query.get(name, "").split(".") if part]
    if len(parts) > _MOST_NUMBERS:
        raise BadInput(f"At most {_MOST_NUMBERS} can be picked one by one. Use a filter for more.")
    return parts


def _number(name: str, text: Any) -> int:
    if not _NUMBER.fullmatch(text):
        raise BadInput(f"{name} must be a number.")
    return int(text)
