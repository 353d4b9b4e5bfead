"""A queue with its truth, before any decision or after some."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from benchmarks.ranking.inputs import Inputs
from narrower.decisions.decision import Decision, Verdict
from narrower.possibilities.dimensions import Dimension, Nodes
from narrower.possibilities.kinds import Kind, of_kind
from narrower.possibilities.listing import Record
from narrower.possibilities.state import State
from narrower.ranking import Case, Example, MemoryEvidence, Model
from narrower.ranking.options import contests
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, bits, union
from narrower.schema.schema import Schema, Vocabulary

_MOST_SUBJECTS = 3000
"""More than any building has. A larger queue of classes or properties is sampled."""
_MOST_SUGGESTED = 1500


class _Decided(MemoryEvidence):
    """It is given its examples as sets, since Tate's would be a million rejections."""

    def __init__(self, state: State, accepts: Sequence[Decision], examples: Sequence[Example]):
        super().__init__(state, accepts)
        self._given = examples

    def examples(self) -> Sequence[Example]:
        return self._given


@dataclass(frozen=True, eq=False)
class Trial:
    inputs: Inputs
    queue: Sequence[Case]
    """Each undecided instance or pair with its refinements."""
    truth: Mapping[Nodes, Mask]
    """The refinements that the data stated, with their equivalents. Those above do not count."""
    examples: Sequence[Example] = ()

    @classmethod
    def of(cls, inputs: Inputs) -> "Trial":
        dimension, stated = inputs.dimension, defaultdict(list)
        vocabulary, queue = dimension.vocabulary(inputs.state.schema), list(queue_of(inputs))
        for triple in inputs.hidden:
            stated[dimension.nodes(triple)].append(dimension.term(triple))
        truth = {
            case.nodes: true
            for case in queue
            for numbers in [bits(vocabulary.mask(stated[case.nodes]) & case.candidates)]
            if (true := union(vocabulary.equivalents[number] for number in numbers))
        }
        return cls(inputs, queue, truth)

    @property
    def vocabulary(self) -> Vocabulary:
        return self.inputs.dimension.vocabulary(self.inputs.state.schema)

    @property
    def sample_size(self) -> int:
        """The instances, or pairs, in one sample. Each counts, with a truth or without."""
        if self.inputs.field == "buildings":
            return 120 if "thinned" in self.inputs.name else 300
        usual = {"Tate": 350, "Amon Carter": 250}.get(self.inputs.field, 500)
        return 200 if self.inputs.dimension.of_pairs else usual

    @cached_property
    def evidence(self) -> MemoryEvidence:
        accepts = [
            Decision(example.dimension.triple(example.nodes, term), Verdict.ACCEPT)
            for example in self.examples
            for term in self._lowest(example.accepted)
        ]
        state = self.inputs.state.decided(accepts)
        return _Decided(state, accepts, self.examples)

    def _lowest(self, terms: Mask) -> list[Term]:
        return self.vocabulary.members(
            self.vocabulary.one_of_each(self.vocabulary.lowest(terms), 0)
        )

    def questions(self, most: int | None = None, seed: int = 0) -> list[Case]:
        """A case for each first suggestion: a value has one under each stated concept."""
        sample = random.Random(seed).sample(
            self.queue, min(most or len(self.queue), len(self.queue))
        )
        return [
            case._replace(certain=certain, candidates=candidates)
            for case in sample
            for certain, candidates in contests(case.dimension, self.vocabulary, *case[2:])
        ]

    def after_a_share(self, seed: int, share: float = 0.1) -> "Trial":
        """A random share of the queue's instances is decided by the truth, rejections included."""
        subjects = sorted({case.nodes[0] for case in self.queue})
        chosen = set(random.Random(seed).sample(subjects, round(share * len(subjects))))
        examples = []
        for case in self.queue:
            if case.nodes[0] in chosen:
                true = self.truth.get(case.nodes, 0)
                false = case.candidates & ~self.vocabulary.above(true)
                examples.append(Example(case.dimension, case.nodes, true, false))
        return self._after(examples)

    def after_accepts(self, seed: int) -> "Trial":
        """As curators begin: some instances of a few common terms accepted, none rejected."""
        draw, examples = random.Random(seed), {}
        sizes = Counter(number for true in self.truth.values() for number in bits(true))
        numbers = sorted(sizes)
        for number in draw.choices(numbers, [sizes[n] for n in numbers], k=4) if sizes else ():
            term = self.vocabulary.equivalents[number]
            having = [nodes for nodes, true in self.truth.items() if true & term]
            for nodes in draw.sample(having, min(draw.choice((1, 3, 30)), len(having) // 2)):
                examples[nodes] = Example(self.inputs.dimension, nodes, term)
        return self._after(examples.values())

    def after_suggestions(self, model: Model, seed: int) -> "Trial":
        """As the pages lead curators: the right ones among the first suggestions with a reason
        are accepted for some of the instances, and nothing is rejected."""
        cases = self.questions(min(len(self.queue) // 2, _MOST_SUGGESTED), seed)
        accepted: dict[Nodes, Mask] = defaultdict(int)
        for case, (best, *_) in zip(cases, model.score(cases, self.evidence, 1), strict=True):
            term = self.vocabulary.equivalents[self.vocabulary.number[best.term]]
            if best.reasons and term & self.truth.get(case.nodes, 0):
                accepted[case.nodes] |= term
        dimension, seen = self.inputs.dimension, {case.nodes for case in cases}
        after = self._after(Example(dimension, *each) for each in accepted.items())
        # What was seen and left open would make the rest look harder than it is.
        return replace(after, queue=[case for case in self.queue if case.nodes not in seen])

    def _after(self, examples: Iterable[Example]) -> "Trial":
        decided = {example.nodes: example for example in examples}
        queue = [case for case in self.queue if case.nodes not in decided]
        return replace(self, queue=queue, examples=list(decided.values()))


def queue_of(inputs: Inputs) -> Iterator[Case]:
    schema, dimension = inputs.state.schema, inputs.dimension
    vocabulary = dimension.vocabulary(schema)
    records = sorted(inputs.state.population.records(refining=True), key=lambda r: r.term)
    if not dimension.of_values:
        records = random.Random(0).sample(records, min(len(records), _MOST_SUBJECTS))
    for record in records:
        for nodes, certain, possible in _topics(schema, dimension, record):
            if refinements := of_kind(Kind.REFINEMENT, possible, certain, vocabulary):
                yield Case(dimension, nodes, certain, refinements)


def _topics(
    schema: Schema, dimension: Dimension, record: Record
) -> Iterator[tuple[Nodes, Mask, Mask]]:
    """The instance or its pairs, each with what is certain and what is possible."""
    if dimension.of_pairs:
        for other, pair in record.links.items():
            yield (record.term, other), *dimension.certain_and_possible(schema, pair)
    elif dimension.of_values:
        parts = [part for part in record.values if part.predicate == dimension.predicate]
        stated = schema.concepts.mask(part.concept for part in parts if part.concept)
        yield (record.term,), schema.concepts.above(stated), union(p.possible for p in parts)
    else:
        yield (record.term,), *dimension.certain_and_possible(schema, record.profile)
