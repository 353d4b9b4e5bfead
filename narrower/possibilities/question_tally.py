"""All questions with their counts and expected numbers, in the order in which to take them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property, partial
from typing import NamedTuple, overload

import numpy as np

from narrower.arrays import NONE, Numbers, Summing, Sums, distinct, positions_in
from narrower.possibilities.dimensions import Dimension
from narrower.possibilities.question_codes import (
    TERMS,
    Codes,
    are_siblings,
    dimensions_in,
    own_terms_in,
    questions_in,
    terms_in,
)
from narrower.possibilities.questions import Asked, Option, Question, QuestionKey
from narrower.schema.masks import Mask, bits
from narrower.schema.schema import Vocabulary

WHOLE = 1_000_000
"""A score of 1. Scores are summed as whole numbers, so that taking one out again is exact."""


class Column(IntEnum):
    """What is summed for each option."""

    POSSIBLE = 0
    KEPT = 1
    """How many of its scores are known one by one: those among the best few, with evidence."""
    KEPT_SUM = 2
    LIKELY = 3
    LIKELY_COUNTED = 4
    """Without those that another question counts."""
    SUPPORTED = 5
    """How many have evidence that is enough for a long shot to join the questions."""
    REST = 6
    """How many other scores it had. Their mean stands for all that are not known one by one."""
    REST_SUM = 7


class Totals(NamedTuple):
    """The work that is worth doing, and the rest."""

    questions: int
    long_shots: int
    in_questions: int
    """With `in_long_shots`, all refinements."""
    in_long_shots: int
    expected: float
    """How many true statements the questions are expected to hold."""
    likely: int
    """How many refinements are likely or sure. Rejecting all that remains would lose them."""
    likely_in_long_shots: int
    scored: bool
    """Whether all has been scored since the last upgrade, load or advice."""


@dataclass(frozen=True, eq=False)
class QuestionTally:
    """The counts and expected numbers of all questions, by option.

    It is additive and never changes, so a decision costs only the profiles that it resizes.
    """

    codes: Codes
    options: Sums = field(default_factory=partial(Sums.none, len(Column)))
    stated: Sums = field(default_factory=partial(Sums.none, 2))
    """By question and the name of the stated term: its instances, and their refinements."""

    def with_profiles(self, weighted: Iterable[tuple[Sequence[Asked], int]]) -> "QuestionTally":
        """Count in what so many instances or pairs are asked, or out with a negative number."""
        sizes = Counter[Asked]()
        for its_questions, size in weighted:
            for asked in its_questions:
                sizes[asked] += size
        spelled = [(asked, size) for asked, size in sizes.items() if size]
        if not spelled:
            return self
        options, stated = Summing(1), Summing(2)
        for asked, size in spelled:
            found = self.codes.spelled(asked)
            options.add(found.options, size)
            stated.add(found.stated, size, size * found.refinements)
        possible = options.sums()
        change = option_sums(possible.keys, {Column.POSSIBLE: possible.values[:, 0]})
        return QuestionTally(self.codes, self.options.plus(change), self.stated.plus(stated.sums()))

    def with_scores(self, *sums: Sums) -> "QuestionTally":
        return replace(self, options=self.options.plus(*sums)) if sums else self

    @cached_property
    def questions(self) -> "Questions":
        """The questions, with the highest expected number first or, without scores, the largest."""
        return Questions(self, self._order[~self._is_long_shot[self._order]])

    @cached_property
    def long_shots(self) -> "Questions":
        return Questions(self, self._order[self._is_long_shot[self._order]])

    def get(self, key: QuestionKey) -> Question | None:
        code = self.codes.of(key)
        place = NONE if code is None else int(positions_in(self._codes, np.array(code)))
        return None if place == NONE else self.question_at(place)

    def totals(self, *, scored: bool) -> Totals:
        apart, counted = self._is_long_shot, self._sizes[:, 1]
        likely = self._summed(self.options.values[:, Column.LIKELY_COUNTED])
        return Totals(
            int((~apart).sum()),
            int(apart.sum()),
            int(counted[~apart].sum()),
            int(counted[apart].sum()),
            float(self._expected[~apart].sum()),
            int(likely.sum()),
            int(likely[apart].sum()),
            scored,
        )

    def question_at(self, place: int) -> Question:
        code = int(self._codes[place])
        key = self.codes.key(code)
        names, options = _span(self.stated, code), _span(self.options, code)
        name = self.stated.keys[names][self.stated.values[names, 0].argmax()] - code
        values = self.options.values[options]
        return Question(
            key,
            key.dimension.vocabulary(self.codes.schema).terms[name],
            bool(self._is_long_shot[place]),
            int(self._sizes[place, 0]),
            int(self._sizes[place, 1]),
            float(self._expected[place]),
            int(values[:, Column.LIKELY].sum()),
            int(np.count_nonzero(values[:, Column.POSSIBLE])),
            partial(self._options_of, key, options),
        )

    def codes_at(self, places: Numbers) -> Numbers:
        codes: Numbers = self._codes[places]
        return codes

    def refinements_at(self, places: Numbers) -> Numbers:
        sizes: Numbers = self._sizes[places, 1]
        return sizes

    def places_naming(self, named: Callable[[Vocabulary], Numbers]) -> Numbers:
        """The places of the questions that state or offer a term whose number `named` gives."""
        codes = np.concatenate([self.stated.keys, self._offered])
        dimensions, naming = dimensions_in(codes), np.zeros(len(codes), bool)
        for code in distinct(dimensions_in(self._codes)).tolist():
            numbers = named(self.codes.dimension(code).vocabulary(self.codes.schema))
            naming |= (dimensions == code) & np.isin(terms_in(codes), numbers)
        return positions_in(self._codes, questions_in(codes[naming]))

    def _options_of(self, key: QuestionKey, span: slice) -> list[Option]:
        vocabulary = key.dimension.vocabulary(self.codes.schema)
        values = self.options.values[span]
        offered = values[:, Column.POSSIBLE] > 0
        numbers = terms_in(self.options.keys[span])[offered].tolist()
        equivalents = {
            number: tuple(vocabulary.members(others))
            for number in bits(vocabulary.of_numbers(numbers) & ~vocabulary.leaves)
            if (
                others := vocabulary.equivalents[number]
                & vocabulary.live
                & ~vocabulary.only(number)
            )
        }
        options = map(
            Option,
            [vocabulary.terms[number] for number in numbers],
            [equivalents.get(number, ()) for number in numbers],
            values[offered, Column.POSSIBLE].tolist(),
            self._expected_of_options[span][offered].tolist(),
            values[offered, Column.LIKELY].tolist(),
            values[offered, Column.KEPT].tolist(),
        )
        return sorted(options, key=lambda each: (-each.expected, -each.possible, each.term))

    @property
    def _offered(self) -> Numbers:
        codes: Numbers = self.options.keys[self.options.values[:, Column.POSSIBLE] > 0]
        return codes

    @cached_property
    def _by_question(self) -> Sums:
        return Sums.of(questions_in(self.stated.keys), self.stated.values)

    @property
    def _codes(self) -> Numbers:
        return self._by_question.keys

    @property
    def _sizes(self) -> Numbers:
        return self._by_question.values

    @cached_property
    def _expected_of_options(self) -> Numbers:
        values = self.options.values.T
        mean = values[Column.REST_SUM] / np.maximum(values[Column.REST], 1)
        others = np.maximum(values[Column.POSSIBLE] - values[Column.KEPT], 0)
        expected: Numbers = (values[Column.KEPT_SUM] + mean * others) / WHOLE
        return expected

    @cached_property
    def _bounds(self) -> tuple[Numbers, Numbers]:
        keys = self.options.keys
        return np.searchsorted(keys, self._codes), np.searchsorted(keys, self._codes + TERMS)

    def _summed(self, of_options: Numbers) -> Numbers:
        """For each question, the sum over its options."""
        running = np.concatenate([[0], np.cumsum(of_options)])
        starts, stops = self._bounds
        sums: Numbers = running[stops] - running[starts]
        return sums

    @cached_property
    def _expected(self) -> Numbers:
        return self._summed(np.rint(self._expected_of_options * WHOLE).astype(np.int64)) / WHOLE

    @cached_property
    def _is_long_shot(self) -> Numbers:
        supported = self._summed(self.options.values[:, Column.SUPPORTED])
        found: Numbers = are_siblings(self._codes) & (supported == 0)
        return found

    @cached_property
    def _order(self) -> Numbers:
        """A long shot that has joined the questions is worth what its evidence is.

        Otherwise one stray word would bring the faint chances of thousands of rows to the top.
        """
        with_evidence = self._summed(self.options.values[:, Column.KEPT_SUM]) / WHOLE
        has_joined = are_siblings(self._codes) & ~self._is_long_shot
        return np.lexsort(
            (-self._sizes[:, 0], -np.where(has_joined, with_evidence, self._expected))
        )


class Questions(Sequence[Question]):
    """Some of a tally's questions in order. Each is made only when it is read."""

    def __init__(self, tally: QuestionTally, places: Numbers) -> None:
        self.tally, self.places = tally, places

    def __len__(self) -> int:
        return len(self.places)

    @overload
    def __getitem__(self, index: int) -> Question: ...
    @overload
    def __getitem__(self, index: slice) -> list[Question]: ...
    def __getitem__(self, index: int | slice) -> Question | list[Question]:
        if isinstance(index, slice):
            return [self.tally.question_at(place) for place in self.places[index].tolist()]
        return self.tally.question_at(int(self.places[index]))

    def highest(self) -> dict[Dimension, Mask]:
        """The terms that name those of sibling reach, for each dimension that has any."""
        codes, found = self.tally.codes_at(self.places), {}
        codes = codes[are_siblings(codes)]
        for code in np.unique(dimensions_in(codes)).tolist():
            dimension = self.tally.codes.dimension(code)
            numbers = own_terms_in(codes[dimensions_in(codes) == code]).tolist()
            found[dimension] = dimension.vocabulary(self.tally.codes.schema).of_numbers(numbers)
        return found

    def by_dimension(self) -> Counter[Dimension]:
        """How many refinements they hold in each."""
        dimensions = dimensions_in(self.tally.codes_at(self.places))
        sizes = self.tally.refinements_at(self.places)
        return Counter(
            {
                self.tally.codes.dimension(code): int(sizes[dimensions == code].sum())
                for code in distinct(dimensions).tolist()
            }
        )

    def naming(self, named: Callable[[Vocabulary], Numbers]) -> "Questions":
        """The questions that state or offer one of the terms whose numbers `named` gives."""
        kept = np.isin(self.places, self.tally.places_naming(named))
        return Questions(self.tally, self.places[kept])


def option_sums(codes: Numbers, columns: dict[Column, Numbers | int]) -> Sums:
    values = np.zeros((len(codes), len(Column)), np.int64)
    for column, given in columns.items():
        values[:, column] = given
    return Sums.of(codes, values)


def _span(sums: Sums, question: int) -> slice:
    return slice(*np.searchsorted(sums.keys, [question, question + TERMS]).tolist())
