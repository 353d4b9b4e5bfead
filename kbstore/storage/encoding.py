"""Writing profiles and tallies with term numbers, which mean the same in every revision."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from narrower.caching import cached
from narrower.possibilities.profiles import Basis, LinkProfile, Profile, Sort
from narrower.possibilities.tally import Tally
from narrower.possibilities.values import ValuePart
from narrower.rdf.terms import Term
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.intervals import Interval, from_intervals, to_intervals
from narrower.schema.masks import Mask, bits, union
from narrower.schema.schema import Schema

Row = tuple[Any, ...]
"""A profile or a link profile as its columns hold it."""
STATED = 4
"""How many of a profile's columns, from the first, hold its basis."""

_INTERVAL = re.compile(r"\[(?:(\*)|\{([\d,]+)\})?,?(\d+)\]")


class SetEncoding:
    """Sets of one hierarchy's terms. A term that it no longer has is read as absent."""

    def __init__(self, hierarchy: Hierarchy, numbers: Mapping[Term, int]) -> None:
        self._hierarchy = hierarchy
        self._names = {term: str(numbers[term]) for term in hierarchy.terms}
        self._terms = {name: term for term, name in self._names.items()}
        self._name_of_bit = list(self._names.values())
        self._bit_of_name = dict(zip(self._name_of_bit, hierarchy.number.values(), strict=True))
        self.write_list = cached(self._write_list)
        self.read_list = cached(self._read_list)
        self.write_intervals = cached(self._write_intervals)
        self.read_intervals = cached(self._read_intervals)

    def write_below(self, top: Term | None, mask: Mask) -> str:
        """A set that lies below this term, as intervals or as what it lacks, whichever is less.

        A heading with 2,000 narrower terms would otherwise be spelt out again after each decision.
        `-12 |[7] [*,9]` is all below the term but 12 and what is above it, 7, and the branch of 9.
        """
        hierarchy = self._hierarchy
        below = hierarchy.down[hierarchy.number[top]] if top else 0
        lacking = below & ~mask
        if mask & ~below or lacking.bit_count() >= mask.bit_count():
            return self.write_intervals(mask)
        broader = lacking & hierarchy.above(mask)
        lowest = self.write_list(hierarchy.lowest(broader)).lstrip()
        return f"-{lowest}|{self.write_intervals(lacking & ~broader)}"

    def read_below(self, top: Term | None, text: str) -> Mask:
        if not top or not text.startswith("-"):
            return self.read_intervals(text)
        hierarchy, (broader, false) = self._hierarchy, text[1:].split("|")
        lacking = hierarchy.above(self.read_list(broader)) | self.read_intervals(false)
        return hierarchy.down[hierarchy.number[top]] & ~lacking

    def _write_list(self, mask: Mask) -> str:
        names = sorted(map(self._name_of_bit.__getitem__, bits(mask)))
        return f" {' '.join(names)} " if names else ""

    def _read_list(self, text: str) -> Mask:
        known = self._bit_of_name
        return self._hierarchy.of_numbers([known[name] for name in text.split() if name in known])

    def _write_intervals(self, mask: Mask) -> str:
        return " ".join(sorted(map(self._write_interval, to_intervals(mask, self._hierarchy))))

    def _write_interval(self, interval: Interval) -> str:
        upper = self._names[interval.upper]
        if interval.lower is None:
            return f"[*,{upper}]"
        lower = ",".join(sorted(self._names[term] for term in interval.lower))
        return f"[{{{lower}}},{upper}]" if lower else f"[{upper}]"

    def _read_intervals(self, text: str) -> Mask:
        terms = self._terms
        intervals = (
            Interval(terms[upper], None if star else tuple(terms[n] for n in lower.split(",") if n))
            for star, lower, upper in _INTERVAL.findall(text)
            if upper in terms
        )
        return from_intervals(intervals, self._hierarchy)


