"""A hierarchy's terms by their names: searched and put in order without a look at each.

A page of a thesaurus with half a million concepts then costs about what a small one's does.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from narrower.arrays import Numbers
from narrower.collector import collector_paused
from narrower.rdf.terms import Term, iri, local_name
from narrower.schema.glossary import Glossary, GlossaryEntry, plain_name
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import Mask, bits
from narrower.schema.runs import runs_of
from narrower.schema.search import Search
from narrower.text import folded

Flags = NDArray[np.bool_]
"""One for each term's number."""

_FEW = 2_000
"""So many occurrences of a word are found one by one. A commoner word is compared everywhere."""
_MOST_ORDERS = 4


class Listed(Sequence[Term]):
    """Terms in some order, which are spelt out only as they are read."""

    def __init__(self, terms: Sequence[Term], numbers: Numbers) -> None:
        self._terms, self.numbers = terms, numbers

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, place: int) -> Term: ...
    @overload
    def __getitem__(self, place: slice) -> list[Term]: ...
    def __getitem__(self, place: int | slice) -> Term | list[Term]:
        if isinstance(place, slice):
            return [self._terms[number] for number in self.numbers[place].tolist()]
        return self._terms[int(self.numbers[place])]


class _Order(NamedTuple):
    numbers: Numbers
    """The terms' numbers, by label."""
    places: Numbers
    """Where each number stands among those."""
    has_namesake: Flags


class NameIndex:
    """An index of one hierarchy's names, which searches its terms and sorts them by label.

    Its methods take the reader's `languages`, which decide the labels and so the order.
    """

    @collector_paused()
    def __init__(self, hierarchy: Hierarchy, glossary: Glossary) -> None:
        self._hierarchy, self._glossary = hierarchy, glossary
        self._languages: set[str] = set()
        """Those, without their regions, in which some term has a second label."""
        lines, labels = [b""] * len(hierarchy), [""] * len(hierarchy)
        for number, term, entry in self._entries():
            labels[number] = label = entry.label or plain_name(term)
            names = " ".join([label, local_name(term), entry.notation, *entry.synonyms])
            lines[number] = _encoded(folded(names)) + b"\n"
            self._languages.update(tag.partition("-")[0] for tag in entry.translations)
        self._text = b"".join(lines)
        self._starts = np.cumsum([0, *map(len, lines)])
        self._orders: dict[tuple[str, ...], _Order] = {(): self._sorted(labels)}

    def search(self, text: str, among: Mask, languages: Sequence[str] = ()) -> Listed:
        """The terms that `Search.finds`, in order of label, with those that begin so first."""
        search, hierarchy = Search(text), self._hierarchy
        found = self._flags(among)
        for word in sorted(set(search.words), key=len, reverse=True):
            found = self._having(_encoded(word), found)
        for whole in (text.strip(), iri(text.strip())):
            if hierarchy.bit(whole) & among:
                found[hierarchy.number[whole]] = True

        glossary, order = self._glossary.in_languages(languages), self._order(languages)

        def beginning(number: int) -> str:
            return folded(glossary.label(hierarchy.terms[number]))[: len(search.phrase)]

        numbers = order.numbers[found[order.numbers]]
        first = bisect_left(numbers, search.phrase, key=beginning)
        last = bisect_right(numbers, search.phrase, lo=first, key=beginning)
        parts = numbers[first:last], numbers[:first], numbers[last:]
        return Listed(hierarchy.terms, np.concatenate(parts))

    def by_label(self, terms: Mask, languages: Sequence[str] = ()) -> Listed:
        order = self._order(languages)
        if terms.bit_count() > _FEW:
            return Listed(self._hierarchy.terms, order.numbers[self._flags(terms)[order.numbers]])
        numbers = np.fromiter(bits(terms), np.int64)
        return Listed(self._hierarchy.terms, numbers[np.argsort(order.places[numbers])])

    def has_namesake(self, term: Term, languages: Sequence[str] = ()) -> bool:
        """Whether another term has its label, so that the label alone will not do."""
        return bool(self._order(languages).has_namesake[self._hierarchy.number[term]])

    def _entries(self) -> Iterator[tuple[int, Term, GlossaryEntry]]:
        """Yield every term with its number and its glossary entry.

        For many terms the glossary is read through, and a few are looked up in it.
        """
        entries, left = self._glossary.entries, dict(self._hierarchy.number)
        if len(left) > len(entries) / 8:
            yield from ((left.pop(t), t, entry) for t, entry in entries.items() if t in left)
        yield from ((number, term, self._glossary[term]) for term, number in left.items())

    def _order(self, languages: Sequence[str]) -> _Order:
        spoken = tuple(tag for tag in languages if tag.partition("-")[0] in self._languages)
        if (order := self._orders.get(spoken)) is None:
            labels = [""] * len(self._hierarchy)
            for number, term, entry in self._entries():
                labels[number] = entry.in_languages(spoken).label or plain_name(term)
            order = self._sorted(labels)
            first, *later = self._orders.items()
            self._orders = dict([first, *later[2 - _MOST_ORDERS :], (spoken, order)])
        return order

    def _sorted(self, labels: list[str]) -> _Order:
        keys = list(zip(map(folded, labels), labels, self._hierarchy.terms, strict=True))
        numbers = np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)
        in_order = np.array(labels, object)[numbers]
        repeats = np.flatnonzero(in_order[1:] == in_order[:-1])
        has_namesake = np.zeros(len(keys), bool)
        has_namesake[numbers[repeats]] = has_namesake[numbers[repeats + 1]] = True
        return _Order(numbers, np.argsort(numbers), has_namesake)

    def _flags(self, terms: Mask) -> Flags:
        flags = np.zeros(len(self._hierarchy), bool)
        for start, stop in runs_of(terms):
            flags[start:stop] = True
        return flags

    def _having(self, word: bytes, among: Flags) -> Flags:
        """Those of these terms that have the word somewhere in their names."""
        text, starts, having = self._text, self._starts, np.zeros(len(among), bool)
        if np.count_nonzero(among) <= _FEW:
            numbers = np.flatnonzero(among)
            lines = zip(starts[numbers].tolist(), starts[numbers + 1].tolist(), strict=True)
            having[numbers] = [text.find(word, start, end) >= 0 for start, end in lines]
            return having
        places = [text.find(word)]
        while places[-1] >= 0 and len(places) <= _FEW:
            places.append(text.find(word, places[-1] + 1))
        if places.pop() < 0:
            having[np.searchsorted(starts, places, "right") - 1] = True
            return among & having
        begins = self._bytes == word[0]
        for offset, byte in enumerate(word[1:], 1):
            begins[:-offset] &= self._bytes[offset:] == byte
        found: Flags = among & np.logical_or.reduceat(begins, starts[:-1])
        return found

    @cached_property
    def _bytes(self) -> NDArray[np.uint8]:
        return np.frombuffer(self._text, np.uint8)


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogatepass")
