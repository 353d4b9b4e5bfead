"""Checking a batch of decisions against the few instances and links that it names."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import groupby

from narrower.decisions.decision import Decision, DecisionConflict, Propagated, Standing, Verdict
from narrower.possibilities.dimensions import Dimension, Nodes, dimension_of
from narrower.possibilities.profiles import LinkProfile, Profile, Sort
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
    _propagated: Mapping[Triple, Triple] | None = field(default=None, init=False)

    def decide(self, decisions: Iterable[Decision]) -> list[Decision]:
        """Apply all or, raising `DecisionConflict`, none. Returns those that changed something."""
        order = list(Verdict)
        trial = self.copy()
        effective = []
        ordered = sorted(decisions, key=lambda decision: order.index(decision.verdict))
        for verdict, part in groupby(ordered, lambda decision: decision.verdict):
            for decision in part:
                dimension, nodes, bit = claim = self._claim(decision.triple)
                if trial._check(decision, claim):
                    dimension.apply(trial, nodes, verdict, bit)
                    effective.append(decision)
            if verdict is Verdict.ACCEPT:
                trial._propagated = None
        self.instances, self.links, self._propagated = trial.instances, trial.links, None
        return effective

    def copy(self) -> "DecisionBatch":
        return DecisionBatch(
            self.schema, dict(self.instances), dict(self.links), self.renamed, self.propagate
        )

    def source(self, triple: Triple) -> Triple | None:
        """The statement from which a rule propagates the triple, if one does."""
        if self.propagate is None or not dimension_of(self.schema, triple).of_pairs:
            return None
        if self._propagated is None:
            self._propagated = self.propagate(self.links)
        return self._propagated.get(triple)

    def possible(self, triple: Triple) -> Mask:
        """All that is possible for the triple's instance, or its pair."""
        return self._certain_and_possible(self._claim(triple))[1]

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
        if not reason and verdict is not Verdict.REJECT and standing is Standing.FALSE:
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
        dimension = dimension_of(self.schema, triple)
        bit = dimension.vocabulary(self.schema).bit(dimension.term(triple))
        return dimension, dimension.nodes(triple), bit
