"""What domains, ranges and restrictions hint at, beyond what they make certain."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from narrower.arrays import Numbers
from narrower.possibilities.dimensions import CLASSES
from narrower.possibilities.profiles import Basis
from narrower.ranking.background import Background
from narrower.ranking.grounds import GroundKind, Reason
from narrower.ranking.options import Options, Terms
from narrower.ranking.records import Trait
from narrower.ranking.signals.signal import Signal
from narrower.rdf.paths import Step
from narrower.schema.class_expressions import restricted_properties
from narrower.schema.masks import Mask, bits, union
from narrower.schema.schema import Schema


class Expectations(Signal):
    def measure(self) -> dict[str, Numbers]:
        options, records = self.batch.options, self.batch.records
        if not options.dimension.of_pairs and options.dimension != CLASSES:
            self._found = []
            return {}
        hints = options.kept(_Hints)
        self._found = [hints.of(tuple(record.bases)) for record in records]
        arrays = np.array([found for found, _ in self._found]).transpose(1, 0, 2)
        return dict(zip(_MEASURES, arrays, strict=True)) | {
            "described by properties": hints.uses,
            "often expected": hints.often(self.batch.background),
        }

    def support(self) -> Numbers:
        """That a property is meant for the subject's class only allows it: most are not used."""
        if not self._found:
            return np.zeros(1, bool)
        supported: Numbers = self.measures["explains"] + self.measures["meant for the object"] > 0
        return supported

    def reasons(self, row: int, column: int) -> Iterator[Reason]:
        if self._found and (trait := self._found[row][1].get(column)):
            found = trait.ground.readable(self.batch.options.terms.glossary.label)
            aside = "expected of it" if trait.kind is GroundKind.PRESENT else "what it is meant for"
            yield Reason(trait.ground, f"{found}, which is {aside}")


_MEASURES = (
    "expected",
    "expected too",
    "explains",
    "explains all",
    "explains most",
    "meant for",
    "meant for the object",
)


class _Expected:
    """For each step along a property, the classes that are expected to have it."""

    def __init__(self, terms: Terms) -> None:
        schema, axioms = terms.schema, terms.schema.axioms
        self.classes: dict[Step, Mask] = defaultdict(int)
        for inverse, signatures in enumerate(
            ((*axioms.domains, *axioms.domain_choices), (*axioms.ranges, *axioms.range_choices))
        ):
            for property_, *one_of in signatures:
                self.classes[Step(property_, bool(inverse))] |= schema.classes.mask(one_of)
        for class_, entry in terms.glossary.entries.items():
            for step in restricted_properties(entry.conditions):
                self.classes[step] |= schema.classes.bit(class_)
        self.uses = Counter(number for mask in self.classes.values() for number in bits(mask))
        self._schema = schema
        self.in_sample = lru_cache(1)(self._in_sample)

    def _in_sample(self, background: Background) -> dict[int, float]:
        """For each class, about how many sampled records have a property that asks for it."""
        counts: dict[int, float] = defaultdict(float)
        for basis, size in background.uses.items():
            certain = basis.certain(self._schema)
            for step in _steps(self._schema, basis):
                if (one_of := self.classes.get(step, 0)) and not one_of & certain:
                    for number in bits(one_of):
                        counts[number] += size / one_of.bit_count() ** 2
        return counts


def _steps(schema: Schema, basis: Basis) -> Iterator[Step]:
    for inverse, used in enumerate((basis.subject_of, basis.object_of)):
        yield from (Step(p, bool(inverse)) for p in schema.properties.members(used))


class _Hints:
    def __init__(self, options: Options) -> None:
        self._options, self._schema = options, options.terms.schema
        self._expected = options.terms.kept(_Expected)
        uses = [self._expected.uses[n] * (options.dimension == CLASSES) for n in options.numbers]
        self.uses = np.log1p(uses)
        """By how many properties each option is named. A class with many is a usual one."""
        self.often = lru_cache(1)(self._often)
        self.of = lru_cache(64)(self._of)

    def _often(self, background: Background) -> Numbers:
        """For each option, how often the sampled records hint at it, as a logarithm.

        A class that many records hint at is a common one, also where a record does not.
        """
        options, counts = self._options, np.zeros(len(self._options))
        if options.dimension == CLASSES:
            for number, count in self._expected.in_sample(background).items():
                if number in options.column:
                    counts[options.column[number]] += count
        return np.log1p(counts)

    def _of(self, bases: Sequence[Basis]) -> tuple[Numbers, dict[int, Trait]]:
        """The measures, and for each option that has a hint the trait that gives the best."""
        measures = np.zeros((len(_MEASURES), len(self._options)), np.float32)
        find = self._of_pair if len(bases) == 2 else self._of_instance
        return measures, {column: trait for _, column, trait in sorted(find(measures, *bases))}

    def _of_instance(self, measures: Numbers, *bases: Basis) -> Iterator[tuple[float, int, Trait]]:
        """Fill in an instance's measures, and yield the hints that its properties give.

        A property that expects one of some classes hints at each: the fewer, the more.
        """
        options, schema, [basis] = self._options, self._schema, bases
        expected, expected_too, explains, explains_all, most, *_ = measures
        unmet = 0
        for step in _steps(schema, basis):
            one_of = self._expected.classes.get(step, 0)
            columns, trait = options.columns(one_of), Trait(GroundKind.PRESENT, (step,))
            if one_of & options.certain:
                expected_too[columns] += 1 / max(len(columns), 1)
            elif below := options.columns(schema.classes.below(one_of)):
                unmet += 1
                expected[columns] += 1 / max(len(columns), 1)
                explains[below] += 1
                yield from ((1 / len(below), column, trait) for column in below)
                yield from ((1 + 1 / len(columns), column, trait) for column in columns)
        explains_all[:] = (explains / max(unmet, 1)) ** 2
        if unmet:
            most[:] = explains == explains.max()
        measures[:3] = np.log1p(measures[:3])

    def _of_pair(self, measures: Numbers, *bases: Basis) -> Iterator[tuple[float, int, Trait]]:
        """Fill in a pair's measures, and yield the hints that its ends' classes give.

        A property that was made for just these classes is likelier than one for anything.

        A class that the stated property asks for already does not tell the two apart.
        """
        classes, properties = self._schema.classes, self._schema.properties
        *_, meant_for, for_object = measures
        for inverse, basis in enumerate(bases):
            certain = basis.certain(self._schema)
            steps = (Step(p, bool(inverse)) for p in properties.members(self._options.certain))
            given = classes.above(union(self._expected.classes.get(s, 0) for s in steps) & certain)
            for column, number in enumerate(self._options.numbers):
                step = Step(properties.terms[number], bool(inverse))
                met = self._expected.classes.get(step, 0) & certain
                if met := met & ~given & ~self._schema.universal:
                    lowest = classes.in_order(met)[-1]
                    share = classes.up[lowest].bit_count() / certain.bit_count()
                    meant_for[column] += share / 2
                    for_object[column] = inverse
                    trait = Trait(GroundKind.CLASS, (), classes.terms[lowest], bool(inverse))
                    yield share, column, trait
