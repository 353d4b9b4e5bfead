"""Taking instances' values through the one rule, as if each "property concept" were a class."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from narrower.arrays import (
    NONE,
    Groups,
    Numbers,
    collect,
    combinations,
    distinct,
    ends_of,
    looked_up,
    pair_keys,
    ranges,
)
from narrower.possibilities.transition import HierarchyTransition
from narrower.possibilities.values import ValuePart, Values, classifying_above, parts_of
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT, TermTable
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, union
from narrower.schema.renames import TermMapping
from narrower.schema.schema import Schema


@dataclass(frozen=True, eq=False)
class PartRows:
    """Instances with their parts: a row for each part. Only what has a possibility has a row."""

    subjects: Numbers
    parts: Groups[ValuePart]

    @classmethod
    def of(cls, rows: Sequence[tuple[int, ValuePart]]) -> "PartRows":
        subjects = np.array([subject for subject, _ in rows], np.int64)
        return cls(subjects, Groups.merging((part for _, part in rows), np.arange(len(rows))))

    def only(self, chosen: Numbers) -> "PartRows":
        """The rows that these flags or positions choose."""
        return PartRows(self.subjects[chosen], Groups(self.parts.values, self.parts.index[chosen]))

    def joined(self, others: "PartRows") -> "PartRows":
        """These rows and the others together, in order of subject."""
        subjects = np.concatenate([self.subjects, others.subjects])
        index = np.concatenate([self.parts.index, others.parts.index + len(self.parts.values)])
        parts = Groups.merging([*self.parts.values, *others.parts.values], index)
        return PartRows(subjects, parts).only(np.argsort(subjects, kind="stable"))

    def items(self) -> list[tuple[int, ValuePart]]:
        parts = map(self.parts.values.__getitem__, self.parts.index.tolist())
        return list(zip(self.subjects.tolist(), parts, strict=True))


NO_PARTS = PartRows.of([])


class ValueTransition:
    """From parts under one schema to parts under the next, which may be the same one."""

    def __init__(
        self, old: Schema, new: Schema, *, new_terms_open: bool, mapping: TermMapping | None = None
    ) -> None:
        self.old, self.new = old, new
        self._mapping, self._new_terms_open = mapping or TermMapping(), new_terms_open

    @cached_property
    def _concepts(self) -> HierarchyTransition:
        """The transition of the concepts' hierarchy.

        It takes time in the number of concepts, so it is made only where there are values.
        """
        old, new = self.old.concepts, self.new.concepts
        return HierarchyTransition(old, new, self._mapping, self._new_terms_open)

    def values(self, stated: Mask, before: Mask | None) -> Values:
        """The values once these are stated. With `before` None, nothing was false."""
        concepts = self.new.concepts
        certain = concepts.above(stated)
        if before == 0 and not self._new_terms_open:
            return Values(stated)
        asked = self._concepts.asked(stated, concepts.everything)
        return Values(stated, self._concepts.possible_once(certain, before) | asked & ~certain)

    def carried(self, part: ValuePart) -> ValuePart:
        """The part of an instance on which the change has no bearing."""
        carried = self._concepts.carried
        return part._replace(possible=carried(part.possible), shared=carried(part.shared))

    def parts(
        self, terms: TermTable, held: "Holders", before: PartRows, opened: Numbers | None = None
    ) -> PartRows:
        """The next parts of these holders. Those that were alike and are alike share the work.

        `opened` has the keys of the holders for which nothing was false.
        """
        predicates = np.array(
            [terms[self._mapping.name(part.predicate)] for part in before.parts.values], np.int64
        )
        keys = pair_keys(before.subjects, predicates[before.parts.index])
        order = np.lexsort((before.parts.index, keys))
        owners, earlier = collect(keys[order], before.parts.index[order])
        were = looked_up(owners, earlier.index, held.keys)
        is_open = np.isin(held.keys, [] if opened is None else opened)
        subjects, properties = ends_of(held.keys)
        examples, combination = combinations(properties, held.concepts.index, were, is_open)

        positions: dict[ValuePart, int] = {}
        found, lengths = [], []
        for row in examples.tolist():
            numbers = held.concepts.values[held.concepts.index[row]]
            stated = self.new.concepts.mask(terms.texts[number] for number in numbers)
            parts = earlier.values[were[row]] if were[row] != NONE else ()
            possible = union(before.parts.values[position].possible for position in parts)
            values = self.values(stated, None if is_open[row] else possible)
            split = parts_of(self.new, terms.texts[properties[row]], values)
            found += [positions.setdefault(part, len(positions)) for part in split]
            lengths.append(len(split))

        sizes = np.array(lengths, np.int64)
        repeats = sizes[combination]
        first = (np.cumsum(sizes) - sizes)[combination]
        index = np.array(found, np.int32)[ranges(first, repeats)]
        return PartRows(np.repeat(subjects, repeats), Groups(list(positions), index))


@dataclass(frozen=True, eq=False)
class Holders:
    """Instances with the concepts that they state under each classifying property."""

    keys: Numbers
    """The pair keys of instance and property, in order."""
    concepts: Groups[tuple[int, ...]]

    @classmethod
    def of(
        cls, schema: Schema, terms: TermTable, statements: Numbers, classifying: Collection[Term]
    ) -> "Holders":
        """The holders in statements that give values.

        Each statement also counts under the properties above its own.
        """
        keys, concepts = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for number in distinct(statements[:, PREDICATE]).tolist():
            rows = statements[statements[:, PREDICATE] == number]
            for predicate in classifying_above(schema, terms.texts[number], classifying):
                keys.append(pair_keys(rows[:, SUBJECT], np.full(len(rows), terms[predicate])))
                concepts.append(rows[:, OBJECT])
        owners, items = np.concatenate(keys), np.concatenate(concepts)
        order = np.lexsort((items, owners))
        return cls(*collect(owners[order], items[order]))
