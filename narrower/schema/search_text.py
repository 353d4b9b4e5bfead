"""A term as the text in which words are looked for, and the whole words of such a text.

>>> search_text('"Édith\u2019s Café"@fr')
"edith's cafe"
>>> whole_words(search_text("<urn:x:VAV1.zoneCO2>"))
['vav1', 'zoneco2', 'zone', 'co2']
>>> [Word(word).is_in("sketching, etched") for word in ("etching", "etch*")]
[False, True]
"""

import re
import unicodedata
from urllib.parse import unquote

from narrower.rdf.terms import Term, unescape
from narrower.text import folded, without_accents

_CONTROLS = dict.fromkeys((*range(0x20), 0x7F), " ")
# Thai, Lao, Myanmar, Khmer, kana and Han, which have no spaces between their words.
_UNSPACED = (
    "\u0e01-\u0eff\u1000-\u109f\u1780-\u17ff\u3041-\u30fa\u30fc-\u30ff\u31f0-\u31ff\u3400-\u9fff"
    "\uf900-\ufaff\U00020000-\U000323af"
)
_LAST_ALPHABET = 0x2000


def _characters(*categories: str) -> str:
    chars = "".join(
        c for c in map(chr, range(_LAST_ALPHABET)) if unicodedata.category(c) in categories
    )
    return re.sub(f"[{_UNSPACED}]", "", chars)


_CAPITAL, _SMALL = f"[{_characters('Lu')}]", f"[{_characters('Ll')}]"
# Indic scripts write vowels as marks, which are no letters to `\w`.
_LETTER = rf"(?:[^\W\d_{_UNSPACED}]|[{_characters('Mn', 'Mc')}])"
_WORD = re.compile(rf"({_LETTER}+\d*|\d+)(\*?)|([{_UNSPACED}]+)")
_ASCII_WORD = re.compile(r"[a-z]+[0-9]*|[0-9]+")
_INNER_CAPITAL = re.compile(f"{_CAPITAL}(?:(?<={_SMALL}.)|(?<={_CAPITAL}.)(?={_SMALL}))")
_UNSPACED_CHARACTER = re.compile(f"[{_UNSPACED}]")
_INNER_ASCII_CAPITAL = re.compile("[A-Z](?<=[A-Za-z].)").search
_ANY_LETTER = re.compile(r"[^\W\d_]")


def search_text(term: Term) -> str:
    """A literal's value or an IRI's name, on one line, without case, accents or curly apostrophes.

    Where capitals part the words, as in `zoneAir`, they follow once more with spaces between them.
    """
    if term[:1] == '"':
        text = term[1 : term.rindex('"')]
    elif term[:1] == "<":
        text = _name_in(term)
    else:
        return ""
    return _with_parted_words(unescape(text).translate(_CONTROLS) if "\\" in text else text)


def label_text(label: str) -> str:
    """The search text of plain text."""
    return _with_parted_words(label.translate(_CONTROLS))


def _with_parted_words(text: str) -> str:
    if text.isascii():
        # An import comes here for nearly every term, so this way is kept short.
        lower = text.lower()
        if (lower == text or not _INNER_ASCII_CAPITAL(text)) and "`" not in text:
            return lower
    if not _INNER_CAPITAL.search(plain := without_accents(text)):
        return folded(text)
    parted = _INNER_CAPITAL.sub(r" \g<0>", plain)
    return f"{folded(text)}\t{folded(parted)}"


def whole_words(text: str) -> list[str]:
    """The distinct words of a search text. A script without spaces gives pairs of characters."""
    if text.isascii():
        return list(dict.fromkeys(_ASCII_WORD.findall(text)))
    words = []
    for word, _, run in _WORD.findall(text):
        words += [word] if word else [run[n : n + 2] for n in range(max(len(run) - 1, 1))]
    return list(dict.fromkeys(words))


def is_unspaced(word: str) -> bool:
    """Whether it is in a script that has no spaces between words."""
    return _UNSPACED_CHARACTER.match(word) is not None


class Word:
    """A whole word to look for in search texts or, with `*` after it, the beginning of one."""

    def __init__(self, typed: str) -> None:
        self.text = text = typed.removesuffix("*")
        before = rf"(?<!{_LETTER}.{{{len(text)}}})"
        if text[0].isdigit():
            before += rf"(?<!\d.{{{len(text)}}})"
        after = r"(?!\d)" if text[-1].isdigit() else rf"(?!{_LETTER}|\d)"
        if is_unspaced(text):
            before = after = ""
        # With the word first, the search runs to it at once.
        self._pattern = re.compile(re.escape(text) + before + after * (text == typed))

    def is_in(self, text: str) -> bool:
        return self._pattern.search(text) is not None

    @classmethod
    def all_in(cls, typed: str) -> list["Word"]:
        found = (word + star or run for word, star, run in _WORD.findall(folded(typed)))
        return [*map(cls, dict.fromkeys(found))]


def _name_in(iri: Term) -> str:
    """The end of an IRI, from its last part with a letter: `artist/2595` says more than `2595`."""
    folder, _, name = iri[:-1].rpartition("/")
    if name.isdigit():
        name = f"{folder.rpartition('/')[2]}/{name}"
    if folder and name[:1].isalpha() and "#" not in name and "%" not in name:
        return name
    path = iri[1:-1]
    if "//" not in path:
        path = path.replace(":", "/")
    start = max(path.rfind("/"), path.rfind("#"))
    while start > 0 and not _ANY_LETTER.search(path, start):
        start = max(path.rfind("/", 0, start), path.rfind("#", 0, start))
    name = path[start + 1 :]
    return unquote(name).replace("\\", " ").translate(_CONTROLS) if "%" in name else name
