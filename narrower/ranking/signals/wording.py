"""The record's words against the options' names, and how such matches have fared so far."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from narrower.arrays import Numbers, positions_in
from narrower.ranking.examples import Comparison, Examples
from narrower.ranking.examples import sparse as sparse_matrix
from narrower.ranking.grounds import GroundKind, Reason
from narrower.ranking.options import Options
from narrower.ranking.quotes import reason_from
from narrower.ranking.records import Source
from narrower.ranking.signals.name_matches import NameMatches, Names
from narrower.ranking.signals.signal import Signal
from narrower.ranking.words import without_number, words_of

_MOST_TEXTS = 2


class Wording(Signal):
    def measure(self) -> dict[str, Numbers]:
        records, options = self.batch.records, self.batch.options
        self._names = names = options.kept(Names)
        self._found = found = NameMatches(names, records)
        coverage = found.coverage
        sparse = {f"in {source.name.lower()}": found.found[source] for source in Source}
        sparse |= {
            "matched": found.are_telling,
            "named": found.named,
            "surprising": found.in_name(self.batch.background.surprise(names.lexicon)),
            "borne out": coverage**4 * found.named.clip(max=1),
            "missing": found.claimed * (1 - coverage),
            "missing words": found.missing,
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
        if examples := self.batch.examples:
            outcomes = examples.kept(_Outcomes)
            overruled = outcomes.overruled(found, self.batch.comparison)
            sparse = {name: values * (1 - overruled) for name, values in sparse.items()}
            sparse |= outcomes.measures(found) | {"overruled": overruled}
        dense = np.zeros((len(sparse), len(records), len(options)), np.float32)
        dense[:, found.rows, found.columns] = list(sparse.values())
        measures = dict(zip(sparse, dense, strict=True))
        if examples:
            measures["less named"] = (outcomes.coverage - measures["coverage"]).clip(min=0)
        # A label tells what a record is about, and seldom what it is.
        if options.dimension.of_values:
            measures["often named"] = self._often_named()
        return measures | {
            "echo": names.echoes,
            "plain name": names.plainness,
        }

    def _often_named(self) -> Numbers:
        """For each option, how often the sampled records name it, as a logarithm.

        An option that many records name is a common one, also where a record does not.
        """
        names, mentions = self._names, self.batch.background.mentions(self._names.lexicon)
        by_name, by_column = np.ones(len(names.words)), np.zeros(len(self.batch.options))
        np.minimum.at(by_name, names.name_of_slot, mentions[names.word_of_slot])
        np.maximum.at(by_column, names.columns, by_name / names.sizes**2)
        often: Numbers = np.log1p(1000 * by_column.clip(max=0.02))
        return often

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
        for word, _, _, position, _, text, *_ in sorted(matches, key=lambda m: m[5] != leading):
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


class _Tally(NamedTuple):
    keys: Numbers
    right: Numbers
    wrong: Numbers

    @classmethod
    def of(cls, keys: Numbers, right: Numbers, known: Numbers) -> "_Tally":
        distinct, place = np.unique(keys, return_inverse=True)
        sums = (np.bincount(place, each, len(distinct) + 1) for each in (right, known - right))
        return cls(distinct, *sums)

    def doubt(self, keys: Numbers) -> Numbers:
        """How much to doubt such matches: 0 if they were right as often as not, up to 1."""
        places = positions_in(self.keys, keys)
        right, wrong = self.right[places], self.wrong[places]
        doubt: Numbers = ((wrong - right) / (wrong + right + 2)).clip(min=0)
        return doubt

    def odds(self, keys: Numbers) -> Numbers:
        """The logarithm of the odds that a match is right. It is 0 where nothing is known."""
        places = positions_in(self.keys, keys)
        odds: Numbers = np.log((self.right[places] + 1) / (self.wrong[places] + 1)).clip(-3, 3)
        return odds


class _Outcomes:
    """How often an option that an example names was right: by the option, and by the path."""

    def __init__(self, examples: Examples) -> None:
        named = examples.options.kept(Names).named_by(examples.records)
        rows = np.repeat(np.arange(len(named)), [len(each) for each in named])
        columns, places, percent = np.concatenate(named).T
        right = examples.is_accepted(rows, columns) * examples.weights[rows]
        known = examples.known[examples.pattern[rows], columns] * examples.weights[rows]
        shape = len(named), len(examples.options)
        self._right, self._known = (sparse_matrix(v, rows, columns, shape) for v in (right, known))
        accepted = examples.votes(examples.weights[None])[0][0]
        self.coverage = np.bincount(columns, right * percent / 100, shape[1]) / (accepted + 0.2)
        """For each option, how well the examples that have it name it."""
        self._by_option = _Tally.of(columns, right, known)
        self._by_path = _Tally.of(places, right, known)

    def overruled(self, found: NameMatches, comparison: Comparison) -> Numbers:
        """For each match, how far decisions on like records speak against it.

        However well a name fits, it is no evidence if it was wrong for records like this one.
        """
        weights = np.maximum(comparison.whole**10, comparison.names**12)
        right, known = (
            (weights @ m)[found.rows, found.columns] for m in (self._right, self._known)
        )
        overruled: Numbers = ((known - right) / (known + 0.03)).clip(min=0)
        # Nor if the same option, named in the same place, was mostly wrong.
        doubt = np.minimum(self._by_option.doubt(found.columns), self._by_path.doubt(found.places))
        either: Numbers = np.maximum(overruled, doubt * found.are_named)
        return either

    def measures(self, found: NameMatches) -> dict[str, Numbers]:
        share = found.coverage * found.are_named
        return {
            "right for the option": share * self._by_option.odds(found.columns),
            "right on the path": share * self._by_path.odds(found.places),
        }
