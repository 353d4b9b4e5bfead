"""A few instances with their statements, to which logged changes can be done once more.

A rollback takes the instances that it concerns back to an earlier time, and does the later changes
again. The verdicts and the rule are those of the first time, so the result is as exact.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from narrower.decisions import effects
from narrower.decisions.batch import DecisionBatch
from narrower.decisions.decision import Decision, DecisionConflict, Verdict
from narrower.possibilities.census import sort_of
from narrower.possibilities.claims import Named, Topic
from narrower.possibilities.conditions import settled
from narrower.possibilities.dimensions import dimension_of, is_value
from narrower.possibilities.profiles import Assumption, Basis, LinkProfile, Pair, Profile, Sort
from narrower.possibilities.transition import Transition
from narrower.possibilities.value_transition import ValueTransition
from narrower.possibilities.values import Holder, Values, assembled
from narrower.rdf.terms import Quad, Term, Triple
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

Ends = tuple[Term, Term]


class Starts(NamedTuple):
    """What new instances, links and values start from, where no assumption says it."""

    instances: Mapping[Term, Profile] = {}
    links: Mapping[Ends, Pair] = {}
    values: Mapping[Holder, Mask] = {}


@dataclass
class Records:
    """The instances in `own` are worked out here. Their neighbours are told what they become."""

    schema: Schema
    own: Set[Term]
    described: Set[Term]
    """Those of them of which it has every statement and value."""
    surrounded: Set[Term]
    """Those of them of which it has every link too."""
    general: Set[Term] = frozenset()
    """The classifying properties that have subproperties, whose values they share."""
    conditional: bool = False
    """Whether the knowledge base has conditional possibilities."""
    instances: dict[Term, Profile] = field(default_factory=dict)
    links: dict[Ends, LinkProfile] = field(default_factory=dict)
    possible_values: dict[Term, dict[Term, Mask]] = field(default_factory=dict)
    """By instance and classifying property."""
    statements: dict[Term, dict[Quad, bool]] = field(default_factory=lambda: defaultdict(dict))
    """By subject, with whether each is the curators' own."""
    incoming: dict[Term, Counter[Term]] = field(default_factory=lambda: defaultdict(Counter))
    """How many statements point to an instance, by property. A hub has too many to hold."""
    lacking: set[Term] = field(default_factory=set)
    """The instances that it should have held in full. Unless it is empty, the result is void."""
    _pairs: dict[Term, set[Ends]] = field(default_factory=lambda: defaultdict(set))
    _waiting: dict[Term, set[Ends]] = field(default_factory=lambda: defaultdict(set))
    _transition: Callable[..., Transition] = field(default_factory=lambda: cache(Transition))
    _value_transition: Callable[..., ValueTransition] = field(
        default_factory=lambda: cache(ValueTransition)
    )

    def link(self, ends: Ends, profile: LinkProfile) -> None:
        self.links[ends] = profile
        for node in ends:
            self._pairs[node].add(ends)
            if profile.conditional:
                self._waiting[node].add(ends)

    def curated(self, quad: Quad) -> bool | None:
        """Whether the statement is the curators' own, or None if it is not stated."""
        return self.statements[quad[0]].get(quad)

    def state(self, quad: Quad, curated: bool | None) -> None:
        """Add, mark or, with None, remove a statement. No profile changes."""
        its = self.statements[quad[0]]
        change = (curated is not None) - (quad in its)
        if curated is None:
            its.pop(quad, None)
        else:
            its[quad] = curated
        if change and quad[1] != RDF.type:
            self.incoming[quad[2]][quad[1]] += change

    def stated_values(self, subject: Term) -> list[Triple]:
        return [quad[:3] for quad in self.statements[subject] if is_value(self.schema, quad[:3])]

    def values(self, subject: Term) -> dict[Holder, Values]:
        stated, possible = self.stated_values(subject), self.possible_values.get(subject, {})
        classifying = {*self.general, *(predicate for _, predicate, _ in stated)}
        return {
            holder: values._replace(possible=possible.get(holder[1], 0))
            for holder, values in assembled(self.schema, classifying, stated, ()).items()
        }

    def decide(self, decisions: Sequence[Decision]) -> list[Decision]:
        """Make all the decisions, or raise `DecisionConflict` and make none.

        It returns those that changed something. The caller states what was accepted.
        """
        batch = self._batch(Named.by(self.schema, (each.triple for each in decisions)))
        effective = batch.decide(sorted(decisions, key=self._broadest_first))
        self._take(batch)
        return effective

    def decide_each(self, decisions: Sequence[Decision]) -> list[Decision]:
        """Make as many of the decisions as can be made, and return those that changed something."""
        effective = []
        order = list(Verdict)
        for each in sorted(
            decisions, key=lambda d: (order.index(d.verdict), self._broadest_first(d))
        ):
            with suppress(DecisionConflict):
                effective += self.decide([each])
        return effective

    def follow(self, profiles: Mapping[Term, Profile | None]) -> None:
        """Give these instances their next profiles. One that has None goes."""
        for node, profile in profiles.items():
            if profile:
                self.instances[node] = profile
            else:
                self.instances.pop(node, None)

    def settle(self, nodes: Iterable[Term]) -> None:
        """Let the conditional properties of their links follow these instances' classes."""
        for ends in {ends for node in nodes for ends in self._waiting_at(node)}:
            pair = Pair(self.instances[ends[0]], self.instances[ends[1]], self.links[ends])
            self.links[ends] = settled(self.schema, pair)

    def _waiting_at(self, node: Term) -> list[Ends]:
        return [
            ends
            for ends in self._waiting.get(node, ())
            if self.links.get(ends, LinkProfile()).conditional
        ]

    def _broadest_first(self, decision: Decision) -> tuple[int, int]:
        """A sort key that puts broader terms first.

        The log has no order within a changeset. In any other, some would be certain already.
        """
        dimension, predicate = dimension_of(self.schema, decision.triple), decision.triple[1]
        numbers = dimension.vocabulary(self.schema).number
        return (
            self.schema.properties.number.get(predicate, -1),
            numbers.get(dimension.term(decision.triple), -1),
        )

    def decide_where_possible(self, verdict: Verdict, terms: Mapping[Topic, Mask]) -> None:
        """Reject those of the terms that are possible, or reopen those that are false and valid."""
        schema = self.schema
        for (dimension, nodes), wanted in terms.items():
            if not wanted or not all(node in self.instances for node in nodes):
                continue
            pairs = {(nodes[0], nodes[1])} if dimension.of_pairs else set()
            batch = self._batch(
                Named({*nodes}, pairs, {nodes[0]} if dimension.of_values else set())
            )
            profile = dimension.profile(batch, nodes)
            certain, possible = dimension.certain_and_possible(schema, profile)
            if dimension.of_pairs:
                # Some may be conditional, which only a batch can decide.
                named = schema.properties.members(wanted & ~certain)
                self.decide_each([Decision(dimension.triple(nodes, p), verdict) for p in named])
                continue
            false = ~certain & ~possible & ~dimension.ruled_out_by(schema, certain)
            chosen = wanted & (possible if verdict is Verdict.REJECT else false)
            if chosen and (not dimension.of_values or profile.stated):
                dimension.apply(batch, nodes, verdict, chosen)
                self._take(batch)

    def close(self, subject: Term, properties: Mask) -> None:
        """Reject these properties for an instance, whatever the object."""
        if profile := self.instances.get(subject):
            self.instances[subject] = effects.close(self.schema, profile, 0, properties)
            for ends in self._around(subject):
                if ends[0] == subject:
                    self.links[ends] = effects.close_link(self.schema, self.links[ends], properties)

    def _batch(self, named: Named) -> DecisionBatch:
        self.lacking |= named.valued - self.described
        return DecisionBatch(
            self.schema,
            {node: self.instances[node] for node in named.nodes if node in self.instances},
            {ends: self.links[ends] for ends in named.pairs if ends in self.links},
            values={h: its for node in named.valued for h, its in self.values(node).items()},
            reopens_conditional=self.conditional,
        )

    def _take(self, batch: DecisionBatch) -> None:
        self.instances |= batch.instances
        for ends, link in batch.links.items():
            self.link(ends, link)
        for (subject, predicate), values in batch.values.items():
            self.possible_values.setdefault(subject, {})[predicate] = values.possible

    def edit(
        self,
        removed: Collection[Quad],
        added: Mapping[Quad, bool],
        neighbours: Mapping[Term, Profile | None],
        schema: Schema,
        general: Set[Term],
        assume: Assumption | None = None,
        starts: Starts = Starts(),  # noqa: B008
    ) -> None:
        """Remove statements that are there, and add others, as a load or a correction does.

        `neighbours` has the next profiles of those that it changes besides, with None for one that
        goes. `schema` and `general` hold after it, and all masks that are given belong to `schema`.
        """
        changed = [*removed, *added]
        pairs = {(s, o) for s, p, o, _ in changed if p != RDF.type}
        touched = {quad[0] for quad in changed} | {object_ for _, object_ in pairs}
        valued = touched & self.described
        if schema is not self.schema or general != self.general:
            valued = {*self.described}
        holders = {holder for subject in valued for holder in self.values(subject)}
        if schema is not self.schema:
            redefined = self.schema.axioms.terms_not_shared_with(schema.axioms)
            touched |= redefined
            self.lacking |= (redefined & self.own) - self.surrounded
            pairs |= self._pairs_stated_of(redefined)
            self._carry_to(schema)
        self.general = general
        for quad in removed:
            self.state(quad, None)
        for quad, curated in added.items():
            self.state(quad, curated)

        rule = self._transition(
            schema, schema, new_terms_open=False, assume=assume, conditional=self.conditional
        )
        following = {
            node: self._next(rule, node, starts)
            for node in (touched & self.own) - neighbours.keys()
        }
        before = {node: self.instances.get(node) for node in (*following, *neighbours)}
        self.follow({**neighbours, **following})
        for node, was in before.items():
            if was and self._fits_less(was, self.instances.get(node)):
                pairs.update(ends for ends in self._around(node) if self._may_lose(ends))
            elif was and was != self.instances[node]:
                pairs.update(self._waiting_at(node))
        self._relink(rule, pairs, before, starts)
        for subject in valued:
            self._revalue(subject, holders, assume, starts)

    def _pairs_stated_of(self, nodes: Set[Term]) -> set[Ends]:
        quads = (quad for its in self.statements.values() for quad in its if quad[1] != RDF.type)
        return {(s, o) for s, _, o, _ in quads if s in nodes or o in nodes}

    def _carry_to(self, schema: Schema) -> None:
        """The two schemas differ in unconnected terms, which come with the data and go with it."""
        rule, old = Transition(self.schema, schema, new_terms_open=False), self.schema.concepts
        self.instances = {node: rule.carried_profile(its) for node, its in self.instances.items()}
        for ends, link in self.links.items():
            self.links[ends] = LinkProfile(*map(rule.carried_properties, link))
        for its in self.possible_values.values():
            its |= {p: schema.concepts.mask(old.members(mask)) for p, mask in its.items()}
        self.schema = schema

    def _next(self, rule: Transition, node: Term, starts: Starts) -> Profile | None:
        if node not in self.described:
            self.lacking.add(node)
            return self.instances.get(node)
        basis = self._basis(node)
        return basis and rule.profile(self.instances.get(node) or starts.instances.get(node), basis)

    def _basis(self, node: Term) -> Basis | None:
        schema, said, pointing = self.schema, self.statements[node], +self.incoming[node]
        sort = sort_of(node, schema, described=bool(said)) if said or pointing else None
        if sort is None or sort is Sort.LITERAL:
            return None if sort is None else Basis(sort)
        types = schema.classes.mask(o for _, p, o, _ in said if p == RDF.type)
        return Basis(
            sort,
            types if sort is Sort.RESOURCE else schema.individuals[node],
            schema.properties.mask({p for _, p, _, _ in said if p != RDF.type}),
            schema.properties.mask(pointing),
        )

    def _fits_less(self, was: Profile, now: Profile | None) -> bool:
        fits = Basis.fits_as_subject, Basis.fits_as_object
        schema = self.schema
        return not now or any(fit(was.basis, schema) & ~fit(now.basis, schema) for fit in fits)

    def _may_lose(self, ends: Ends) -> bool:
        """A link that does not depart from its ends' default follows them by itself."""
        return any(self.links[ends][1:]) or not all(node in self.instances for node in ends)

    def _around(self, node: Term) -> list[Ends]:
        """Its links. Those of a neighbour that it does not hold are as they were the first time."""
        if node in self.own and node not in self.surrounded:
            self.lacking.add(node)
        return [ends for ends in self._pairs[node] if ends in self.links]

    def _relink(
        self,
        rule: Transition,
        pairs: Set[Ends],
        before: Mapping[Term, Profile | None],
        starts: Starts,
    ) -> None:
        stated = self._stated_between(pairs)
        for ends in pairs:
            link, (subject, object_) = self.links.pop(ends, None), map(self.instances.get, ends)
            if not subject or not object_ or not (link or ends in stated):
                continue
            first, second = (before.get(node, self.instances[node]) for node in ends)
            pair = Pair(first, second, link or LinkProfile()) if first and second else None
            start = None if link else starts.links.get(ends)
            self.link(
                ends,
                rule.link(
                    start or pair,
                    not (link or start),
                    Pair(subject, object_),
                    stated.get(ends, 0),
                ),
            )

    def _stated_between(self, pairs: Set[Ends]) -> dict[Ends, Mask]:
        stated: dict[Ends, Mask] = defaultdict(int)
        for subject in {subject for subject, _ in pairs}:
            for _, predicate, object_, _ in self.statements[subject]:
                if predicate != RDF.type and (subject, object_) in pairs:
                    stated[subject, object_] |= self.schema.properties.bit(predicate)
        return stated

    def _revalue(
        self, subject: Term, earlier: Set[Holder], assume: Assumption | None, starts: Starts
    ) -> None:
        rule, possible = self._value_transition(self.schema, self.schema, new_terms_open=False), {}
        for holder, values in self.values(subject).items() if subject in self.instances else ():
            were: Mask | None = values.possible
            if holder not in earlier:
                were = None if assume is Assumption.OPEN else starts.values.get(holder, 0)
            possible[holder[1]] = rule.values(values.stated, were).possible
        self.possible_values[subject] = possible
