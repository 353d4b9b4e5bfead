"""Putting the incoming statements together with those that stay."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from dataclasses import replace as altered

import numpy as np

from narrower.possibilities.groups import Numbers
from narrower.possibilities.profiles import Assumption
from narrower.possibilities.state import State
from narrower.rdf.dataset import Dataset, TermTable, among, encode
from narrower.rdf.terms import Quad, Term, Triple
from narrower.rdf.vocabulary import RDF
from narrower.refresh.blank_nodes import holds_already, kept_apart, recognised
from narrower.refresh.summary import Summary, summarise, with_decisions


@dataclass(frozen=True, eq=False)
class Refresh:
    state: State
    summary: Summary


def add(state: State, new: Dataset, assume: Assumption) -> Refresh:
    """Its blank nodes are new ones, unless the whole of it is there already."""
    data = state.data
    if holds_already(data, new):
        quads = data.quads
    else:
        quads = np.concatenate(
            [data.quads, _renumbered(new, data.terms, kept_apart(new, data, {}))]
        )
    after = state.with_data(_successor(data, quads, new), assume)
    return Refresh(after, summarise(state, after))


def replace(
    state: State,
    fresh: Dataset,
    assume: Assumption,
    accepted: Collection[Quad] = (),
    retracted: Collection[Triple] = (),
    decided: Collection[Triple] = (),
) -> Refresh:
    """The fresh export, plus what curators accepted of its instances, minus what they retracted.

    Rejections are in the profiles, and so follow by themselves. `decided` holds each triple that
    was accepted or rejected, and serves only to count them.
    """
    data, terms = state.data, state.data.terms
    accepted_triples = {quad[:3] for quad in accepted}
    labels = recognised(data, fresh, accepted_triples, set(retracted))
    exported = _renumbered(fresh, terms, kept_apart(fresh, data, labels))

    curated = data.with_quads(encode(accepted, terms)).quads
    withdrawn = encode(retracted, terms)
    # What was retracted and later accepted is in the data now, and the later word holds.
    withdrawn = withdrawn[~in_any_graph(withdrawn, curated[among(curated, data.quads)])]
    quads = np.concatenate([exported, curated[_still_there(curated, exported, state)]])
    quads = quads[~in_any_graph(quads, withdrawn)]

    after = state.with_data(_successor(data, quads, fresh), assume)
    return Refresh(after, with_decisions(summarise(state, after), state, after, decided))


def _successor(data: Dataset, quads: Numbers, incoming: Dataset) -> Dataset:
    prefixes = {**incoming.prefixes, **data.prefixes}
    return altered(data.with_quads(quads), prefixes=prefixes, warnings=incoming.warnings)


def _renumbered(incoming: Dataset, terms: TermTable, labels: Mapping[Term, Term]) -> Numbers:
    texts = incoming.terms.texts
    numbers = np.fromiter(map(terms.__getitem__, map(labels.get, texts, texts)), np.int32)
    quads: Numbers = numbers[incoming.quads]
    return quads


def in_any_graph(quads: Numbers, others: Numbers) -> Numbers:
    """For each row, whether the others have its triple."""
    found = np.zeros(len(quads), bool)
    near = np.flatnonzero(np.isin(quads[:, 0], others[:, 0]))
    _, groups = np.unique(np.concatenate([quads[near], others])[:, :3], axis=0, return_inverse=True)
    found[near] = np.isin(groups[: len(near)], groups[len(near) :])
    return found


def _still_there(curated: Numbers, exported: Numbers, state: State) -> Numbers:
    """For each accepted quad, whether the export has its instance, or both ends of its link."""
    terms = state.data.terms
    # A value or an instance that a curator brought in was never the export's to take away.
    present = np.ones(len(terms), bool)
    imported = state.data.quads[~among(state.data.quads, curated)]
    present[imported[:, 0]] = present[imported[:, 2]] = False
    present[exported[:, 0]] = present[exported[:, 2]] = True
    as_object = present.copy()
    as_object[[terms[term] for term in state.schema.individuals if term in terms]] = True
    subjects, predicates, objects, _ = curated.T
    found: Numbers = present[subjects] & (
        as_object[objects] | (predicates == terms.get(RDF.type, -1))
    )
    return found
