"""Searching the whole ontology for one instance, so that a curator can reopen what is false."""

from typing import NamedTuple

from kbstore.queries.listing import records
from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench.option_lists import key_of
from kbstore.storage.ids import id_of
from kbstore.storage.snapshot import Snapshot
from narrower.decisions.decision import Decision, DecisionConflict, Standing, Verdict
from narrower.possibilities.conditions import may_wait
from narrower.possibilities.dimensions import CLASSES
from narrower.possibilities.profiles import Pair
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask
from narrower.schema.schema import Vocabulary
from narrower.schema.search import Search

_MOST_TERMS = 8
_MOST_PAIRS = 12
_MOST_READ = 300


class StandingFound(NamedTuple):
    name: Name
    other: Name | None
    """A link's other end."""
    predicate: Name | None
    """A value's property."""
    key: str
    standing: Standing
    obstacle: str
    """Why it cannot be reopened, if it cannot."""
    conditions: list[Name]
    """The classes that it waits for, if it is conditional."""


class Standings(NamedTuple):
    triples: list[StandingFound]
    unlinked: list[Name]
    """Properties that it may have with instances that it has no link to."""


def search_standings(store: Snapshot, number: int, text: str) -> Standings:
    schema = store.schema
    if not Search(text):
        return Standings([], [])
    id_ = id_of(store.kb, number)
    [record] = records(store, [id_])
    properties = _search(store, schema.properties, text)

    def waiting(pair: Pair) -> Mask:
        return may_wait(schema, pair, pair.certain(schema)) if store.kb.conditional else 0

    pairs = [
        (record.term, term, other)
        for term in properties
        for other, pair in record.links.items()
        if schema.properties.bit(term) & (pair.fits(schema) | waiting(pair))
    ]
    triples = [CLASSES.triple([record.term], t) for t in _search(store, schema.classes, text)]
    valued = {predicate for _, predicate, _ in store.stated_values({id_: record.term})}
    if valued := valued - store.value_settings.ignored:
        concepts = _search(store, schema.concepts, text)
        triples += [(record.term, p, concept) for p in sorted(valued) for concept in concepts]
    triples = [*dict.fromkeys(triples + pairs[:_MOST_PAIRS])]
    batch = store.batch(triples)
    namer = Namer(store).load([*properties, *(term for triple in triples for term in triple[1:])])

    def found(triple: Triple) -> StandingFound:
        try:
            batch.check(Decision(triple, Verdict.REOPEN))
            obstacle = ""
        except DecisionConflict as conflict:
            obstacle = conflict.reason
        dimension = batch.dimension(triple)
        other = namer.name(triple[2]) if dimension.of_pairs else None
        name = namer.name(dimension.term(triple))
        predicate = namer.name(triple[1]) if dimension.of_values else None
        conditions = [namer.name(class_) for _, _, class_ in batch.conditions(triple)]
        key, standing = key_of(store, triple), batch.standing(triple)
        return StandingFound(name, other, predicate, key, standing, obstacle, conditions)

    unlinked = [t for t in properties if schema.properties.bit(t) & record.profile.as_subject]
    return Standings([*map(found, triples)], [*map(namer.name, unlinked)])


def _search(store: Snapshot, vocabulary: Vocabulary, text: str) -> list[Term]:
    """The live terms that the text finds, shortest label first, as that is the nearest."""
    terms, glossary = store.search_terms(vocabulary, text, vocabulary.live), store.glossary
    return sorted(terms[:_MOST_READ], key=lambda term: len(glossary.label(term)))[:_MOST_TERMS]
