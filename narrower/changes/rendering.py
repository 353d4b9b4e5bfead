"""A diff as text, Markdown, JSON or Turtle."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, groupby
from types import MappingProxyType
from typing import Literal

from narrower.changes.as_rdf import turtle
from narrower.changes.change import Change, Containing, resources_in
from narrower.changes.result import Diff
from narrower.rdf.terms import Term, is_blank, local_name, value_of
from narrower.rdf.vocabulary import STANDARD_PREFIXES
from narrower.text import NameOf, counted, printable, without_markup

Format = Literal["text", "markdown", "json", "ttl"]

_JSON = json.JSONEncoder(ensure_ascii=False, check_circular=False)


def render(
    diff: Diff,
    format: Format = "text",
    prefixes: Mapping[str, str] = MappingProxyType({}),
    complex_changes: Sequence[Containing] = (),
) -> str:
    """The whole report, ending in a line break. Complex changes come first."""
    if format == "ttl":
        return turtle([*complex_changes, *diff.changes], prefixes)
    if format == "json":
        objects = (
            _json(change) for changes in (complex_changes, diff.changes) for change in changes
        )
        lines = ",\n".join(printable(_JSON.encode(item)) for item in objects)
        return f"[\n{lines}\n]\n" if lines else "[]\n"
    layout = _markdown if format == "markdown" else _text
    sections = _sections(diff, complex_changes, _shortener(diff, prefixes))
    return "".join(f"{printable(line)}\n" for line in layout(diff, sections))


_Entry = tuple[str, str]
"""A change's name and its sentence."""
_Sections = Iterable[tuple[str, list[_Entry]]]


def _sections(diff: Diff, complex_changes: Sequence[Containing], name_of: NameOf) -> _Sections:
    for name, named in groupby(complex_changes, lambda change: change.name):
        yield (
            name.replace("_", " "),
            [
                (name, f"{change.details(name_of)} ({counted(len(change.contains), 'change')})")
                for change in named
            ],
        )
    for category, changes in groupby(diff.changes, lambda change: change.category):
        yield (
            category.capitalize(),
            [(change.name, change.describe(name_of) + _evidence(change)) for change in changes],
        )


def _evidence(change: Change) -> str:
    return f" ({change.evidence})" if change.evidence else ""


def _text(diff: Diff, sections: _Sections) -> Iterator[str]:
    yield from _heading(diff)
    for title, entries in sections:
        yield from ("", f"{title} ({len(entries):,})")
        yield from (f"  {name}: {sentence}" for name, sentence in entries)


def _markdown(diff: Diff, sections: _Sections) -> Iterator[str]:
    yield from ("# Changes", "", " ".join(_heading(diff)))
    for title, entries in sections:
        yield from ("", f"## {title} ({len(entries):,})", "")
        for name, sentence in entries:
            yield f"- `{name}` {without_markup(sentence)}"


def _heading(diff: Diff) -> Iterator[str]:
    yield f"{diff.summary}."
    if diff.changes:
        added, deleted = counted(len(diff.added), "triple"), f"{len(diff.deleted):,}"
        yield f"{counted(len(diff.changes), 'change')} for {added} added and {deleted} deleted."


def _json(change: Change | Containing) -> dict[str, object]:
    arguments = [argument or () for argument in change.arguments]
    item: dict[str, object] = {"change": change.name, "arguments": arguments}
    if not isinstance(change, Change):
        return item | {"contains": [_json(part) for part in change.contains]}
    item["added"] = [f"{s} {p} {o} ." for s, p, o in change.added]
    item["deleted"] = [f"{s} {p} {o} ." for s, p, o in change.deleted]
    return item | {"evidence": change.evidence} if change.evidence else item


def _shortener(diff: Diff, prefixes: Mapping[str, str]) -> NameOf:
    """Prefixed names; else local names, where no other term in the report has the same."""
    longest_first = sorted((STANDARD_PREFIXES | dict(prefixes)).items(), key=lambda p: -len(p[1]))

    @cache
    def uses_of_local_names() -> Counter[str]:
        changes = chain.from_iterable(diff.found.values())
        terms = resources_in(argument for change in changes for argument in change.arguments)
        return Counter(map(local_name, terms))

    @cache
    def name_of(term: Term) -> str:
        if is_blank(term):
            return "an unnamed node"
        value = value_of(term)
        for prefix, namespace in longest_first:
            if value.startswith(namespace) and value != namespace:
                return f"{prefix}:{value.removeprefix(namespace)}"
        name = local_name(term)
        return name if uses_of_local_names()[name] == 1 and name[:1].isalpha() else term

    return name_of
