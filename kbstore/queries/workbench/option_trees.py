"""A question's best options, or those that a search finds, laid out as their hierarchy is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.questions import Option, Question
from narrower.rdf.terms import Term
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.search import Search


class TreeLine(NamedTuple):
    option: Option
    depth: int
    chosen: bool
    """False for one that is listed only because a chosen one lies below it."""


def found_options(store: Snapshot, question: Question, text: str) -> list[Option]:
    """The question's options that go by this name, the best first. No text finds all."""
    if not (search := Search(text)):
        return question.options
    glossary = store.glossary
    found = [
        option
        for option in question.options
        if any(search.finds(term, glossary) for term in (option.term, *option.equivalents))
    ]
    return sorted(found, key=lambda option: not search.equals(glossary.label(option.term)))


def option_tree(store: Snapshot, question: Question, chosen: Sequence[Option]) -> list[TreeLine]:
    """The chosen options, each once, with the options above them. The best branch comes first."""
    vocabulary = question.dimension.vocabulary(store.schema)
    options = {name: each for each in question.options for name in (each.term, *each.equivalents)}
    wanted, placed = {option.term for option in chosen}, set[Term]()
    children: dict[Term, list[Option]] = defaultdict(list)
    for option in chosen:
        while option.term not in placed:
            placed.add(option.term)
            above = _options_above(vocabulary, options, option.term)
            parent = next(
                (each for each in above if each.term in placed), above[0] if above else None
            )
            children[parent.term if parent else ""].append(option)
            option = parent or option

    def below(term: Term, depth: int) -> Iterator[TreeLine]:
        for option in children[term]:
            yield TreeLine(option, depth, option.term in wanted)
            yield from below(option.term, depth + 1)

    return list(below("", 0))


def _options_above(vocabulary: Hierarchy, options: dict[Term, Option], term: Term) -> list[Option]:
    """The nearest options above a term. A deprecated term between two options is none itself."""
    number = vocabulary.number[term]
    above = vocabulary.members(vocabulary.up[number] & ~vocabulary.equivalents[number])
    nearest = vocabulary.lowest(vocabulary.mask(each for each in above if each in options))
    return [options[each] for each in vocabulary.members(nearest)]
