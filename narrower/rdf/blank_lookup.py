"""Finding the blank nodes of some data that a file's may be, without reading all of them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import count

import numpy as np

from narrower.rdf.blank_groups import blank_groups, with_blank_nodes
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT
from narrower.rdf.indexed import IndexedData, with_blank_groups
from narrower.rdf.reading.blank_nodes import numbered_label
from narrower.rdf.terms import Term, Triple, is_blank, is_literal
from narrower.rdf.vocabulary import RDF

_LABELS_AT_ONCE = 1_000


def blank_triples_like(triples: Collection[Triple], data: IndexedData) -> set[Triple]:
    """The data's groups of blank nodes that may be the same as a group among these triples.

    They are the ones that use one of its labels, or that have its least common triple.
    """
    wanted: dict[tuple[Term, int], set[Term]] = defaultdict(set)
    for group in blank_groups(triples):
        subject, predicate, object_ = min(group.triples, key=_commonness)
        if not is_blank(subject):
            wanted[predicate, SUBJECT].add(subject)
        else:
            wanted[predicate, PREDICATE if is_blank(object_) else OBJECT].add(object_)
    labels = data.numbers({term for triple in triples for term in triple if is_blank(term)})
    found = [data.match(labels), data.match(objects=labels)]
    for (predicate, column), terms in wanted.items():
        subjects, objects = (
            data.numbers(terms) if column == end else None for end in (SUBJECT, OBJECT)
        )
        found.append(data.match(subjects, data.numbers([predicate]), objects))
    return set(with_blank_nodes(with_blank_groups(data, np.concatenate(found)).triples()))


def unused_labels(data: IndexedData) -> Iterator[Term]:
    """Labels that the data has never had. They are numbered, so a binary search finds the first."""

    def is_free(number: int) -> bool:
        return not len(data.numbers([numbered_label(number)]))

    end = next(2**power for power in count() if is_free(2**power))
    first = bisect_left(range(end + 1), True, end // 2 + 1, key=is_free)
    for start in count(first, _LABELS_AT_ONCE):
        labels = list(map(numbered_label, range(start, start + _LABELS_AT_ONCE)))
        data.numbers(labels)
        yield from (label for label in labels if label not in data.terms)


def _commonness(triple: Triple) -> tuple[bool, ...]:
    """A sort key that puts first the triples which the fewest statements will match.

    Few statements share a named subject, more a text or another object, and most a class.
    """
    subject, predicate, object_ = triple
    return is_blank(subject), not is_literal(object_), is_blank(object_), predicate == RDF.type
