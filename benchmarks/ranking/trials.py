"""Making a question with a known answer out of data that is already specific.

The deep terms are cut from the ontology, the data is restated in what is left, and the knowledge
base is upgraded to the whole ontology. What the data said at first is the truth.
"""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from narrower.decisions.decision import Decision, Verdict
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, Dimension, Nodes, dimension_of
from narrower.possibilities.listing import Lister, Possibility
from narrower.possibilities.state import State
from narrower.ranking import MemoryEvidence
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Term, Triple
from narrower.schema.glossary import Glossary
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.ontology import Ontology, Usage

_MOST_SUBJECTS = 3000
"""More than any building has. Larger data is sampled."""


@dataclass(frozen=True, eq=False)
class Trial:
    name: str
    state: State
    glossary: Glossary
    dimension: Dimension
    subjects: frozenset[Term]
    truth: dict[Nodes, list[Triple]]
    """For each instance or pair, its original triples that are now open refinements."""
    decisions: tuple[Decision, ...] = ()

    @property
    def hierarchy(self) -> Hierarchy:
        return self.dimension.vocabulary(self.state.schema)

    @cached_property
    def evidence(self) -> MemoryEvidence:
        return MemoryEvidence(self.state, self.decisions)

    @cached_property
    def choices(self) -> dict[Nodes, list[Possibility]]:
        population = self.state.population
        records = (r for r in population.records(refining=True) if r.term in self.subjects)
        lister = Lister(self.state.schema, "refinement")
        return {
            self.dimension.nodes(choices[0].triple): choices
            for choices in lister.choices(records, population.objects)
            if dimension_of(self.state.schema, choices[0].triple) == self.dimension
        }

    @cached_property
    def undecided(self) -> list[list[Possibility]]:
        """The choices of all that no decision names, even where none of them is true."""
        decided = {self.dimension.nodes(decision.triple) for decision in self.decisions}
        return [choices for nodes, choices in self.choices.items() if nodes not in decided]

    def is_right(self, triple: Triple) -> bool:
        """Whether the data stated this term, or an equivalent. A term above it does not count."""
        stated = self.hierarchy.mask(
            map(self.dimension.term, self.truth.get(self.dimension.nodes(triple), ()))
        )
        return bool(
            self.hierarchy.equivalents[self.hierarchy.number[self.dimension.term(triple)]] & stated
        )

    def with_accepted(self, share: float, seed: int) -> "Trial":
        """The trial that is left once a random share of the truth has been accepted."""
        chosen = random.Random(seed).sample(sorted(self.truth), round(share * len(self.truth)))
        return self.decided(Decision(t, Verdict.ACCEPT) for n in chosen for t in self.truth[n])

    def decided(self, decisions: Iterable[Decision]) -> "Trial":
        made = tuple(decisions)
        settled = {self.dimension.nodes(d.triple) for d in made if d.verdict is Verdict.ACCEPT}
        return replace(
            self,
            state=self.state.decided(made),
            truth={nodes: true for nodes, true in self.truth.items() if nodes not in settled},
            decisions=self.decisions + made,
        )


def cut(name: str, ontology: Ontology, data: Dataset, *, of_classes: bool, ancestors: int) -> Trial:
    """The trial without the classes, or properties, that have so many named ancestors or more."""
    schema = ontology.schema(Usage())
    dimension = CLASSES if of_classes else PROPERTIES
    hierarchy = dimension.vocabulary(schema)
    deep = {
        term
        for term, number in hierarchy.number.items()
        if (hierarchy.up[number] & ~hierarchy.equivalents[number]).bit_count() >= ancestors
    }
    left = hierarchy.everything & ~hierarchy.mask(deep)
    shallow = Dataset.of(t for t in sorted(ontology.graph.triples) if deep.isdisjoint(t))
    # The data's own schema triples would bring the deep terms back.
    triples = sorted(data.triples() - Usage.of(data).extension)
    hidden = {
        t for t in triples if dimension_of(schema, t) == dimension and dimension.term(t) in deep
    }

    def restated(triple: Triple) -> Iterator[Triple]:
        above = hierarchy.above(hierarchy.bit(dimension.term(triple)))
        for term in hierarchy.members(hierarchy.lowest(above & left)):
            yield dimension.triple(dimension.nodes(triple), term)

    vague = Dataset.of(new for t in triples for new in (restated(t) if t in hidden else [t]))
    state = State.start(Ontology(shallow), vague).upgraded(ontology)
    subjects = sorted(record.term for record in state.population.records(refining=True))
    sample = random.Random(0).sample(subjects, min(len(subjects), _MOST_SUBJECTS))
    trial = Trial(name, state, ontology.glossary(state.schema), dimension, frozenset(sample), {})
    truth = defaultdict(list)
    for triple in sorted(hidden):
        if any(
            choice.triple == triple for choice in trial.choices.get(dimension.nodes(triple), ())
        ):
            truth[dimension.nodes(triple)].append(triple)
    return replace(trial, truth=dict(truth))
