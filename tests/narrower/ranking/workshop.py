"""A small knowledge base whose instances may have any class, for asking what comes first."""

from collections.abc import Iterable

from narrower.decisions.decision import Decision, Verdict
from narrower.possibilities.kinds import Kinds
from narrower.possibilities.listing import Lister, Possibility
from narrower.possibilities.profiles import Assumption
from narrower.possibilities.state import State
from narrower.ranking import MemoryEvidence, Ranker, Suggestion
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Term, Triple, iri, local_name
from narrower.rdf.vocabulary import RDF, RDFS
from narrower.schema.ontology import Ontology


def ex(name: str) -> Term:
    return iri(f"http://example.org/{name}")


def below(parent: str, *children: str, relation: Term = RDFS.subClassOf) -> list[Triple]:
    return [(ex(child), relation, ex(parent)) for child in children]


def typed(class_: str, *instances: str) -> list[Triple]:
    return [(ex(instance), RDF.type, ex(class_)) for instance in instances]


SENSORS = [
    *below("Sensor", "Alarm_Sensor", "Flow_Sensor", "Temperature_Sensor", "Valve_Sensor"),
    *below("Sensor", "CO_Sensor", "CO2_Sensor", "Occupancy_Sensor"),
    *below("Temperature_Sensor", "Return_Air_Temperature_Sensor", "Zone_Temperature_Sensor"),
]


class Workshop:
    def __init__(self, ontology: Iterable[Triple], data: Iterable[Triple]) -> None:
        self.state = State.start(Ontology(Dataset.of(ontology)), Dataset.of(data), Assumption.OPEN)
        self.ranker = Ranker(self.state.schema, self.state.ontology.glossary(self.state.schema))
        self.decisions: list[Decision] = []

    @property
    def evidence(self) -> MemoryEvidence:
        return MemoryEvidence(self.state, self.decisions)

    def choices(
        self, name: str | None = None, kind: Kinds = "refinement"
    ) -> list[list[Possibility]]:
        population = self.state.population
        records = population.records(instance=name and ex(name))
        return list(Lister(self.state.schema, kind).choices(records, population.objects))

    def ranked(self, name: str) -> dict[str, Suggestion]:
        """The instance's classes by their names, best first."""
        suggestions = next(self.ranker.rank(self.choices(name), self.evidence))
        return {local_name(suggestion.object): suggestion for suggestion in suggestions}

    def first(self, name: str) -> str:
        return next(iter(self.ranked(name)))

    def decide(self, verdict: Verdict, triples: Iterable[Triple]) -> None:
        decisions = [Decision(triple, verdict) for triple in triples]
        self.state = self.state.decided(decisions)
        self.decisions += decisions
