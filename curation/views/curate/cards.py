"""A question as pages show it: its heading, and its options as a tree with bars and examples."""

from collections.abc import Sequence
from typing import Any

from curation.forms.selections import query_of
from kbstore.queries import Snapshot
from kbstore.queries.names import Name, Namer, told_apart
from kbstore.queries.workbench.option_trees import found_options, option_tree
from kbstore.queries.workbench.questions import (
    ends_named,
    examples,
    questions,
    rows_of,
    selection_of,
)
from narrower.possibilities.dimensions import CLASSES, Dimension
from narrower.possibilities.questions import Question
from narrower.rdf.terms import Term

_ON_A_CARD, _WITHOUT_EVIDENCE, _IN_A_SIDEBAR = 6, 8, 12
_EXAMPLES, _READ_FOR_EXAMPLES = 2, 6
_DEEPEST = 4


def heading_of(store: Snapshot, question: Question) -> dict[str, Any]:
    """What `curate/question_title.html` needs, with the address of the question's page."""
    namer = Namer(store)
    asked = question.highest or (question.options[0].term if question.option_count == 1 else "")
    stated, option = namer.name(question.above), namer.name(asked) if asked else None
    if option:
        stated, option = told_apart(stated, option)
    return {
        "question": question,
        "stated": stated,
        "highest": question.highest and option,
        "only": not question.highest and option,
        "predicate": predicate_of(store, question.dimension),
        "unit": "link" if question.dimension.of_pairs else "instance",
        "query": query_of(store, selection_of(question.key)),
    }


def next_question(store: Snapshot, current: Question | None) -> dict[str, Any] | None:
    """The question after this one or, at the end and after a settled one, the first."""
    found, first = iter(questions(store)), None
    for each in found:
        if current and each.key == current.key:
            first = next(found, first)
            break
        first = first or each
        if not current or current.is_long_shot:
            break
    return heading_of(store, first) if first else None


def predicate_of(store: Snapshot, dimension: Dimension) -> Name | None:
    """The property whose values are asked about. Classes and links go without saying."""
    return (
        Namer(store).name(dimension.predicate)
        if dimension.predicate and dimension != CLASSES
        else None
    )


def card_of(store: Snapshot, question: Question, text: str = "") -> dict[str, Any]:
    """What a question's card shows.

    Options with evidence get a bar. Of the others a few are named, and the rest counted.
    """
    options = found_options(store, question, text) or question.options
    supported = [option for option in options if option.with_evidence][:_ON_A_CARD]
    lines = _lines(store, question, supported)
    listed = {line["option"].term for line in lines}
    others = [
        option for option in options[: len(listed) + _WITHOUT_EVIDENCE] if option.term not in listed
    ]
    found = examples(store, question.key, [each.term for each in supported], _READ_FOR_EXAMPLES)
    plain = (
        []
        if supported
        else list(rows_of(store, question.key).values_list("s", "o")[: 3 * _READ_FOR_EXAMPLES])
    )
    rows = [*plain, *((each.s, each.o) for some in found.values() for each in some)]
    names = ends_named(store, rows)
    for line in lines:
        some = [(names[e.s], names.get(e.o), e.reason) for e in found.get(line["option"].term, ())]
        line["examples"] = _unlike(some)[:_EXAMPLES]
    return heading_of(store, question) | {
        "lines": lines,
        "others": [_option(store, question, option.term) for option in others],
        "more": question.option_count - len(listed) - len(others),
        "examples": _unlike([(names[s], names.get(o), "") for s, o in plain])[:3],
    }


def sidebar_of(
    store: Snapshot, question: Question, text: str, current: Term = ""
) -> dict[str, Any]:
    """The best options, or those that the search finds, and always the current one."""
    found = found_options(store, question, text)
    chosen = found[:_IN_A_SIDEBAR]
    if not text:
        chosen += [each for each in found[_IN_A_SIDEBAR:] if each.term == current]
    lines = _lines(store, question, chosen)
    listed = {line["option"].term for line in lines}
    return heading_of(store, question) | {
        "lines": lines,
        "more": sum(option.term not in listed for option in found),
        "current": current,
    }


def _lines(store: Snapshot, question: Question, chosen: Sequence[Any]) -> list[dict[str, Any]]:
    namer = Namer(store)
    return [
        _option(store, question, option.term)
        | {
            "option": option,
            "depth": min(depth, _DEEPEST),
            "equivalents": [namer.name(term) for term in option.equivalents],
            "unsure": max(option.with_evidence - option.likely, 0),
            "widths": [
                _width(each, question.size) for each in (option.with_evidence, option.likely)
            ],
        }
        for option, depth, _ in option_tree(store, question, chosen)
    ]


def _option(store: Snapshot, question: Question, term: Term) -> dict[str, Any]:
    return {
        "name": Namer(store).name(term),
        "query": query_of(store, selection_of(question.key, term)),
    }


def _width(part: int, whole: int) -> int:
    """A part's width in hundredths of a bar, at least 2, so that one of thousands shows."""
    return part and max(round(100 * part / whole), 2)


def _unlike(rows: Sequence[tuple[Name, Name | None, Any]]) -> list[tuple[Name, Name | None, Any]]:
    """The first row with each label, since several that are called the same tell nothing."""
    first: dict[str, tuple[Name, Name | None, Any]] = {}
    for row in rows:
        first.setdefault(row[0].label.casefold(), row)
    return list(first.values())
