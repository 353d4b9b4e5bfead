"""Telling an edited label, comment or annotation from one that was deleted and another added."""

from collections.abc import Iterator, Sequence

from rapidfuzz.distance import Levenshtein

from narrower.changes.change import Change, combined
from narrower.changes.context import DiffContext
from narrower.rdf.terms import Term, is_literal, language_of, value_of

_LEAST_SIMILARITY = 0.5
# Edit distance is quadratic, and so is trying every pair.
_CHARACTERS_COMPARED = 4_000
_MOST_PAIRS = 2_500


def detect_edits(comparison: DiffContext) -> None:
    for what in ("Label", "Comment", "Annotation"):
        for deleted, added in comparison.take_opposed(what, lambda change: change.arguments[:-1]):
            left = dict.fromkeys(deleted + added)
            for similarity, old, new in sorted(_alike(deleted, added), reverse=True):
                if old in left and new in left:
                    del left[old], left[new]
                    arguments = (*old.arguments, new.arguments[-1])
                    evidence = f"the texts are {int(similarity * 100)}% alike"
                    comparison.put([combined(f"Change_{what}", arguments, (old, new), evidence)])
            comparison.give_back(left)


def _alike(
    deleted: Sequence[Change], added: Sequence[Change]
) -> Iterator[tuple[float, Change, Change]]:
    if len(deleted) * len(added) <= _MOST_PAIRS:
        for old in deleted:
            for new in added:
                similarity = _similarity(old.term(-1), new.term(-1))
                if similarity >= _LEAST_SIMILARITY:
                    yield similarity, old, new


def _similarity(old: Term, new: Term) -> float:
    if not (is_literal(old) and is_literal(new)):
        return 0
    # A translation is not an edit, however close the two languages are.
    if len({language_of(old), language_of(new)} - {""}) > 1:
        return 0
    return Levenshtein.normalized_similarity(
        value_of(old)[:_CHARACTERS_COMPARED], value_of(new)[:_CHARACTERS_COMPARED]
    )
