"""Filters as they stand in an address, such as `where=not.-12.14~words~albumen`.

That is: `not.` for absence, `other.` for a pair's other end, the numbers of the path's predicates
with `-` before a step backwards, the test, and the words or the number of the term to look for.
"""

import re

from django.http import QueryDict

from kbstore.queries import Snapshot
from kbstore.queries.numbers import number_of_term, term_numbered
from narrower.errors import BadInput
from narrower.rdf.filters import MOST_FILTERS, Filter, Test
from narrower.rdf.paths import Path, Step
from narrower.rdf.terms import Term

WHERE = "where"

_STEP = "-?[0-9]{1,9}"
_FILTER = re.compile(
    rf"(not\.)?(other\.)?({_STEP}(?:\.{_STEP})?)?~({'|'.join(Test)})~([^\0]{{0,200}})"
)
_NUMBER = re.compile("[0-9]{1,9}")


def filters_in(store: Snapshot, query: QueryDict) -> list[Filter]:
    written = [text for text in query.getlist(WHERE) if text]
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
    path = ".".join(f"{'-' * up}{_number(store, p)}" for p, up in filter_.path.steps)
    is_term = filter_.test in (Test.VALUE, Test.CLASS)
    operand = _number(store, filter_.operand) if is_term else filter_.operand
    return f"{'not.' * filter_.absent}{'other.' * filter_.of_other}{path}~{filter_.test}~{operand}"


def _term(store: Snapshot, number: str) -> Term:
    term = _NUMBER.fullmatch(number) and (
        store.compiled.terms.get(int(number)) or term_numbered(store, int(number))
    )
    if not term:
        raise BadInput(f"A filter names the term {number[:20]}, which {store.kb.name} lacks.")
    return term


def _number(store: Snapshot, term: Term) -> int | None:
    return store.compiled.numbers.get(term) or number_of_term(store, term)
