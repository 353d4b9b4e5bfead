"""A log of changes in the W3C's provenance ontology, https://www.w3.org/TR/prov-o/.

Each change is an activity, which uses one state of the data and generates the next.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple
from urllib.parse import quote

from narrower.rdf.terms import DEFAULT_GRAPH, Quad, Term, iri, literal
from narrower.rdf.vocabulary import DCTERMS, RDF, RDFS, STANDARD_PREFIXES, XSD, Namespace

PROV = Namespace("http://www.w3.org/ns/prov#")
PREFIXES = {**STANDARD_PREFIXES, "prov": str(PROV), "dcterms": str(DCTERMS)}


class Activity(NamedTuple):
    number: int
    """The first is 1."""
    action: str
    author: str
    time: datetime
    summary: str
    reason: str
    ontology: tuple[int, str]
    """The key and title of the version that was in force after it."""
    undoes: int | None
    voters: Sequence[tuple[str, str]] = ()
    """The names and reasons of those whose votes it upheld, or whose work a patch brought."""


def provenance(base: str, activities: Iterable[Activity]) -> Iterator[Quad]:
    """Yield the PROV statements about these changesets.

    Every IRI that it makes begins with `base`.
    """

    def named(kind: str, key: object) -> Term:
        return iri(f"{base}{kind}/{quote(str(key), safe='')}")

    described: set[Term] = set()
    for activity in activities:
        number = activity.number
        change, state = named("changeset", number), named("state", number)
        agent, ontology = named("agent", activity.author), named("ontology", activity.ontology[0])
        time = literal(activity.time.isoformat(), datatype=XSD.dateTime)
        voters = {named("agent", name): name for name, _ in activity.voters}
        voters.pop(agent, None)
        reasons = dict.fromkeys([activity.reason, *(reason for _, reason in activity.voters)])
        earlier = named("state", number - 1) if number > 1 else ""
        yield from _about(
            change,
            (RDF.type, PROV.Activity),
            (RDFS.label, literal(activity.summary)),
            *((RDFS.comment, reason and literal(reason)) for reason in reasons),
            (DCTERMS.type, literal(activity.action)),
            (PROV.endedAtTime, time),
            *((PROV.wasAssociatedWith, each) for each in (agent, *voters)),
            (PROV.used, earlier),
            (PROV.used, ontology),
            (PROV.wasInformedBy, named("changeset", activity.undoes) if activity.undoes else ""),
        )
        yield from _about(
            state,
            (RDF.type, PROV.Entity),
            (PROV.specializationOf, iri(f"{base}data")),
            (PROV.wasGeneratedBy, change),
            (PROV.generatedAtTime, time),
            (PROV.wasAttributedTo, agent),
            (PROV.wasRevisionOf, earlier),
        )
        for term, class_, label in (
            (agent, PROV.Agent, activity.author),
            *((voter, PROV.Agent, name) for voter, name in voters.items()),
            (ontology, PROV.Entity, activity.ontology[1]),
        ):
            if term not in described:
                described.add(term)
                yield from _about(term, (RDF.type, class_), (RDFS.label, literal(label)))


def _about(subject: Term, *facts: tuple[Term, Term]) -> Iterator[Quad]:
    """The subject's statements with these predicates and values, leaving out empty values."""
    return ((subject, predicate, value, DEFAULT_GRAPH) for predicate, value in facts if value)
