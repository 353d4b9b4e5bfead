"""Searching the whole ontology for one instance, so that a curator can reopen what is false."""

from typing import NamedTuple

from kbstore.queries.listing import records
from kbstore.queries.names import Name, Namer
from kbstore.storage.ids import id_of
from kbstore.storage.snapshot import Snapshot
from narrower.decisions.decision import Decision, DecisionConflict, Standing, Verdict
from narrower.possibilities.dimensions import dimension_of, of_instances
from narrower.rdf.terms import Term, Triple
from narrower.schema.schema import Vocabulary
from narrower.schema.search import Search

_MOST_TERMS = 8
_MOST_PAIRS = 12


class StandingFound(NamedTuple):
    name: Name
    other: Name | None
    standing: Standing
    obstacle: str
    """Why it cannot be reopened, if it cannot."""


class Standings(NamedTuple):
    triples: list[StandingFound]
    unlinked: list[Name]
    """Properties that it may have with instances that it has no link to."""


def search_standings(store: Snapshot, number: int, text: str) -> Standings:
    schema, search = store.schema, Search(text)
    if not search:
        return Standings([], [])
    [record] = records(store, [id_of(store.kb, number)])
    properties = _search(store, schema.properties, search)
    pairs = [
        (record.term, term, other)
        for term in properties
        for other, pair in record.links.items()
        if schema.properties.bit(term) & pair.fits(schema)
    ]
    triples = [
        dimension.triple([record.term], term)
        for dimension in of_instances(schema).values()
        for term in _search(store, dimension.vocabulary(schema), search)
    ]
    triples += pairs[:_MOST_PAIRS]
    batch = store.batch(triples)
    namer = Namer(store).load([*properties, *(term for triple in triples for term in triple[1:])])

    def found(triple: Triple) -> StandingFound:
        try:
            batch.check(Decision(triple, Verdict.REOPEN))
            obstacle = ""
        except DecisionConflict as conflict:
            obstacle = conflict.reason
        dimension = dimension_of(schema, triple)
        other = namer.name(triple[2]) if dimension.of_pairs else None
        name = namer.name(dimension.term(triple))
        return StandingFound(name, other, batch.standing(triple), obstacle)

    unlinked = [t for t in properties if schema.properties.bit(t) & record.profile.as_subject]
    return Standings([*map(found, triples)], [*map(namer.name, unlinked)])


def _search(store: Snapshot, vocabulary: Vocabulary, search: Search) -> list[Term]:
    glossary = store.glossary
    terms = [term for term in vocabulary.members(vocabulary.live) if search.finds(term, glossary)]
    return sorted(terms, key=lambda term: len(glossary.label(term)))[:_MOST_TERMS]
