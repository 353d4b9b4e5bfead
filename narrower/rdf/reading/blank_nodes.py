"""Labels for blank nodes that are the same each time that a file is read."""

import re
from collections.abc import Container, Iterator, Sequence
from itertools import count

from narrower.rdf.grammar import PLAIN_NAME
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.terms import Term

_WRITABLE = re.compile(f"_:{PLAIN_NAME}")
# pyoxigraph labels an anonymous node with a random 128-bit number.
_RANDOM = re.compile(r"_:[0-9a-f]{20,32}")
_WRITTEN_NUMBERS = (re.compile(rb"_:([0-9a-f]{20,32})"), re.compile(rb'nodeID="([0-9a-f]{20,32})'))


def numbered_label(number: int) -> Term:
    return f"_:b{number}"


def fresh_labels(*taken: Container[Term]) -> Iterator[Term]:
    labels = map(numbered_label, count(1))
    return (label for label in labels if not any(label in others for others in taken))


def is_writable(label: Term) -> bool:
    """Whether N-Triples and Turtle allow the label. JSON-LD, TriX and rdflib allow more."""
    return _WRITABLE.fullmatch(label) is not None


def stable_labels(labels: Sequence[Term], document: OpenedFile) -> dict[Term, Term]:
    """New labels for those that the parser made up, or that could not be written out again."""
    made_up = set(filter(_RANDOM.fullmatch, labels))
    if made_up:
        # Other tools write such numbers into their files, and those are labels to keep.
        for pattern in _WRITTEN_NUMBERS:
            made_up.difference_update(f"_:{m[1].decode()}" for m in document.find_all(pattern))
    unfit = [label for label in labels if label in made_up or not is_writable(label)]
    return dict(zip(unfit, fresh_labels(set(labels)), strict=False))
