"""A whole stored knowledge base as the engine's in-memory state, which is the second opinion."""

from dataclasses import replace

import numpy as np

from kbstore.db import bulk
from kbstore.models import TermRow
from kbstore.storage.documents import ontology_of
from kbstore.storage.pointers import Pointers
from narrower.possibilities.census import Census
from narrower.possibilities.held_values import HeldValues
from narrower.possibilities.listing import Lister
from narrower.possibilities.population import Population
from narrower.possibilities.state import State
from narrower.possibilities.value_transition import NO_PARTS, PartRows
from narrower.rdf.dataset import Dataset, TermTable, without_repeats
from narrower.schema.ontology import Usage


def pointers_of(store):
    """Of all instances, and of all links."""
    return (
        Pointers.of(bulk.fetch(store.instances, "term", "profile"), store.kb.base),
        Pointers.of(bulk.fetch(store.links, "subject", "object", "profile"), store.kb.base),
    )


def state_of(store):
    rows = TermRow.objects.filter(id__range=store.kb.ids).order_by("id")
    terms = TermTable(rows.values_list("text", flat=True))
    quads = bulk.fetch(store.statements, "subject", "predicate", "object", "graph") - store.kb.base
    data = Dataset(terms, without_repeats(quads.astype(np.int32)), store.kb.prefixes)
    instances, links = pointers_of(store)
    ontology = ontology_of(store.version)
    census = Census.take(store.schema, data, Usage.of(data, ontology).extension)
    rows = bulk.fetch(store.values, "subject", "profile")
    parts = PartRows(rows[:, 0] - store.kb.base, store.value_profiles.groups(rows[:, 1]))
    population = Population(
        store.schema,
        terms,
        store.profiles.groups(instances.at(np.arange(len(terms)))),
        links.keys,
        store.link_profiles.groups(links.profiles),
        replace(HeldValues.specific(terms, census), rows=parts.joined(NO_PARTS)),
    )
    return State(ontology, data, population)


def possible_triples(state):
    population = state.population
    choices = Lister(state.schema, "all").choices(population.records(), population.objects)
    return {found.triple for choice in choices for found in choice}