class Encoding:
    PROFILE_COLUMNS = (
        *("sort", "types", "subject_of", "object_of"),
        *("classes", "as_subject", "as_object"),
    )
    LINK_COLUMNS = ("stated", "added", "removed", "conditional")
    DIGESTED_LINK_COLUMNS = LINK_COLUMNS[:3]
    """Those that release 0.1.0 had, so that the digests which it stored still find their rows."""
    VALUE_COLUMNS = ("predicate", "concept", "narrower", "possible", "shared")

    def __init__(self, schema: Schema, numbers: Mapping[Term, int]) -> None:
        self._schema = schema
        self._numbers = numbers
        self._terms = {str(number): term for term, number in numbers.items()}
        self.classes = SetEncoding(schema.classes, numbers)
        self.properties = SetEncoding(schema.properties, numbers)

    @cached_property
    def concepts(self) -> SetEncoding:
        concepts = self._schema.concepts
        return (
            self.classes
            if concepts is self._schema.classes
            else SetEncoding(concepts, self._numbers)
        )

    def write_profile(self, profile: Profile) -> Row:
        """The values of `PROFILE_COLUMNS`, and then the refinements."""
        (sort, types, subject_of, object_of), classes, as_subject, as_object = profile
        return (
            int(sort),
            self.classes.write_list(types),
            self.properties.write_list(subject_of),
            self.properties.write_list(object_of),
            self.classes.write_intervals(classes),
            self.properties.write_intervals(as_subject),
            self.properties.write_intervals(as_object),
            self.classes.write_list(profile.refinements(self._schema)),
        )

    def read_profile(self, row: Sequence[Any]) -> Profile:
        sort, types, subject_of, object_of, classes, as_subject, as_object = row
        listed, intervals = self.properties.read_list, self.properties.read_intervals
        return Profile(
            Basis(Sort(sort), self.classes.read_list(types), listed(subject_of), listed(object_of)),
            self.classes.read_intervals(classes),
            intervals(as_subject),
            intervals(as_object),
        )

    def certain_reader(self, schema: Schema) -> Callable[[Row], Mask]:
        """A function from a written profile to the classes that are certain for it in some schema.

        It is several times faster than reading the profile, since it skips the sets of properties.
        """

        def reader(implied_by: Callable[[Term], Mask]) -> Callable[[str], Mask]:
            def by_name(name: str) -> Mask:
                return implied_by(self._terms.get(name, ""))

            implied = cached(by_name)
            return cached(lambda text: union(map(implied, text.split())))

        classes, properties = schema.classes, schema.properties
        types = reader(lambda term: classes.above(classes.bit(term)))
        domains = reader(lambda term: schema.domains.implied(properties.bit(term)))
        ranges = reader(lambda term: schema.ranges.implied(properties.bit(term)))
        return lambda row: schema.universal | types(row[1]) | domains(row[2]) | ranges(row[3])

    def write_link(self, link: LinkProfile) -> Row:
        """The values of `LINK_COLUMNS`, and then the refinements."""
        return (
            self.properties.write_list(link.stated),
            self.properties.write_intervals(link.added),
            self.properties.write_intervals(link.removed),
            self.properties.write_list(link.conditional),
            self.properties.write_list(link.refinements(self._schema)),
        )

    def read_link(self, row: Sequence[Any]) -> LinkProfile:
        stated, added, removed, conditional = row
        listed, intervals = self.properties.read_list, self.properties.read_intervals
        return LinkProfile(
            listed(stated), intervals(added), intervals(removed), listed(conditional)
        )

    def write_part(self, part: ValuePart) -> Row:
        """The values of `VALUE_COLUMNS`, and then the number of refinements."""
        return (
            self._numbers[part.predicate],
            self._numbers[part.concept] if part.concept else 0,
            int(part.narrower),
            self.concepts.write_below(part.concept, part.possible),
            self.concepts.write_intervals(part.shared),
            part.refinements(self._schema).bit_count(),
        )

    def read_part(self, row: Sequence[Any]) -> ValuePart:
        predicate, number, narrower, possible, shared = row
        concept = self._terms.get(str(number))
        return ValuePart(
            self._terms.get(str(predicate), ""),
            concept,
            bool(narrower),
            self.concepts.read_below(concept, possible),
            self.concepts.read_intervals(shared),
        )

    def write_tally(self, tally: Tally) -> dict[str, dict[str, int]]:
        return {
            name: {str(self._numbers.get(key, key)): size for key, size in counter.items()}
            for name, counter in tally.counters().items()
        }

    def read_tally(self, stored: Mapping[str, Mapping[str, int]]) -> Tally:
        return Tally.of(
            {
                name: {self._terms.get(key, key): size for key, size in counter.items()}
                for name, counter in stored.items()
            }
        )
