"""Checking a batch of decisions against the few instances and links that it names."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from narrower.decisions.decision import Decision, DecisionConflict, Propagated, Standing, Verdict
from narrower.possibilities.conditions import conditions, may_wait, settled
from narrower.possibilities.dimensions import (
    PROPERTIES,
    Dimension,
    Nodes,
    dimension_of,
    link_value,
)
from narrower.possibilities.overlap import covered, refining
from narrower.possibilities.profiles import LinkProfile, Pair, Profile, Sort
from narrower.possibilities.values import Holder, Values
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

Propagate = Callable[[Mapping[tuple[Term, Term], LinkProfile]], Mapping[Triple, Triple]]
"""Given a batch's links, the statements that rules give its pairs, each with its source."""


_Claim = tuple[Dimension, Nodes, Mask]
"""A triple's dimension, its instance or pair, and its term as a set."""


@dataclass
class DecisionBatch:
    """Holds the instances and links that some triples name, and changes them in place."""

    schema: Schema
    instances: dict[Term, Profile]
    links: dict[tuple[Term, Term], LinkProfile]
    renamed: Mapping[Term, Term] = field(default_factory=dict)
    """Terms that upgrades renamed. A decision on the old name would otherwise be lost."""
    propagate: Propagate | None = None
    values: dict[Holder, Values] = field(default_factory=dict)
    """All values of the instances that a triple would give one."""
    reopens_conditional: bool = False
    """Whether reopening a property that needs a possible class makes it conditional."""
    _propagated: Mapping[Triple, Triple] | None = field(default=None, init=False)

    def decide(self, decisions: Iterable[Decision]) -> list[Decision]:
        """Apply all or, raising `DecisionConflict`, none. Returns those that changed something.

        Those include the conditions of an accepted conditional property, which come before it.
        """
        order = list(Verdict)
        trial = self.copy()
        effective = []
        ordered = sorted(decisions, key=lambda decision: order.index(decision.verdict))
        for verdict, part in groupby(ordered, lambda decision: decision.verdict):
            for decision in part:
                effective += trial._decide(decision)
            if verdict is Verdict.ACCEPT:
                trial._propagated = None
            for ends in trial.links:
                trial._settle(ends)
        self.instances, self.links, self._propagated = trial.instances, trial.links, None
        self.values = trial.values
        return effective

    def _decide(self, decision: Decision) -> list[Decision]:
        (triple, verdict, place), effective = decision, []
        self._settle(triple[::2])
        if verdict is Verdict.ACCEPT and (needed := self.conditions(triple)):
            for condition in needed:
                effective += self._decide(Decision(condition, verdict, place))
            self._settle(triple[::2])
        claim = self._claim(triple)
        if self._check(decision, claim):
            self._apply(decision, claim)
            effective.append(decision)
        return effective

    def _settle(self, ends: tuple[Term, Term]) -> None:
        if pair := self._waiting(ends):
            self.links[ends] = settled(self.schema, pair)

    def _waiting(self, ends: tuple[Term, Term]) -> Pair | None:
        """The pair, if it has conditional properties."""
        link = self.links.get(ends)
        return PROPERTIES.profile(self, ends) if link and link.conditional else None

    def conditions(self, triple: Triple) -> list[Triple]:
        """The classes that the triple waits for. There are none unless it is conditional."""
        pair = self._waiting(triple[::2])
        bit = pair.link.conditional & self.schema.properties.bit(triple[1]) if pair else 0
        if not pair or not bit or self.standing(triple) is not Standing.FALSE:
            return []
        return conditions(self.schema, triple[::2], pair, bit)

    def without_unmet(self, decisions: Sequence[Decision]) -> list[Decision]:
        """The decisions, without conditional accepts whose conditions the others do not meet."""
        waiting = {
            d for d in decisions if d.verdict is Verdict.ACCEPT and self.conditions(d.triple)
        }
        if waiting:
            trial = self.copy()
            trial.decide(each for each in decisions if each not in waiting)
            waiting = {d for d in waiting if trial.standing(d.triple) is Standing.FALSE}
        return [each for each in decisions if each not in waiting]

    def has_conditional_below(self, triple: Triple) -> bool:
        """Whether a property at or below the triple's is conditional for its pair."""
        pair, properties = self._waiting(triple[::2]), self.schema.properties
        return bool(pair and pair.link.conditional & properties.below(properties.bit(triple[1])))

    def is_undecided(self, triple: Triple) -> bool:
        """Whether it is possible or conditional."""
        return self.standing(triple) is Standing.POSSIBLE or bool(self.conditions(triple))

    def _would_wait(self, claim: _Claim) -> bool:
        """Whether reopening this would make it conditional, or leave it so."""
        dimension, nodes, bit = claim
        if not self.reopens_conditional or not dimension.of_pairs:
            return False
        pair = dimension.profile(self, nodes)
        return bool(bit & may_wait(self.schema, pair, pair.certain(self.schema)))

    def _apply(self, decision: Decision, claim: _Claim) -> None:
        """Apply one checked decision. A triple that is a value and a link is decided as both."""
        (triple, verdict, _), (dimension, nodes, bit) = decision, claim
        as_value = dimension_of(self.schema, triple)
        if verdict is Verdict.ACCEPT and as_value.of_values:
            as_value.apply(self, triple[:1], verdict, self.schema.concepts.bit(triple[2]))
            link_value(self, triple)
            return
        if verdict is Verdict.REOPEN and self._would_wait(claim):
            link = self.links[triple[::2]]
            self.links[triple[::2]] = link._replace(conditional=link.conditional | bit)
            self._settle(triple[::2])
            return
        dimension.apply(self, nodes, verdict, bit)
        if verdict is Verdict.REJECT and dimension.of_values and self._refines_link(triple):
            PROPERTIES.apply(self, triple[::2], verdict, self.schema.properties.bit(triple[1]))

    def copy(self) -> "DecisionBatch":
        return DecisionBatch(
            self.schema,
            dict(self.instances),
            dict(self.links),
            self.renamed,
            self.propagate,
            dict(self.values),
            self.reopens_conditional,
        )

    def dimension(self, triple: Triple) -> Dimension:
        """The dimension that gives the triple its standing. See `overlap` for those with two."""
        dimension, (subject, predicate, concept) = dimension_of(self.schema, triple), triple
        if not dimension.of_values:
            return dimension
        if (values := self.values.get((subject, predicate))) is None:
            is_link = concept in self.instances or predicate not in self.schema.properties
            return PROPERTIES if is_link else dimension
        link = self.links.get((subject, concept), LinkProfile())
        return dimension if covered(self.schema, {predicate: values}, concept, link) else PROPERTIES

    def _refines_link(self, triple: Triple) -> bool:
        link = self.links.get(triple[::2], LinkProfile())
        bit = self.schema.properties.bit(triple[1])
        return bool(refining(self.schema, link) & bit) or self.has_conditional_below(triple)

    def source(self, triple: Triple) -> Triple | None:
        """The statement from which a rule propagates the triple, if one does."""
        if self.propagate is None or not self.dimension(triple).of_pairs:
            return None
        if self._propagated is None:
            self._propagated = self.propagate(self.links)
        return self._propagated.get(triple)

    def possible(self, triple: Triple) -> Mask:
        """All that is possible or conditional on the triple's topic, as a set of its terms."""
        dimension = dimension_of(self.schema, triple)
        bit = dimension.vocabulary(self.schema).bit(dimension.term(triple))
        possible = self._certain_and_possible((dimension, dimension.nodes(triple), bit))[1]
        if dimension.of_pairs and (pair := self._waiting(triple[::2])):
            possible |= pair.link.conditional
        return possible | bit if self.is_undecided(triple) else possible

    def standing(self, triple: Triple) -> Standing:
        return self._standing(triple, self._claim(triple))

    def check(self, decision: Decision) -> bool:
        """Whether the decision would change anything. Raises if it cannot be made."""
        return self._check(decision, self._claim(decision.triple))

    def _check(self, decision: Decision, claim: _Claim) -> bool:
        (triple, verdict, _), (dimension, nodes, bit) = decision, claim
        standing = self._standing(triple, claim)
        reason = self._why_undecidable(triple, claim, standing)
        if not reason and verdict is Verdict.REJECT and standing is Standing.CERTAIN:
            certain, _ = self._certain_and_possible(claim)
            if not bit & certain and (source := self.source(triple)):
                raise Propagated(decision, source)
            reason = "it is certain"
        if not reason and standing is Standing.FALSE:
            if verdict is Verdict.REJECT:
                return self.has_conditional_below(triple)
            if self.conditions(triple):
                return verdict is Verdict.ACCEPT
            if not self._would_wait(claim):
                reason = dimension.why_invalid(self.schema, dimension.profile(self, nodes), bit)
            if not reason and verdict is Verdict.ACCEPT:
                reason = "it is false (it was rejected, or never became possible)"
        if reason:
            raise DecisionConflict(decision, reason)
        return standing is (Standing.FALSE if verdict is Verdict.REOPEN else Standing.POSSIBLE)

    def _standing(self, triple: Triple, claim: _Claim) -> Standing:
        _, nodes, bit = claim
        if nodes[0] not in self.instances or nodes[-1] not in self.instances:
            return Standing.FALSE
        certain, possible = self._certain_and_possible(claim)
        if bit & certain or self.source(triple):
            return Standing.CERTAIN
        return Standing.POSSIBLE if bit & possible else Standing.FALSE

    def _why_undecidable(self, triple: Triple, claim: _Claim, standing: Standing) -> str:
        dimension, nodes, bit = claim
        term = dimension.term(triple)
        if term in self.renamed and standing is Standing.FALSE:
            return f"{term} was renamed to {self.renamed[term]}"
        if nodes[-1] in self.renamed and nodes[-1] not in self.instances:
            return f"{nodes[-1]} was renamed to {self.renamed[nodes[-1]]}"
        if not bit:
            return f"{term} is not a {dimension.noun} of the current ontology"
        for node in nodes:
            if node not in self.instances:
                return f"{node} is not an instance in this knowledge base"
        if self.instances[nodes[0]].basis.sort is not Sort.RESOURCE:
            return f"{nodes[0]} is a literal or belongs to the ontology, and is not curated"
        offered = bit & dimension.vocabulary(self.schema).candidates
        if not offered and standing is not Standing.CERTAIN:
            return f"{term} is a built-in term or a datatype"
        return ""

    def _certain_and_possible(self, claim: _Claim) -> tuple[Mask, Mask]:
        dimension, nodes, _ = claim
        return dimension.certain_and_possible(self.schema, dimension.profile(self, nodes))

    def _claim(self, triple: Triple) -> _Claim:
        dimension = self.dimension(triple)
        bit = dimension.vocabulary(self.schema).bit(dimension.term(triple))
        return dimension, dimension.nodes(triple), bit
