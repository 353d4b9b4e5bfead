"""Naming one group of a question in a selection, and finding its members again."""

import re

import numpy as np

from kbstore.queries.names import Namer
from kbstore.queries.workbench.queue_index import index_of
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers
from narrower.errors import BadInput
from narrower.possibilities.dimensions import Dimension
from narrower.possibilities.question_codes import terms_in
from narrower.possibilities.questions import QuestionKey, representative
from narrower.possibilities.reach import Reach
from narrower.ranking.best_scores import are_likely
from narrower.ranking.grounds import Ground
from narrower.ranking.groups import ScoreGroup, firsts
from narrower.ranking.suggestion import Confidence
from narrower.rdf.terms import Term

_NAME = re.compile(r"([ns])([0-9]{1,10})-([0-9a-f]{1,14})-([lu])")


def name_of(store: Snapshot, key: QuestionKey, group: ScoreGroup) -> str:
    """A group's name: its question's reach and term, its ground, and whether it is likely."""
    likely = "l" if group.confidence in (Confidence.SURE, Confidence.LIKELY) else "u"
    return f"{key.reach[0]}{store.compiled.numbers[key.term]}-{group.ground:x}-{likely}"


def members_of(store: Snapshot, dimension: Dimension, term: Term, name: str) -> Numbers:
    """The numbers of subject and other end of a named group's rows, or none if it is gone."""
    key, ground, likely = _parsed(store, dimension, name)
    vocabulary, best = dimension.vocabulary(store.schema), firsts(index_of(store).scores(key))
    number = representative(vocabulary, vocabulary.number[term]) if term in vocabulary else -1
    alike = (best["ground"] == ground) & (are_likely(best) == likely)
    best = best[alike & (terms_in(best["option"]) == number)]
    return np.column_stack([best["subject"], best["other"]]).astype(np.int64)


def reason_of_group(store: Snapshot, dimension: Dimension, name: str) -> str:
    """The evidence that its members share, or nothing once nobody has it."""
    ground = ground_of_group(store, dimension, name)
    return ground and reason_for(store, ground)


def ground_of_group(store: Snapshot, dimension: Dimension, name: str) -> str:
    """The ground that a named group's members share, as it is stored."""
    key, ground, _ = _parsed(store, dimension, name)
    index = index_of(store)
    rows = index.scores(key)
    for subject in rows["subject"][rows["ground"] == ground][:1].tolist():
        return index.ground(store.kb.base + subject, ground)
    return ""


def reason_for(store: Snapshot, ground: str) -> str:
    """A stored ground in words, with the reader's labels."""
    return Ground.parse(ground).readable(Namer(store).label)


def _parsed(store: Snapshot, dimension: Dimension, name: str) -> tuple[QuestionKey, int, bool]:
    if not (parts := _NAME.fullmatch(name)):
        raise BadInput("evidence must name a group, as the question's page does.")
    reach = Reach.NARROWER if parts[1] == "n" else Reach.SIBLING
    key = QuestionKey(dimension, store.compiled.terms.get(int(parts[2]), ""), reach)
    return key, int(parts[3], 16), parts[4] == "l"
