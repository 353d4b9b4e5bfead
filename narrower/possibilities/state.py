"""A whole knowledge base as one value, and the changes that lead from one value to the next."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from narrower.collector import collector_paused
from narrower.decisions.batch import DecisionBatch, Propagate
from narrower.decisions.decision import Decision, Verdict
from narrower.possibilities.census import Census
from narrower.possibilities.contents import InstanceGroup, InstanceGroups
from narrower.possibilities.dimensions import is_value
from narrower.possibilities.population import Population
from narrower.possibilities.profiles import Assumption
from narrower.possibilities.tally import Tally
from narrower.possibilities.transition import Transition
from narrower.possibilities.value_statements import with_concepts_in_use
from narrower.possibilities.values import replaced
from narrower.rdf.dataset import Dataset, Ids, encode
from narrower.rdf.home_graphs import graphs_in, home_graphs
from narrower.rdf.terms import Term, Triple
from narrower.schema.axioms import Axioms
from narrower.schema.ontology import Ontology, Usage
from narrower.schema.renames import TermMapping
from narrower.schema.schema import Schema


@dataclass(frozen=True, eq=False)
class State:
    """An ontology, its data, and the profile of every instance and link.

    Its data, and that of every state that follows from it, share one term table.
    """

    ontology: Ontology
    data: Dataset
    population: Population
    earlier: Population | None = None
    """The population before the upgrade or the change of data that led to this state."""
    conditional: bool = True
    """Whether properties may wait for classes. If not, it follows the paper to the letter."""

    @classmethod
    def start(
        cls,
        ontology: Ontology,
        data: Dataset,
        assume: Assumption = Assumption.SPECIFIC,
        *,
        conditional: bool = True,
    ) -> "State":
        schema, census = _survey(ontology, data)
        if assume is Assumption.SPECIFIC:
            population = Population.specific(schema, data.terms, census)
        else:
            transition = Transition(
                schema, schema, new_terms_open=False, assume=assume, conditional=conditional
            )
            population = Population.empty(schema, data.terms).after(transition, census)
        return cls(ontology, data, population, conditional=conditional)

    @property
    def schema(self) -> Schema:
        return self.population.schema

    @property
    def classifying(self) -> Mapping[Term, int]:
        return self.population.values.classifying

    def tally(self) -> Tally:
        return self.population.tally()

    def batch(self, triples: Iterable[Triple]) -> DecisionBatch:
        return self.population.batch(triples)

    def groups(self) -> InstanceGroups:
        return self.population.groups_since(self.earlier or self.population)

    def touched_groups(self) -> Sequence[InstanceGroup]:
        return self.groups().groups

    @collector_paused()
    def upgraded(
        self,
        ontology: Ontology,
        data: Dataset | None = None,
        mapping: TermMapping | None = None,
        since: Population | None = None,
    ) -> "State":
        """The state under a new version, with the data as a plan rewrote it.

        With `since`, the rule is applied once from that earlier population (section 7), and
        `mapping` must cover all the plans in between.
        """
        data = self.data if data is None else data
        before = (since or self.population).renamed(mapping.renames if mapping else {})
        asks = (mapping or TermMapping()).asks_after(before.schema.axioms.asks)
        schema, census = _survey(
            ontology, data, lambda new: with_concepts_in_use(new, self.schema, data).with_asks(asks)
        )
        transition = Transition(
            before.schema,
            schema,
            new_terms_open=True,
            mapping=mapping,
            conditional=self.conditional,
        )
        after = before.after(transition, census)
        return State(ontology, data, after, self.population, self.conditional)

    def with_data(self, data: Dataset, assume: Assumption | None = None) -> "State":
        """The state once the data is this. Only new instances and links start as assumed."""
        was = self.schema.axioms
        schema, census = _survey(
            self.ontology, data, lambda new: new.with_dropped(was.dropped).with_asks(was.asks)
        )
        transition = Transition(
            self.schema, schema, new_terms_open=False, assume=assume, conditional=self.conditional
        )
        after = self.population.after(transition, census)
        return State(self.ontology, data, after, self.population, self.conditional)

    def decided(
        self,
        decisions: Iterable[Decision],
        renamed: Mapping[Term, Term] | None = None,
        propagate: Propagate | None = None,
        replacing: Collection[Term] = (),
    ) -> "State":
        """The state after these decisions.

        `replacing` has the properties whose accepted values remove the broader ones.
        """
        decisions = list(decisions)
        batch = self.population.batch(decision.triple for decision in decisions)
        batch.renamed, batch.propagate = renamed or {}, propagate
        batch.reopens_conditional = self.conditional
        before = batch.copy()
        effective = batch.decide(decisions)
        if not effective:
            return self
        accepted = [decision.triple for decision in effective if decision.verdict is Verdict.ACCEPT]
        data = self.data
        if accepted:
            data = data.with_quads(np.concatenate([data.quads, self.in_home_graphs(accepted)]))
        population = self.population.decided(before, batch, accepted)
        state = replace(self, data=data, population=population)
        narrower = [t for t in accepted if t[1] in replacing and is_value(self.schema, t)]
        stated = list(data.with_quads(self.data.match(data.numbers(t[0] for t in narrower))))
        if going := replaced(self.schema, narrower, (quad[:3] for quad in stated)):
            return state.with_data(data.edited(quad for quad in stated if quad[:3] in going))
        return state

    def with_possible(self, rows: Iterable[Decision]) -> "State":
        """A first state with these reopened. They are to be possible, so each must fit as it is."""
        return replace(replace(self, conditional=False).decided(rows), conditional=self.conditional)

    def in_home_graphs(self, triples: Iterable[Triple]) -> Ids:
        quads = encode(triples, self.data.terms)
        quads[:, 3] = home_graphs(quads[:, 0], graphs_in(self.data))
        return quads


def _survey(
    ontology: Ontology, data: Dataset, keeping: Callable[[Axioms], Axioms] = lambda axioms: axioms
) -> tuple[Schema, Census]:
    """The schema that an ontology makes with some data, and the data's census under it.

    `keeping` adds what outlives a version: concepts in use, and successors.
    """
    usage = Usage.of(data, ontology)
    schema = Schema(keeping(ontology.axioms_with(usage)))
    return schema, Census.take(schema, data, usage.extension)
