"""The few lines of a record that fit into a table's row, chosen for the question that it asks.

What has a word of the terms that are asked about comes first, and is never cut off. Then comes
what the other rows have in that same place, then what tells the rows apart.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from kbstore.queries.names import Name
from kbstore.queries.records.naming import NameSource
from kbstore.queries.records.unfolding import Node
from narrower.ranking.words import words_of
from narrower.rdf.terms import Term
from narrower.schema.glossary import Glossary
from narrower.text import counted

_LINES = 5
_MOST_LINES = 8
"""With those that have the question's words."""
_VALUES = 4
_MOST_VALUES = 12
_SHORT, _LONG = 80, 240
_STEM = 7
_MOST_TERMS = 3_000
_FUNCTION_WORDS = frozenset(
    "and are das del der des die een for from has het les los non not the und van von with".split()  # noqa: SIM905
)
_WORD = re.compile(r"(\w+)")

Way = tuple[Name, ...]
"""The predicates that lead from a record to a value, through its parts."""


class Piece(NamedTuple):
    text: str
    is_match: bool


class BriefLine(NamedTuple):
    way: Way
    values: list[list[Piece]]
    left_out: int

    @property
    def heading(self) -> str:
        return " \N{SINGLE RIGHT-POINTING ANGLE QUOTATION MARK} ".join(_labels(self.way))

    @property
    def text(self) -> str:
        values = ", ".join("".join(piece.text for piece in value) for value in self.values)
        more = f" and {self.left_out:,} more" if self.left_out else ""
        return f"{self.heading}: {values}{more}"


class Brief(NamedTuple):
    lines: tuple[BriefLine, ...] = ()
    left_out: int = 0
    """How many values it has beyond those that the lines show or count."""

    @property
    def text(self) -> str:
        more = [f"and {counted(self.left_out, 'more statement')}"] if self.left_out else []
        return "; ".join([*(line.text for line in self.lines), *more])


class _Found(NamedTuple):
    names: list[Name]
    unread: int


def stems_of(glossary: Glossary, terms: Iterable[Term]) -> frozenset[str]:
    """The beginnings of the words of these terms' labels and synonyms."""
    names = (
        name
        for term, _ in zip(terms, range(_MOST_TERMS), strict=False)
        for name in (glossary.label(term), *glossary[term].synonyms)
    )
    return frozenset(stem for name in names for stem in _stems(name))


def briefs(records: Mapping[int, Node], stems: frozenset[str]) -> dict[int, Brief]:
    """The briefs for the rows of one page. `stems` are those of the question's words."""
    found = {id_: _by_way(record) for id_, record in records.items()}
    matching, rows_with = Counter[Way](), Counter[tuple[Way, tuple[str, ...]]]()
    for ways in found.values():
        for way, (names, _) in ways.items():
            matching[way] += any(_matches(name, stems) for name in names)
            rows_with[way, _labels(names)] += 1

    def brief(record: Node, ways: Mapping[Way, _Found]) -> Brief:
        def matches(way: Way) -> int:
            return max((_matches(name, stems) for name in ways[way].names), default=0)

        def order(way: Way) -> tuple[object, ...]:
            labels = _labels(ways[way].names)
            is_everywhere = 1 < len(found) == rows_with[way, labels]
            says_little = all(_says_little(name, record) for name in ways[way].names)
            first = -matches(way), says_little, -matching[way], is_everywhere
            return *first, len(way), _labels(way)

        ordered = sorted(ways, key=order)
        room = min(max(_LINES, sum(map(bool, map(matches, ways)))), _MOST_LINES)
        lines = (_line(way, ways[way], stems, bool(matching[way])) for way in ordered[:room])
        rest = sum(len(ways[way].names) + ways[way].unread for way in ordered[room:])
        return Brief(tuple(lines), rest)

    return {id_: brief(records[id_], ways) for id_, ways in found.items()}


def _by_way(record: Node) -> dict[Way, _Found]:
    names: dict[Way, dict[str, Name]] = defaultdict(dict)
    unread = Counter[Way]()

    def walk(node: Node, before: Way) -> None:
        for predicate, values, left_out in node.facts:
            way = (*before, predicate)
            unread[way] += left_out
            for value in values:
                if value.picture and value.picture.is_allowed:
                    continue
                if not value.is_only_its_facts:
                    name = _with_kind(value, predicate)
                    names[way].setdefault(name.label, name)
                walk(value, way)

    walk(record, ())
    ways = dict.fromkeys((*names, *+unread))
    return {way: _Found([*names[way].values()], unread[way]) for way in ways}


def _with_kind(part: Node, predicate: Name) -> Name:
    """The name of a part with its class, as in "0009-2258 (ISSN)"."""
    if part.kind.casefold() in ("", predicate.label.casefold()):
        return part.name
    return part.name._replace(label=f"{part.name.label} ({part.kind})")


def _line(way: Way, found: _Found, stems: frozenset[str], is_telling: bool) -> BriefLine:
    names = sorted(found.names, key=lambda name: -_matches(name, stems))
    room = _MOST_VALUES if is_telling else _VALUES
    values = [
        [*_pieces(name.label, stems, _LONG if is_telling else _SHORT)] for name in names[:room]
    ]
    return BriefLine(way, values, len(names[room:]) + found.unread)


def _pieces(text: str, stems: frozenset[str], room: int) -> Iterator[Piece]:
    """Yield a text in pieces, with the question's words marked.

    A text that is too long is cut around the first of them.
    """
    pieces = [Piece(each, bool(_stems(each) & stems)) for each in _WORD.split(text) if each]
    first = next((n for n, piece in enumerate(pieces) if piece.is_match), 0)
    start, lead = first, room if len(text) <= room else room // 3
    while start and (lead := lead - len(pieces[start - 1].text)) >= 0:
        start -= 1
    plain = "…" if start else ""
    for piece in pieces[start:]:
        if len(piece.text) > room:
            plain = plain.rstrip() if len(piece.text) < _SHORT // 2 else plain + piece.text[:room]
            plain += "…"
            break
        room -= len(piece.text)
        if piece.is_match:
            yield from (Piece(plain, False), piece)
            plain = ""
        else:
            plain += piece.text
    yield Piece(plain, False)


def _matches(name: Name, stems: frozenset[str]) -> int:
    return len(_stems(name.label) & stems) if stems and not _is_address(name) else 0


def _says_little(name: Name, record: Node) -> bool:
    return _is_address(name) or name.source is NameSource.NONE or name.label == record.name.label


def _is_address(name: Name) -> bool:
    return name.label.startswith(("http://", "https://"))


def _labels(names: Collection[Name]) -> tuple[str, ...]:
    return tuple(name.label for name in names)


@lru_cache(8_192)
def _stems(text: str) -> frozenset[str]:
    """The stems of a text's words, so that "etched" meets "etchings" and "oil" meets "oils"."""
    words = (word for word in words_of(text) if word not in _FUNCTION_WORDS)
    stems = (re.sub("(?<=...)(ings?|ed|es|e|s)$", "", word)[:_STEM] for word in words)
    return frozenset(stem for stem in stems if len(stem) > 2 or not stem.isascii())
