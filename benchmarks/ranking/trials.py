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
from narrower.possibilities.claims import nodes_of, term_of
from narrower.possibilities.listing import Lister, Possibility
from narrower.possibilities.state import State
from narrower.ranking import MemoryEvidence
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDF
from narrower.schema.glossary import Glossary
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.ontology import Ontology, Usage

Nodes = tuple[Term, ...]

_MOST_SUBJECTS = 3000
"""More than any building has. Larger data is sampled."""


@dataclass(frozen=True, eq=False)
class Trial:
    name: str
    state: State
    glossary: Glossary
    of_classes: bool
    subjects: frozenset[Term]
    truth: dict[Nodes, list[Triple]]
    """For each instance or pair, its original triples that are now open refinements."""
    decisions: tuple[Decision, ...] = ()

    @property
    def hierarchy(self) -> Hierarchy:
        return self.state.schema.classes if self.of_classes else self.state.schema.properties

    @cached_property
    def evidence(self) -> MemoryEvidence:
        return MemoryEvidence(self.state, self.decisions)

    @cached_property
    def choices(self) -> dict[Nodes, list[Possibility]]:
        population = self.state.population
        records = (r for r in population.records(refining=True) if r.term in self.subjects)
        lister = Lister(self.state.schema, "refinement")
        return {
            nodes: choices
            for choices in lister.choices(records, population.objects)
            if (len(nodes := nodes_of(choices[0].triple)) == 1) == self.of_classes
        }

    @cached_property
    def undecided(self) -> list[list[Possibility]]:
        """The choices of all that no decision names, even where none of them is true."""
        decided = {nodes_of(decision.triple) for decision in self.decisions}
        return [choices for nodes, choices in self.choices.items() if nodes not in decided]

    def is_right(self, triple: Triple) -> bool:
        """Whether the data stated this term, or an equivalent. A term above it does not count."""
        stated = self.hierarchy.mask(map(term_of, self.truth.get(nodes_of(triple), ())))
        return bool(self.hierarchy.equivalents[self.hierarchy.number[term_of(triple)]] & stated)

    def with_accepted(self, share: float, seed: int) -> "Trial":
        """The trial that is left once a random share of the truth has been accepted."""
        chosen = random.Random(seed).sample(sorted(self.truth), round(share * len(self.truth)))
        return self.decided(Decision(t, Verdict.ACCEPT) for n in chosen for t in self.truth[n])

    def decided(self, decisions: Iterable[Decision]) -> "Trial":
        made = tuple(decisions)
        settled = {nodes_of(d.triple) for d in made if d.verdict is Verdict.ACCEPT}
        return replace(
            self,
            state=self.state.decided(made),
            truth={nodes: true for nodes, true in self.truth.items() if nodes not in settled},
            decisions=self.decisions + made,
        )


def cut(name: str, ontology: Ontology, data: Dataset, *, of_classes: bool, ancestors: int) -> Trial:
    """The trial without the classes, or properties, that have so many named ancestors or more."""
    schema = ontology.schema(Usage())
    hierarchy = schema.classes if of_classes else schema.properties
    deep = {
        term
        for term, number in hierarchy.number.items()
        if (hierarchy.up[number] & ~hierarchy.equivalents[number]).bit_count() >= ancestors
    }
    left = hierarchy.everything & ~hierarchy.mask(deep)
    shallow = Dataset.of(t for t in sorted(ontology.graph.triples) if deep.isdisjoint(t))
    # The data's own schema triples would bring the deep terms back.
    triples = sorted(data.triples() - Usage.of(data).extension)
    hidden = {t for t in triples if term_of(t) in deep and (t[1] == RDF.type) == of_classes}

    def restated(triple: Triple) -> Iterator[Triple]:
        subject, predicate, object_ = triple
        above = hierarchy.above(hierarchy.bit(term_of(triple)))
        for term in hierarchy.members(hierarchy.lowest(above & left)):
            yield (subject, predicate, term) if of_classes else (subject, term, object_)

    vague = Dataset.of(new for t in triples for new in (restated(t) if t in hidden else [t]))
    state = State.start(Ontology(shallow), vague).upgraded(ontology)
    subjects = sorted(record.term for record in state.population.records(refining=True))
    sample = random.Random(0).sample(subjects, min(len(subjects), _MOST_SUBJECTS))
    trial = Trial(name, state, ontology.glossary(state.schema), of_classes, frozenset(sample), {})
    truth = defaultdict(list)
    for triple in sorted(hidden):
        if any(choice.triple == triple for choice in trial.choices.get(nodes_of(triple), ())):
            truth[nodes_of(triple)].append(triple)
    return replace(trial, truth=dict(truth))
