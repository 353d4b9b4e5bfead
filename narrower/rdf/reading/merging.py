"""Putting datasets together, with each one's blank nodes kept apart from the others'."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from narrower.rdf.dataset import Dataset, Ids, TermTable, without_repeats
from narrower.rdf.reading.blank_nodes import fresh_labels, is_writable
from narrower.rdf.terms import Term, is_blank


def merge(parts: Iterable[Dataset]) -> Dataset:
    """All the statements, without repeats. The first part's term table is taken over."""
    terms: TermTable | None = None
    quads = [np.empty((0, 4), np.int32)]
    prefixes: dict[str, str] = {}
    warnings: list[str] = []
    for part in parts:
        if terms is None:
            terms = part.terms
            quads.append(part.quads)
        else:
            taken = [term for term in part.terms if is_blank(term) and term in terms]
            changes = dict(zip(taken, fresh_labels(terms, part.terms), strict=False))
            quads.append(_renumbered(part, changes, terms))
        for prefix, namespace in part.prefixes.items():
            prefixes.setdefault(prefix, namespace)
        warnings += part.warnings
    rows = without_repeats(np.concatenate(quads))
    return Dataset(terms or TermTable(), rows, prefixes, tuple(warnings))


def renamed(dataset: Dataset, changes: Mapping[Term, Term]) -> Dataset:
    if not changes:
        return dataset
    terms = TermTable()
    return replace(dataset, terms=terms, quads=_renumbered(dataset, changes, terms))


def with_writable_labels(dataset: Dataset) -> Dataset:
    unfit = [term for term in dataset.terms if is_blank(term) and not is_writable(term)]
    return renamed(dataset, dict(zip(unfit, fresh_labels(dataset.terms), strict=False)))


def detached(dataset: Dataset) -> Dataset:
    """A copy with a table of its own, that holds only the terms in use."""
    used = np.union1d(dataset.quads, [0])
    terms = TermTable(dataset.terms.texts[number] for number in used.tolist())
    return replace(dataset, terms=terms, quads=used.searchsorted(dataset.quads).astype(np.int32))


def _renumbered(dataset: Dataset, changes: Mapping[Term, Term], terms: TermTable) -> Ids:
    texts = dataset.terms.texts
    numbers = np.fromiter(map(terms.__getitem__, map(changes.get, texts, texts)), np.int32)
    return numbers[dataset.quads]
