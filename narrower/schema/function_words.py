"""Telling words such as "and" and "the" from those that say something, with no list of them.

In any language such a word hardly ever ends a phrase, and it stands beside many different words.

>>> texts = "etching on paper", "etching and wash", "pen and ink on card", "oil on canvas", "ink"
>>> sorted(function_words(texts))
['and', 'on']
"""

import re
from collections import defaultdict
from collections.abc import Iterable

from narrower.schema.search_text import is_unspaced

_PHRASE_END = re.compile(r"[,;:()\[\]“”\"/|!?]|[.\-\u2013\u2014] ")
_SHORTEST, _SHORT, _LONGEST = 2, 3, 4
"""Lengths of words. The commoner a word is, the shorter it tends to be."""
_MOST_AT_AN_END = 0.1
_MANY_NEIGHBOURS = 8


_Use = tuple[str, str]
"""The words before and after a word. At the edge of a phrase they are empty."""


def function_words(texts: Iterable[str]) -> set[str]:
    """The function words in these search texts.

    A given name counts as one too, since it is used in the same way.
    """
    uses = defaultdict[str, list[_Use]](list)
    for text in set(texts):
        for phrase in _PHRASE_END.split(text.partition("\t")[0]) if " " in text else [text]:
            words = ["", *phrase.replace("'", " ").split(), ""]
            for before, word, after in zip(words, words[1:], words[2:], strict=False):
                uses[word].append((before, after))
    found: set[str] = set()
    repeated = [word for word in uses if len(uses[word]) > 1 or len(word) <= _SHORT]
    for word in sorted(repeated, key=lambda word: (-len(uses[word]), len(word), word)):
        if word.isalpha() and _is_function_word(word, uses[word], found):
            found.add(word)
    return found


def _is_function_word(word: str, uses: list[_Use], known: set[str]) -> bool:
    """Whether the word is very short, or stands beside many different words.

    The commoner function words are `known`, and do not count as neighbours.
    """
    if len(word) <= _SHORTEST and not is_unspaced(word) and any(map(any, uses)):
        return True
    if sum(not after for _, after in uses) > _MOST_AT_AN_END * len(uses):
        return False
    if len(word) == _SHORT and all(before for before, _ in uses):
        return True
    sides = [{after for _, after in uses}]
    if len(word) <= _LONGEST:
        sides.append({before for before, _ in uses})
    variety = max(len(side - known - {""}) for side in sides)
    return variety >= max(2, min(len(uses) / 2, _MANY_NEIGHBOURS))
