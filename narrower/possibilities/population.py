"""Every instance and link of a knowledge base with its profile, in memory."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from narrower.arrays import (
    NONE,
    Groups,
    Numbers,
    combinations,
    distinct,
    ends_of,
    looked_up,
    pair_keys,
    positions_in,
)
from narrower.decisions.batch import DecisionBatch
from narrower.possibilities.census import Census
from narrower.possibilities.claims import Named
from narrower.possibilities.conditions import settled
from narrower.possibilities.contents import InstanceGroup, InstanceGroups
from narrower.possibilities.dimensions import is_value
from narrower.possibilities.grouped_transition import instances_after, links_after
from narrower.possibilities.held_values import HeldValues
from narrower.possibilities.listing import Record
from narrower.possibilities.overlap import by_instance
from narrower.possibilities.profiles import LinkProfile, Pair, Profile
from narrower.possibilities.tally import Tally
from narrower.possibilities.transition import Transition
from narrower.possibilities.value_transition import ValueTransition
from narrower.possibilities.values import changed_parts
from narrower.rdf.dataset import TermTable
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema


@dataclass(frozen=True, eq=False)
class Population:
    """The profiles of all instances and links, and the parts of all values, under one schema."""

    schema: Schema
    terms: TermTable
    instances: Groups[Profile]
    """By term number."""
    pairs: Numbers
    """The links' sorted keys."""
    links: Groups[LinkProfile]
    values: HeldValues = field(default_factory=HeldValues)

    @classmethod
    def specific(cls, schema: Schema, terms: TermTable, census: Census) -> "Population":
        """The population that the census found, with nothing possible for any of it."""
        instances = Groups([Profile(basis) for basis in census.bases.values], census.bases.index)
        links = Groups([LinkProfile(mask) for mask in census.stated.values], census.stated.index)
        return cls(
            schema, terms, instances, census.pairs, links, HeldValues.specific(terms, census)
        )

    @classmethod
    def empty(cls, schema: Schema, terms: TermTable) -> "Population":
        nothing = np.zeros(0, np.int32)
        return cls(
            schema, terms, Groups([], nothing), nothing.astype(np.int64), Groups([], nothing)
        )

    def renamed(self, names: Mapping[Term, Term]) -> "Population":
        """This population with the ontology's individuals, and their links, under new names."""
        moved = {
            self.terms[new]: self.terms[old]
            for old, new in names.items()
            if self.profile(old) and not self.profile(new)
        }
        if not moved:
            return self
        numbers = np.arange(len(self.terms))
        numbers[[*moved, *moved.values()]] = [*moved.values(), *moved]
        subjects, objects = ends_of(self.pairs)
        pairs = pair_keys(numbers[subjects], numbers[objects])
        order = np.argsort(pairs)
        instances = Groups(self.instances.values, self.instances.padded(len(numbers))[numbers])
        links = Groups(self.links.values, self.links.index[order])
        values = self.values.renamed(numbers)
        return Population(self.schema, self.terms, instances, pairs[order], links, values)

    def after(self, transition: Transition, census: Census) -> "Population":
        """The population once the data is as the census says. Each group is computed once."""
        before = Groups(self.instances.values, self.instances.padded(len(census.bases.index)))
        changes = instances_after(transition, before, census.bases)
        instances = Groups.merging((new for _, new in changes.values), changes.index)

        subjects, objects = ends_of(self.pairs)
        surviving = (changes.index[subjects] != NONE) & (changes.index[objects] != NONE)
        pairs = distinct(np.concatenate([census.pairs, self.pairs[surviving]]))
        links = links_after(
            transition,
            changes,
            *ends_of(pairs),
            Groups(self.links.values, looked_up(self.pairs, self.links.index, pairs)),
            Groups(census.stated.values, looked_up(census.pairs, census.stated.index, pairs)),
        )
        of_values = ValueTransition(
            transition.old,
            transition.new,
            new_terms_open=transition.new_terms_open,
            mapping=transition.mapping,
        )
        values = self.values.after(of_values, self.terms, census, transition.assume)
        return Population(transition.new, self.terms, instances, pairs, links, values)

    def groups_since(self, earlier: "Population") -> InstanceGroups:
        """The instances of both, grouped by the profile that they had then and have now."""
        was, now = (each.instances.padded(len(self.terms)) for each in (earlier, self))
        nodes = np.flatnonzero((was != NONE) | (now != NONE))
        firsts, combination = combinations(was[nodes], now[nodes])
        sizes = np.bincount(combination).tolist()

        def examples(positions: Collection[int], most: int) -> list[Term]:
            chosen = nodes[np.isin(combination, list(positions))][:most]
            return [self.terms.texts[node] for node in chosen.tolist()]

        groups = [
            InstanceGroup(earlier.instances.get(node), self.instances.get(node), size)
            for node, size in zip(nodes[firsts].tolist(), sizes, strict=True)
        ]
        return InstanceGroups(groups, examples)

    def tally(self) -> Tally:
        tally = Tally().add(self.schema, self.instances.sizes().items(), self.links.sizes().items())
        return tally.add_values(self.schema, self.values.rows.parts.sizes().items())

    def listed_tally(self) -> Tally:
        """The tally without the links that values cover."""
        if not self.may_overlap:
            return self.tally()
        holdings = (record.holding(self.schema) for record in self.records() if record.held)
        return self.tally().add_covered(self.schema, holdings, self.concepts().items())

    @cached_property
    def may_overlap(self) -> bool:
        classifying = self.values.classifying
        return bool(classifying) and self.tally().may_overlap(self.schema, classifying)

    def concepts(self) -> Counter[Profile]:
        """The profiles of the concepts that are instances."""
        return Counter(filter(None, map(self.profile, self.schema.axioms.concepts)))

    def profile(self, instance: Term) -> Profile | None:
        return self.instances.get(self.terms.get(instance, NONE))

    def link(self, subject: Term, object_: Term) -> LinkProfile | None:
        if subject not in self.terms or object_ not in self.terms:
            return None
        key = self.terms[subject] << 32 | self.terms[object_]
        return self.links.get(positions_in(self.pairs, np.array([key]))[0])

    def batch(self, triples: Iterable[Triple]) -> DecisionBatch:
        """The instances and links that these triples name."""
        named = Named.by(self.schema, triples)
        return DecisionBatch(
            self.schema,
            {node: found for node in named.nodes if (found := self.profile(node))},
            {pair: link for pair in named.pairs if (link := self.link(*pair))},
            values=self.values.of(self.schema, self.terms, named.valued),
        )

    def decided(
        self, before: DecisionBatch, after: DecisionBatch, accepted: Iterable[Triple]
    ) -> "Population":
        """The population once a batch of its own has been decided."""
        stated = [triple for triple in accepted if is_value(self.schema, triple)]
        parts = dict(changed_parts(self.schema, before.values, after.values))
        values = self.values.decided(self.terms, stated, parts)
        return replace(self.with_profiles(after.instances, after.links), values=values)._settled()

    def _settled(self) -> "Population":
        """This population once its conditional properties have followed their ends' classes."""
        waits = [bool(link.conditional) for link in self.links.values]
        if not any(waits):
            return self
        rows = np.flatnonzero(self.links.where(waits))
        (subjects, objects), ends = ends_of(self.pairs[rows]), self.instances.index
        examples, combination = combinations(self.links.index[rows], ends[subjects], ends[objects])
        links = [
            settled(
                self.schema,
                Pair(
                    self._profile_of(subjects[n]),
                    self._profile_of(objects[n]),
                    self.links.values[self.links.index[rows[n]]],
                ),
            )
            for n in examples.tolist()
        ]
        index = self.links.index.copy()
        index[rows] = combination + len(self.links.values)
        return replace(self, links=Groups.merging([*self.links.values, *links], index))

    def with_profiles(
        self, instances: Mapping[Term, Profile], links: Mapping[tuple[Term, Term], LinkProfile]
    ) -> "Population":
        """The population with these instances and pairs pointed at other profiles."""
        nodes = [self.terms[term] for term in instances]
        index = self.instances.padded(len(self.terms))
        index[nodes] = _after(self.instances, len(instances))
        ends = np.array([[self.terms[s], self.terms[o]] for s, o in links], np.int64).reshape(-1, 2)
        keys = pair_keys(ends[:, 0], ends[:, 1])
        pairs = distinct(np.concatenate([self.pairs, keys]))
        link_index = looked_up(self.pairs, self.links.index, pairs)
        link_index[positions_in(pairs, keys)] = _after(self.links, len(links))
        return Population(
            self.schema,
            self.terms,
            Groups.merging([*self.instances.values, *instances.values()], index),
            pairs,
            Groups.merging([*self.links.values, *links.values()], link_index),
            self.values,
        )

    def records(self, *, refining: bool = False, instance: Term | None = None) -> Iterator[Record]:
        """Instances with their links; with `refining`, only those that are not fully specific."""
        schema, texts = self.schema, self.terms.texts
        subjects, objects = ends_of(self.pairs)
        links = self.links.where(
            not refining or bool(v.refinements(schema)) for v in self.links.values
        )
        chosen = self.instances.where(
            not refining or bool(v.refinements(schema)) for v in self.instances.values
        )
        chosen[subjects[links]] = True
        rows = self.values.rows
        counted = rows.parts.where(bool(part.counted(schema)) for part in rows.parts.values)
        chosen[rows.subjects[counted]] = True
        nodes = np.flatnonzero(chosen)
        if instance is not None:
            nodes = nodes[nodes == self.terms.get(instance, NONE)]
        subjects, objects, link_index = subjects[links], objects[links], self.links.index[links]
        starts, ends = (np.searchsorted(subjects, nodes, side) for side in ("left", "right"))
        for node, start, end in zip(nodes.tolist(), starts.tolist(), ends.tolist(), strict=True):
            profile = self._profile_of(node)
            linked = zip(objects[start:end].tolist(), link_index[start:end].tolist(), strict=True)
            pairs = {
                texts[other]: Pair(profile, self._profile_of(other), self.links.values[link])
                for other, link in linked
            }
            term = texts[node]
            values = self.values.of(schema, self.terms, [term]) if self.may_overlap else {}
            held = by_instance(values).get(term, {})
            yield Record(term, profile, pairs, self.values.parts(node), held)

    def objects(self, properties: Mask, only: Term | None = None) -> Iterator[tuple[Term, Profile]]:
        """The instances that may be the object of one of these properties, or `only` this one."""
        if only:
            yield from ((only, profile) for profile in [self.profile(only)] if profile)
            return
        chosen = self.instances.where(bool(v.as_object & properties) for v in self.instances.values)
        for node in np.flatnonzero(chosen).tolist():
            yield self.terms.texts[node], self._profile_of(node)

    def link_groups(self, object_: Term | None = None) -> Counter[Pair]:
        """How many links, of all or to this object, have each link profile and profiles of ends."""
        subjects, objects = ends_of(self.pairs)
        chosen = objects == self.terms.get(object_, NONE) if object_ else slice(None)
        subjects, objects, links = subjects[chosen], objects[chosen], self.links.index[chosen]
        index = self.instances.index
        examples, combination = combinations(links, index[subjects], index[objects])
        groups = Counter[Pair]()
        for row, size in zip(examples.tolist(), np.bincount(combination).tolist(), strict=True):
            link = self.links.values[links[row]]
            groups[Pair(self._profile_of(subjects[row]), self._profile_of(objects[row]), link)] += (
                size
            )
        return groups

    def _profile_of(self, node: int) -> Profile:
        position: int = self.instances.index[node]
        return self.instances.values[position]


def _after(groups: Groups[Profile] | Groups[LinkProfile], count: int) -> Numbers:
    """The positions of so many values, appended to those of the groups."""
    return np.arange(count) + len(groups.values)
