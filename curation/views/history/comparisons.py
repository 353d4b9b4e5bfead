"""Before and after, side by side: only what differs."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from kbstore.queries.history.affected import AffectedInstance, AffectedTerm
from kbstore.queries.history.past import InstanceState, TermState
from kbstore.queries.names import Name
from narrower.rdf.terms import Term, literal, value_of

_LINES = 8

Line = tuple[str, tuple[Term, ...]]
"""A word, such as "stated", and the terms that follow it."""


class ComparisonPage(NamedTuple):
    term: Term
    number: int
    before: list[Line]
    after: list[Line]

    @property
    def terms(self) -> set[Term]:
        lines = (*self.before[:_LINES], *self.after[:_LINES])
        return {self.term, *(term for _, terms in lines for term in terms)}

    def named(self, names: Mapping[Term, Name]) -> dict[str, Any]:
        sides = [
            {
                "lines": [(word, [names[t] for t in terms]) for word, terms in lines[:_LINES]],
                "left_out": len(lines[_LINES:]),
            }
            for lines in (self.before, self.after)
        ]
        return {"name": names[self.term], "number": self.number, "sides": sides}


def instance_rows(instances: Iterable[AffectedInstance]) -> list[ComparisonPage]:
    return [_compared(i, _instance_lines(i.before), _instance_lines(i.after)) for i in instances]


def term_rows(terms: Iterable[AffectedTerm]) -> list[ComparisonPage]:
    return [
        _compared(t, _term_lines(t.before, t.after), _term_lines(t.after, t.before)) for t in terms
    ]


def _compared(
    what: AffectedInstance | AffectedTerm, before: Iterable[Line], after: Iterable[Line]
) -> ComparisonPage:
    was, now = dict.fromkeys(before), dict.fromkeys(after)
    gone, new = [x for x in was if x not in now], [x for x in now if x not in was]
    return ComparisonPage(what.term, what.number, gone, new)


def _instance_lines(state: InstanceState) -> Iterator[Line]:
    if not state.exists:
        yield "not in the data", ()
    yield from state.facts


def _term_lines(state: TermState, other: TermState) -> Iterator[Line]:
    if not state.exists:
        yield "not in the ontology", ()
        return
    if other.exists:
        yield "named", (literal(value_of(state.name)),)
        yield "labelled", (literal(state.label),)
        yield from [("defined as", (literal(state.definition),))] if state.definition else ()
    if state.deprecated:
        yield "deprecated", ()
    yield from ((word, (term,)) for word, terms in state.relations.items() for term in terms)
