"""Splitting names and labels into words, in any script."""

import re
import unicodedata
from functools import lru_cache

from narrower.text import without_accents

_UNSPACED_SCRIPTS = ("CJK", "HIRAGANA", "KATAKANA", "THAI", "LAO", "KHMER", "MYANMAR")
# Matched against the characters' shapes. Digits stay on their word, as CO2 is not CO.
_WORD = re.compile(r"(?:A+(?=Aa)|A?a+|A+)0*|(#+)")


class _Shapes(dict[int, str]):
    """A character as `A` (capital), `a` (other letter), `#` (unspaced script), `0` or a space."""

    def __missing__(self, code: int) -> str:
        char = chr(code)
        category = unicodedata.category(char)
        if category[0] not in "LM":
            shape = "0" if char in "0123456789" else " "
        elif unicodedata.name(char, "").startswith(_UNSPACED_SCRIPTS):
            shape = "#"
        else:
            shape = "A" if category == "Lu" else "a"
        self[code] = shape
        return shape


_SHAPES = _Shapes()


@lru_cache(32_768)
def words_of(text: str) -> tuple[str, ...]:
    """The words, without case or accents. Numbers that stand alone are not words.

    >>> words_of("AHU01.zoneAirTempérature 7")
    ('ahu01', 'zone', 'air', 'temperature')

    A script without spaces gives overlapping pairs of characters, which need no dictionary.

    >>> words_of("温度计")
    ('温度', '度计')
    """
    text = without_accents(text)
    words: list[str] = []
    for match in _WORD.finditer(text.translate(_SHAPES)):
        run = text[match.start() : match.end()]
        if match[1]:
            words += (run[start : start + 2] for start in range(max(len(run) - 1, 1)))
        else:
            words.append(run.casefold())
    return tuple(words)


def substance(word: str) -> float:
    """How much of a word it is. Overlapping pairs have each character twice, so each is half."""
    return 0.5 if _SHAPES[ord(word[0])] == "#" else 1


def without_number(word: str) -> str:
    return word.rstrip("0123456789")


@lru_cache(32_768)
def plain_words(text: str) -> tuple[str, ...]:
    """The words once each, without their numbers. A single letter before a number is no word.

    >>> plain_words("AHU01 temp_R179 temp")
    ('ahu', 'temp')
    """
    words = dict.fromkeys(map(without_number, words_of(text)))
    return tuple(word for word in words if len(word) > 1 or not word.isascii())
