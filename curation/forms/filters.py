"""Filters as they stand in an address, such as `where=not.-12.14~words~albumen`.

That is: `not.` for absence, `other.` for a pair's other end, the numbers of the path's predicates
with `-` before a step backwards, the test, and the words or the number of the term to look for.
"""

import re

from django.http import QueryDict

from kbstore.queries import Snapshot
from kbstore.queries.numbers import number_of_term, schema_term_numbered, term_numbered
from narrower.errors import BadInput
from narrower.rdf.filters import MOST_FILTERS, Filter, Test
from narrower.rdf.paths import Path, Step
from narrower.rdf.terms import Term

WHERE = "where"
NEW_TESTS = {
    "with": ("contains the words", Test.WORDS, False),
    "without": ("does not contain the words", Test.WORDS, True),
    "present": ("is present", Test.EXISTS, False),
    "absent": ("is absent", Test.EXISTS, True),
}
"""What a form offers: its words, the test, and whether the filter is by absence."""

_STEP = "-?[0-9]{1,9}"
_FILTER = re.compile(
    rf"(not\.)?(other\.)?({_STEP}(?:\.{_STEP})?)?~({'|'.join(Test)})~([^\0]{{0,200}})"
)
_NUMBER = re.compile("[0-9]{1,9}")


def filters_in(store: Snapshot, query: QueryDict) -> list[Filter]:
    written = [text for text in query.getlist(WHERE) if text]
    if "new_test" in query:
        written.append(_written_in_form(query))
    if len(written) > MOST_FILTERS:
        raise BadInput(f"At most {MOST_FILTERS} filters can hold at once.")
    return [filter_from(store, text) for text in written]


def filter_from(store: Snapshot, text: str) -> Filter:
    if not (match := _FILTER.fullmatch(text)):
        raise BadInput(f"The address has a filter that cannot be read: {text[:100]}")
    absent, of_other, path, test, operand = match.groups("")
    steps = (Step(_term(store, s.lstrip("-")), s.startswith("-")) for s in path.split(".") if s)
    if test in (Test.VALUE, Test.CLASS):
        operand = _term(store, operand)
    return Filter(Path.of(*steps), Test(test), operand, bool(absent), bool(of_other))


def filter_text(store: Snapshot, filter_: Filter) -> str:
    """The reverse of `filter_from`."""
    is_term = filter_.test in (Test.VALUE, Test.CLASS)
    operand = number_of_term(store, filter_.operand) if is_term else filter_.operand
    return f"{'not.' * filter_.absent}{path_text(store, filter_)}~{filter_.test}~{operand}"


def path_text(store: Snapshot, filter_: Filter) -> str:
    steps = (
        f"{'-' * inverse}{number_of_term(store, each)}" for each, inverse in filter_.path.steps
    )
    return "other." * filter_.of_other + ".".join(steps)


def _written_in_form(query: QueryDict) -> str:
    """The filter that someone has put together under "Write a filter"."""
    if (chosen := NEW_TESTS.get(query.get("new_test", ""))) is None:
        raise BadInput(f"new_test must be one of {', '.join(NEW_TESTS)}.")
    _, test, absent = chosen
    words = " ".join(query.get("new_words", "").split()) if test is Test.WORDS else ""
    return f"{'not.' * absent}{query.get('new_path', '')}~{test}~{words}"


def _term(store: Snapshot, number: str) -> Term:
    term = _NUMBER.fullmatch(number) and (
        schema_term_numbered(store, int(number)) or term_numbered(store, int(number))
    )
    if not term:
        raise BadInput(f"A filter names the term {number[:20]}, which {store.kb.name} lacks.")
    return term
