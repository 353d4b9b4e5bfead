"""Checking a batch of decisions against the few instances and links that it names."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import groupby

from narrower.decisions import effects
from narrower.decisions.decision import Decision, DecisionConflict, Propagated, Standing, Verdict
from narrower.possibilities.claims import nodes_of, term_of, vocabulary_of
from narrower.possibilities.profiles import LinkProfile, Pair, Profile, Sort
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

Propagate = Callable[[Mapping[tuple[Term, Term], LinkProfile]], Mapping[Triple, Triple]]
"""Given a batch's links, the statements that rules give its pairs, each with its source."""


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
                if trial.check(decision):
                    trial._apply(decision)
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
        if self.propagate is None or triple[1] == RDF.type:
            return None
        if self._propagated is None:
            self._propagated = self.propagate(self.links)
        return self._propagated.get(triple)

    def possible(self, triple: Triple) -> Mask:
        """All that is possible for the triple's instance, or its pair."""
        return self._certain_and_possible(triple)[1]

    def standing(self, triple: Triple) -> Standing:
        if not all(node in self.instances for node in nodes_of(triple)):
            return Standing.FALSE
        certain, possible = self._certain_and_possible(triple)
        term = self._bit(triple)
        if term & certain or self.source(triple):
            return Standing.CERTAIN
        return Standing.POSSIBLE if term & possible else Standing.FALSE

    def check(self, decision: Decision) -> bool:
        """Whether the decision would change anything. Raises if it cannot be made."""
        triple, verdict, _ = decision
        standing = self.standing(triple)
        reason = self._why_undecidable(triple, standing)
        if not reason and verdict is Verdict.REJECT and standing is Standing.CERTAIN:
            certain, _ = self._certain_and_possible(triple)
            if not self._bit(triple) & certain and (source := self.source(triple)):
                raise Propagated(decision, source)
            reason = "it is certain"
        if not reason and verdict is not Verdict.REJECT and standing is Standing.FALSE:
            reason = self._why_invalid(triple)
            if not reason and verdict is Verdict.ACCEPT:
                reason = "it is false (it was rejected, or never became possible)"
        if reason:
            raise DecisionConflict(decision, reason)
        return standing is (Standing.FALSE if verdict is Verdict.REOPEN else Standing.POSSIBLE)

    def _why_undecidable(self, triple: Triple, standing: Standing) -> str:
        term, vocabulary = term_of(triple), vocabulary_of(self.schema, triple)
        if term in self.renamed and standing is Standing.FALSE:
            return f"{term} was renamed to {self.renamed[term]}"
        if term not in vocabulary:
            what = "class" if vocabulary is self.schema.classes else "property"
            return f"{term} is not a {what} of the current ontology"
        for node in nodes_of(triple):
            if node not in self.instances:
                return f"{node} is not an instance in this knowledge base"
        if self.instances[triple[0]].basis.sort is not Sort.RESOURCE:
            return f"{triple[0]} is a literal or belongs to the ontology, and is not curated"
        if not self._bit(triple) & vocabulary.candidates and standing is not Standing.CERTAIN:
            return f"{term} is a built-in term or a datatype"
        return ""

    def _why_invalid(self, triple: Triple) -> str:
        schema, term = self.schema, self._bit(triple)
        if triple[1] != RDF.type:
            fits = term & self._pair(triple).fits(schema)
            return "" if fits else "the pair does not fit the property's domain and range"
        certain = self.instances[triple[0]].basis.certain(schema)
        against = schema.disjoint_with(schema.classes.above(term)) & certain
        if against:
            return f"it is disjoint with {schema.classes.members(against)[0]}, which is certain"
        return ""

    def _apply(self, decision: Decision) -> None:
        subject, predicate, object_ = triple = decision.triple
        term, instances = self._bit(triple), self.instances
        if predicate == RDF.type:
            instances[subject] = _ON_CLASS[decision.verdict](self.schema, instances[subject], term)
            return
        change = _ON_PROPERTY[decision.verdict]
        self.links[subject, object_] = change(self.schema, self._pair(triple), term)
        if decision.verdict is Verdict.ACCEPT:
            instances[subject] = effects.as_subject_of(instances[subject], term)
            instances[object_] = effects.as_object_of(instances[object_], term)

    def _certain_and_possible(self, triple: Triple) -> tuple[Mask, Mask]:
        if triple[1] == RDF.type:
            profile = self.instances[triple[0]]
            return profile.basis.certain(self.schema), profile.classes
        pair = self._pair(triple)
        return pair.certain(self.schema), pair.possible

    def _pair(self, triple: Triple) -> Pair:
        subject, _, object_ = triple
        link = self.links.get((subject, object_), LinkProfile())
        return Pair(self.instances[subject], self.instances[object_], link)

    def _bit(self, triple: Triple) -> Mask:
        return vocabulary_of(self.schema, triple).bit(term_of(triple))


_ON_CLASS = {
    Verdict.ACCEPT: effects.accept_class,
    Verdict.REJECT: effects.reject_classes,
    Verdict.REOPEN: effects.reopen_class,
}
_ON_PROPERTY = {
    Verdict.ACCEPT: effects.accept_property,
    Verdict.REJECT: effects.reject_properties,
    Verdict.REOPEN: effects.reopen_property,
}
