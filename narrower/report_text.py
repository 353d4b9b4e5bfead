"""The parts that the engine's plain-text reports share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from narrower.changes.phrases import NameOf
from narrower.rdf.terms import Term
from narrower.wording import counted

_MOST_LINES = 20


def section(title: str, lines: Iterable[str]) -> str:
    """A titled list, cut short if it is long. With no lines it is nothing at all."""
    items = list(lines)
    if len(items) > _MOST_LINES + 1:
        items[_MOST_LINES:] = [f"and {len(items) - _MOST_LINES:,} more"]
    return "\n  ".join([f"{title}:", *items]) if items else ""


def paragraphs(*parts: str) -> str:
    return "\n\n".join(filter(None, parts))


def largest_first(counts: Mapping[Term, int], noun: str, name_of: NameOf) -> Iterator[str]:
    for term in sorted(counts, key=lambda term: (-counts[term], term)):
        yield f"{name_of(term)}: {counted(counts[term], noun)}"


def such_as(examples: Sequence[Term], name_of: NameOf) -> str:
    return f"such as {', '.join(map(name_of, examples[:3]))}"
