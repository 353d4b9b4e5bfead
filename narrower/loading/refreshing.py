"""Putting the incoming statements together with those that stay."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from narrower.arrays import Numbers
from narrower.loading.blank_nodes import holds_already, kept_apart, recognised
from narrower.possibilities.contents import Contents
from narrower.rdf.dataset import Dataset, TermTable, among, encode, without_repeats
from narrower.rdf.indexed import EditedData, IndexedData, whole
from narrower.rdf.terms import Quad, Term, Triple
from narrower.rdf.vocabulary import RDF


@dataclass(frozen=True, eq=False)
class Load(EditedData):
    labels: Mapping[Term, Term]
    """What the file's blank nodes are called in the data, where that is not as in the file."""


def add(data: IndexedData, new: Dataset) -> Load:
    """The data with a file added. Its blank nodes are new ones, unless all of it is there."""
    labels, added = {}, None
    if not holds_already(data, new):
        labels = kept_apart(new, data, {})
        added = _renumbered(new, data.terms, labels)
    edit = EditedData.of(data, added=added, source=new)
    return Load(data, edit.removed, edit.added, labels)


def replace(
    contents: Contents,
    fresh: Dataset,
    accepted: Collection[Quad] = (),
    retracted: Collection[Triple] = (),
) -> Load:
    """The fresh export, plus what curators accepted of its instances, minus what they retracted.

    Rejections are in the profiles, and so follow by themselves. This reads all of the data.
    """
    data = whole(contents.data)
    terms, accepted_triples = data.terms, {quad[:3] for quad in accepted}
    labels = recognised(data, fresh, accepted_triples, set(retracted))
    labels = kept_apart(fresh, contents.data, labels)
    exported = _renumbered(fresh, terms, labels)
    curated = without_repeats(encode(accepted, terms))
    withdrawn = encode(retracted, terms)
    # What was retracted and later accepted is in the data now, and the later word holds.
    withdrawn = withdrawn[~in_any_graph(withdrawn, curated[among(curated, data.quads)])]
    of_the_ontology = (*contents.schema.individuals, *contents.schema.concepts.terms)
    kept = curated[_still_there(curated, exported, data, of_the_ontology)]
    quads = np.concatenate([exported, kept])
    quads = without_repeats(quads[~in_any_graph(quads, withdrawn)])
    removed, added = data.quads[~among(data.quads, quads)], quads[~among(quads, data.quads)]
    return Load(
        contents.data,
        Dataset(terms, removed),
        Dataset(terms, added, fresh.prefixes, fresh.warnings),
        labels,
    )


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


def _still_there(
    curated: Numbers, exported: Numbers, data: Dataset, of_the_ontology: Iterable[Term]
) -> Numbers:
    """For each accepted quad, whether the export has its instance, or both ends of its link."""
    terms = data.terms
    # A value or an instance that a curator brought in was never the export's to take away.
    present = np.ones(len(terms), bool)
    imported = data.quads[~among(data.quads, curated)]
    present[imported[:, 0]] = present[imported[:, 2]] = False
    present[exported[:, 0]] = present[exported[:, 2]] = True
    as_object = present.copy()
    as_object[data.numbers(of_the_ontology)] = True
    subjects, predicates, objects, _ = curated.T
    found: Numbers = present[subjects] & (
        as_object[objects] | (predicates == terms.get(RDF.type, -1))
    )
    return found
