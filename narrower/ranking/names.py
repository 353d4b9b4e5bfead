"""What an instance is called, and the key that it shares with those called alike."""

import re
from functools import lru_cache
from hashlib import blake2b
from urllib.parse import unquote

from narrower.ranking.words import words_of
from narrower.rdf.terms import Term, is_iri, is_literal, value_of
from narrower.text import without_accents

UNLIKE_ANY = 0
"""The likeness of an instance with no usable name or label. It is not shared with anything."""

_LONGEST_TEXT = 160
"""Characters of a name, label or value that are read. What says its kind comes early."""
_LONGEST_PATH = 2000

_DIGITS_AS_ZERO = bytes.maketrans(b"123456789", b"000000000")
_LETTER = re.compile(r"[^\W\d_]")
# A UUID or a hash: its letters are digits too.
_HEXADECIMAL = re.compile(r"[0-9a-f]{8}(?:[-_][0-9a-f]{4}){3}[-_][0-9a-f]{12}|[0-9a-f]{16,}", re.I)
# One letter after a number numbers too, as in room 107A.
_NUMBER = re.compile(r"\d+(?:[A-Za-z](?![^\W\d_]))?")
_SEPARATORS = re.compile(r"[\s!-/:-@\[-`{-~]+")


def likeness(term: Term, label: str = "") -> int:
    """A key below 2**63 that is equal for instances whose names differ only in their numbers.

    >>> likeness("<urn:x:temp_R179>") == likeness("<urn:x:Temp-R2A>") != likeness("<urn:x:co2_R2>")
    True

    The label stands in where the name is no more than a word and a serial number.

    >>> likeness("<urn:x:point17>", "Fan 1") == likeness("_:b", "Fan 2")
    True
    """
    # Most names differ only in their digits, which do not matter unless they spell an escape.
    pattern, says_little = _name_pattern(
        term if "%" in term or "\\" in term else term.translate(_DIGITS_AS_ZERO)
    )
    if label and says_little:
        pattern = _pattern(label[:_LONGEST_TEXT]) or pattern
    if not pattern:
        return UNLIKE_ANY
    digest = blake2b(pattern.encode(errors="replace"), digest_size=8).digest()
    return int.from_bytes(digest) >> 1


def is_serial(term: Term) -> bool:
    """Whether an IRI ends in no more than a word and a number, as `OMIM_129490` does."""
    return _name_pattern(term)[1]


@lru_cache(32_768)
def _name_pattern(term: Term) -> tuple[str, bool]:
    name = name_of(term)
    pattern = _pattern(name)
    return pattern, not pattern or (" " not in pattern and bool(_NUMBER.search(name)))


@lru_cache(32_768)
def name_words(term: Term) -> tuple[str, ...]:
    return words_of(name_of(term))


def folder_of(term: Term) -> str:
    """The part of an IRI before the name, which often says what kind of thing follows."""
    return _split(_path_and_name(term)[0])[1]


@lru_cache(32_768)
def name_of(term: Term) -> str:
    """A literal's text, or the end of an IRI from its last part that has a letter."""
    return value_of(term)[:_LONGEST_TEXT] if is_literal(term) else _path_and_name(term)[1]


@lru_cache(32_768)
def _path_and_name(term: Term) -> tuple[str, str]:
    if not is_iri(term):
        return "", ""
    scheme, slashes, rest = value_of(term).partition("//")
    # A host names the publisher, and a URN's scheme nothing at all.
    path = rest.replace("#", "/").partition("/")[2] if slashes else re.sub("[:#]", "/", scheme)
    return _split(_HEXADECIMAL.sub("0", unquote(path[-_LONGEST_PATH:])))


def _split(path: str) -> tuple[str, str]:
    cut = len(path)
    while cut >= 0 and not _LETTER.search(path, cut):
        cut = path.rfind("/", 0, cut)
    return path[: max(cut, 0)], path[cut + 1 :][-_LONGEST_TEXT:]


def _pattern(text: str) -> str:
    return _SEPARATORS.sub(" ", _NUMBER.sub(" ", without_accents(text))).strip().casefold()
