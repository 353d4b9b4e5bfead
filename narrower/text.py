"""Text for people: numbers in sentences, the sections of a report, and words without accents."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from narrower.rdf.terms import Term

NameOf = Callable[[Term], str]
"""Gives the name under which a reader knows a term."""

_MOST_LINES = 20
_ACCENTS = re.compile("[\u0300-\u036f]")
_APOSTROPHES = dict.fromkeys(map(ord, "`\u00b4\u02bb\u02bc\u2018\u2019\u201b\u2032"), "'")
# Unicode does not take these letters apart, though people leave their strokes out too.
_STROKES = str.maketrans("øłđħ\u0131", "oldhi")
# Control characters, line separators and the marks that reorder text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
# An underscore inside a word is no markup. The last three would let a renderer make a link.
_MARKUP = re.compile(r"[\\`*\[\]<>&|~#!$@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")


def counted(number: int, noun: str, plural: str = "") -> str:
    """A number with its noun in the right form, such as "1 class" or "6,328 classes"."""
    if number == 1:
        return f"1 {noun}"
    regular = (
        f"{noun[:-1]}ies"
        if noun.endswith("y")
        else noun + ("es" if noun.endswith(("s", "ch")) else "s")
    )
    return f"{number:,} {plural or regular}"


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", text)))


def folded(text: str) -> str:
    """What a search compares: the text without case and accents, and with one apostrophe."""
    if text.isascii():
        return text.lower().replace("`", "'")
    return without_accents(text.translate(_APOSTROPHES)).casefold().translate(_STROKES)


def printable(text: str) -> str:
    """The text on one line, with escapes for what is invisible. JSON reads them too."""
    return _UNPRINTABLE.sub(lambda char: f"\\u{ord(char[0]):04X}", text)


def without_markup(text: str) -> str:
    """The text with escapes, so that Markdown shows it as it is."""
    return _MARKUP.sub(r"\\\g<0>", text)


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
