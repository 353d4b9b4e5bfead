"""Every instance's values, in memory. Instances and terms are term numbers."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from narrower.arrays import NONE, Numbers, pair_keys
from narrower.possibilities.census import Census
from narrower.possibilities.profiles import Assumption
from narrower.possibilities.value_statements import by_property
from narrower.possibilities.value_transition import NO_PARTS, Holders, PartRows, ValueTransition
from narrower.possibilities.values import Holder, ValuePart, Values, assembled
from narrower.rdf.dataset import SUBJECT, TermTable, encode, without_repeats
from narrower.rdf.terms import Term, Triple
from narrower.schema.schema import Schema


@dataclass(frozen=True, eq=False)
class HeldValues:
    statements: Numbers = field(default_factory=lambda: np.zeros((0, 4), np.int32))
    """Those that give instances their values, in order of subject."""
    classifying: Counter[Term] = field(default_factory=Counter)
    """The classifying properties, with the number of statements that give each a concept."""
    rows: PartRows = NO_PARTS
    """In order of subject."""

    @classmethod
    def specific(cls, terms: TermTable, census: Census) -> "HeldValues":
        """The values that the census found, with nothing possible for any of them."""
        of_instances = census.bases.index[census.values[:, SUBJECT]] != NONE
        return cls(census.values[of_instances], by_property(terms, census.values))

    def after(
        self,
        transition: ValueTransition,
        terms: TermTable,
        census: Census,
        assume: Assumption | None,
    ) -> "HeldValues":
        """The values once the data is as the census says. `assume` is how a first value starts."""
        now = HeldValues.specific(terms, census)
        held, opened = now._holders(transition.new, terms), None
        if assume is Assumption.OPEN:
            opened = np.setdiff1d(held.keys, self._holders(transition.old, terms).keys)
        return replace(now, rows=transition.parts(terms, held, self.rows, opened))

    def renamed(self, numbers: Numbers) -> "HeldValues":
        """These parts, with each instance moved to the number that `numbers` gives it."""
        rows = PartRows(numbers[self.rows.subjects], self.rows.parts)
        return replace(self, rows=rows.joined(NO_PARTS))

    def without(self, predicates: Collection[Term]) -> "HeldValues":
        """These values, with nothing possible under the given properties."""
        kept = self.rows.parts.where(p.predicate not in predicates for p in self.rows.parts.values)
        return replace(self, rows=self.rows.only(kept))

    def parts(self, subject: int) -> list[ValuePart]:
        start, stop = self.rows.subjects.searchsorted((subject, subject + 1))
        return [self.rows.parts.values[n] for n in self.rows.parts.index[start:stop].tolist()]

    def of(
        self, schema: Schema, terms: TermTable, subjects: Iterable[Term]
    ) -> dict[Holder, Values]:
        numbers, texts = [terms[subject] for subject in subjects if subject in terms], terms.texts
        bounds = (self._subjects.searchsorted((number, number + 1)) for number in numbers)
        rows = [row for start, stop in bounds for row in self.statements[start:stop].tolist()]
        return assembled(
            schema,
            self.classifying,
            ((texts[s], texts[p], texts[o]) for s, p, o, _ in rows),
            ((texts[number], part) for number in numbers for part in self.parts(number)),
        )

    def decided(
        self, terms: TermTable, accepted: Sequence[Triple], parts: Mapping[Holder, list[ValuePart]]
    ) -> "HeldValues":
        """The values once these are stated, and these holders have these parts."""
        if not accepted and not parts:
            return self
        added, rows = encode(accepted, terms), self.rows
        predicates = np.array([terms[part.predicate] for part in rows.parts.values], np.int64)
        replaced = [terms[subject] << 32 | terms[predicate] for subject, predicate in parts]
        kept = ~np.isin(pair_keys(rows.subjects, predicates[rows.parts.index]), replaced)
        new = PartRows.of([(terms[s], part) for (s, _), its in parts.items() for part in its])
        return HeldValues(
            without_repeats(np.concatenate([self.statements, added])),
            self.classifying + by_property(terms, added),
            rows.only(kept).joined(new),
        )

    @cached_property
    def _subjects(self) -> Numbers:
        return self.statements[:, SUBJECT].astype(np.int64)

    def _holders(self, schema: Schema, terms: TermTable) -> Holders:
        return Holders.of(schema, terms, self.statements, self.classifying)
