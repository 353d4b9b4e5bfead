"""The record's words against the options' names."""

from collections.abc import Callable, Iterator
from functools import cache, cached_property

import numpy as np

from narrower.arrays import Numbers
from narrower.ranking.grounds import GroundKind, Reason
from narrower.ranking.options import Options
from narrower.ranking.quotes import reason_from
from narrower.ranking.records import Source
from narrower.ranking.signals.name_matches import NameMatches, Names
from narrower.ranking.signals.position import seniority
from narrower.ranking.signals.signal import Signal
from narrower.ranking.words import without_number, words_of

_MOST_TEXTS = 2
_NAMED = 0.5


class Wording(Signal):
    def measure(self) -> dict[str, Numbers]:
        records, options = self.batch.records, self.batch.options
        self._names = names = options.kept(Names)
        self._found = found = NameMatches(names, records)
        coverage = found.coverage
        surprising = found.in_name(self.batch.background.surprise(names.lexicon))
        sparse = {f"in {source.name.lower()}": found.found[source] for source in Source}
        sparse |= {
            "matched": found.are_telling,
            "named": found.named,
            "surprising": surprising,
            "borne out": coverage**4 * found.named.clip(max=1),
            "missing": found.claimed * (1 - coverage),
            "missing words": found.missing * ~found.in_code,
            "named in code": surprising * found.in_code,
            "in code": found.found[[Source.NAME, Source.CONTEXT]].sum(axis=0) * found.in_code,
            "missing in code": found.claimed * (1 - coverage) * found.in_code,
            "missing words in code": found.missing * found.in_code,
            "full name in code": found.phrases[4] * found.in_code,
            "coverage": coverage,
            "complete": coverage**4,
            "complete by owner": (found.found[Source.OWNERS] / found.claimed) ** 4,
            "own phrase": found.phrases[0],
            "phrase": found.phrases[1],
            "whole text": found.phrases[2],
            "in a row": found.phrases[3],
            "full name": found.phrases[4],
            "confirmed": found.confirmed,
            "ambiguous": coverage * options.kept(_ambiguity)[found.columns],
            "unexplained": np.log1p(found.unexplained) * coverage,
        }
        if found.in_code.any():
            sparse["narrows in code"] = found.highest_in_name(options.kept(_rarity)) * found.in_code
        dense = np.zeros((len(sparse), len(records), len(options)), np.float32)
        dense[:, found.rows, found.columns] = list(sparse.values())
        measures = dict(zip(sparse, dense, strict=True))
        if options.dimension.of_values and not options.are_sibling_values:
            if (usual := names.usual.get(self.batch.background)) is None:
                usual = names.usual[self.batch.background] = self._usual()
            measures["often named"] = usual[0]
            measures["named by chance"] = usual[1] * measures["coverage"]
        return measures | {
            "echo": names.echoes,
            "narrower named": self._narrower_named(),
            "plain name": names.plainness * (1 - measures["coverage"]),
            "seniority": options.kept(seniority) * (1 - measures["coverage"]),
        }

    def _narrower_named(self) -> Numbers:
        """How fully the record names an option below this one: a pharmacy, for a business."""
        found, above = self._found, self.batch.options.kept(_above)
        named, phrases = (
            np.zeros((len(self.batch.records), len(self.batch.options)), "f"),
            found.phrases[0],
        )
        for entry in np.flatnonzero(phrases > _NAMED):
            if columns := above(found.columns[entry]):
                cells = found.rows[entry], columns
                named[cells] = named[cells].clip(min=phrases[entry])
        return named

    def _usual(self) -> tuple[Numbers, Numbers]:
        """For each option: how often the stated value's records name it, and how far by chance."""
        names, options = self._names, self.batch.options
        found, by_chance, records = self.batch.background.mentions.counts(options)
        more = (found - by_chance - np.sqrt(by_chance)).clip(min=0) / (records + 10)
        chance = (by_chance / (found + 2)).clip(max=1)
        by_name = np.ones((2, len(names.words)))
        for least, by_word in zip(by_name, (more, chance), strict=True):
            np.minimum.at(least, names.name_of_slot, by_word[names.word_of_slot])
        often, idle = np.zeros((2, len(options)))
        np.maximum.at(often, names.columns, by_name[0] / names.sizes**2)
        np.maximum.at(idle, names.columns, by_name[1])
        return np.log1p(200 * often / np.exp(options.kept(_ambiguity))), idle

    def support(self) -> Numbers:
        return self.measures["matched"] > 0.5

    def reasons(self, row: int, column: int) -> Iterator[Reason]:
        found, record = self._found, self.batch.records[row]
        entry = self._entries.get((row, column))
        if entry is None:
            return
        words, leading = self._names.words[found.names[entry]], found.leading_texts[entry]
        start, stop = found.match_rows.searchsorted((row, row + 1))
        positions: dict[int, list[int]] = {int(leading): []}
        matches = [match for match in found.matches[start:stop].tolist() if match[0] in words]
        shown = set()
        for word, _, position, _, _, _, text, *_ in sorted(matches, key=lambda m: m[6] != leading):
            if word not in shown:
                shown.add(word)
                positions.setdefault(text, []).append(position)
        for place, matched in list(positions.items())[:_MOST_TEXTS]:
            text = record.texts[place]
            own = words_of(text.text)
            value = " ".join(dict.fromkeys(self._spelt(own[at]) for at in sorted(matched)))
            trait = text.trait
            trait = trait._replace(value=value) if trait.kind is GroundKind.WORDS else trait
            yield reason_from(trait, text.quote or text.text, self.batch.options.terms.glossary)

    def _spelt(self, word: str) -> str:
        return word if word in self._names.lexicon.number else without_number(word)

    @cached_property
    def _entries(self) -> dict[tuple[int, int], int]:
        """The positions of the matches that are worth saying, by row and column."""
        found = self._found
        entries = np.flatnonzero(found.are_telling)
        cells = zip(found.rows[entries].tolist(), found.columns[entries].tolist(), strict=True)
        return dict(zip(cells, entries.tolist(), strict=True))


def _ambiguity(options: Options) -> Numbers:
    """For each option, how many terms share its name, as a logarithm.

    A name that several terms have does not say which of them is meant.
    """
    namesakes, equivalents = options.terms.lexicon.namesakes, options.vocabulary.equivalents
    return np.log([max(namesakes[n] / equivalents[n].bit_count(), 1) for n in options.numbers])


def _rarity(options: Options) -> Numbers:
    """By word, the logarithm of how few of the options have it. Few setpoints are of dampers."""
    names = options.kept(Names)
    having = np.unique(names.word_of_slot << 32 | names.columns[names.name_of_slot]) >> 32
    counts = np.bincount(having, None, len(names.lexicon.words)).clip(min=1)
    rarity: Numbers = np.log(len(options) / counts)
    return rarity


def _above(options: Options) -> Callable[[int], list[int]]:
    """Gives the columns of the options above a column's."""
    up, equivalents = options.vocabulary.up, options.vocabulary.equivalents
    return cache(
        lambda c: options.columns(up[options.numbers[c]] & ~equivalents[options.numbers[c]])
    )
