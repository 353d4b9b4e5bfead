"""A question and its filters, as they stand in an address. So they survive reload and back."""

import re
from typing import Any

from django.http import Http404, QueryDict

from kbstore.queries import Snapshot
from kbstore.queries.numbers import (
    number_of_schema_term,
    schema_term_numbered,
)
from kbstore.queries.workbench.selections import Row, Selection
from kbstore.queries.workbench.shown import Shown
from narrower.errors import BadInput
from narrower.possibilities.dimensions import dimensions
from narrower.possibilities.kinds import Kind

_NUMBER = re.compile(r"[0-9]{1,9}")
_MOST_FILTERS = 20
_MOST_NUMBERS = 900
_LONGEST_SEARCH = 200


def number_in(query: QueryDict, name: str, default: int = 0) -> int:
    return _number(name, query[name]) if query.get(name) else default


def text_in(query: QueryDict, name: str) -> str:
    return query.get(name, "").replace("\0", "").strip()[:_LONGEST_SEARCH]


def numbers_in(query: QueryDict, name: str) -> tuple[int, ...]:
    """Written as `3.14.15`."""
    return tuple(_number(name, part) for part in _parts(query, name))


def rows_in(query: QueryDict, name: str) -> tuple[Row, ...]:
    """Written as `3-14.15-0`."""
    return tuple(row_from(name, part) for part in _parts(query, name))


def row_from(name: str, text: str) -> Row:
    first, _, second = text.partition("-")
    return _number(name, first), _number(name, second or "0")


def selection_in(store: Snapshot, query: QueryDict) -> Selection | None:
    """None if the address names no question."""
    dimension = next((each for each in dimensions(store.schema) if query.get(each.noun)), None)
    if dimension is None:
        return None
    term = schema_term_numbered(store, number_in(query, dimension.noun))
    vocabulary = dimension.vocabulary(store.schema)
    if not vocabulary.bit(term) & vocabulary.candidates:
        raise Http404
    if (kind := query.get("kind") or Kind.REFINEMENT) not in list(Kind):
        raise BadInput(f"kind must be one of {', '.join(Kind)}.")
    return Selection(
        term,
        dimension,
        Kind(kind),
        classes=numbers_in(query, "is")[:_MOST_FILTERS],
        values=rows_in(query, "has")[:_MOST_FILTERS],
        incoming=rows_in(query, "of")[:_MOST_FILTERS],
        text=text_in(query, "q"),
        alike=numbers_in(query, "like"),
        among=0 if dimension.of_pairs else number_in(query, "among"),
        other=number_in(query, "other") if dimension.of_pairs else 0,
        other_text=text_in(query, "other_q"),
    )


def query_of(store: Snapshot, selection: Selection) -> str:
    """The reverse of `selection_in`."""
    number = number_of_schema_term(store, selection.term)
    values = {
        selection.dimension.noun: number,
        "kind": selection.kind is not Kind.REFINEMENT and selection.kind.value,
        "is": ".".join(map(str, selection.classes)),
        "has": written(selection.values),
        "of": written(selection.incoming),
        "q": selection.text,
        "like": ".".join(map(str, selection.alike)),
        "among": selection.among,
        "other": selection.other,
        "other_q": selection.other_text,
    }
    query = QueryDict(mutable=True)
    query.update({name: str(value) for name, value in values.items() if value})
    return query.urlencode()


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


def _parts(query: QueryDict, name: str) -> list[str]:
    parts = [part for part in query.get(name, "").split(".") if part]
    if len(parts) > _MOST_NUMBERS:
        raise BadInput(f"At most {_MOST_NUMBERS} can be picked one by one. Use a filter for more.")
    return parts


def _number(name: str, text: Any) -> int:
    if not _NUMBER.fullmatch(text):
        raise BadInput(f"{name} must be a number.")
    return int(text)
