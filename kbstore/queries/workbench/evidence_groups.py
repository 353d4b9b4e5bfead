"""A question's rows in groups, so that one answer settles all that share their evidence."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from heapq import heappop, heappush
from itertools import count

import numpy as np

from kbstore.db import bulk
from kbstore.queries.workbench.group_members import name_of, reason_for
from kbstore.queries.workbench.questions import rows_of, selection_of
from kbstore.queries.workbench.queue_index import index_of
from kbstore.queries.workbench.selections import Selection
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import NONE, Numbers, combinations, ends_of, pair_keys, positions_in
from narrower.possibilities.question_codes import questions_in
from narrower.possibilities.question_tally import WHOLE
from narrower.possibilities.questions import Question, QuestionKey
from narrower.ranking.groups import firsts, grouped
from narrower.ranking.suggestion import Confidence
from narrower.rdf.terms import Term

LIKELY = (Confidence.SURE, Confidence.LIKELY)
_FEW = 5_000
"""So many rows are looked up one by one, and not among all of their question's."""


@dataclass(frozen=True, eq=False)
class Group:
    """The rows of a question that have the same best option, for the same reason."""

    term: Term | None
    """Its members' best option. None for the group of those that have no evidence for any."""
    confidence: Confidence
    """The least that any member has."""
    expected: float
    rows: Numbers
    """The ids of subject and other end, as in `rows_of`. The least typical come first."""
    selection: Selection | None
    _ground: str
    _store: Snapshot = field(repr=False)

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def is_likely(self) -> bool:
        return self.confidence in LIKELY

    def triples(self) -> Numbers:
        """What accepting the group would state, as the numbers of the terms."""
        assert self.term
        assert self.selection
        id_of = self._store.term_id
        ids = self.selection.dimension.rows(self.rows, id_of(self.term), id_of)
        return ids - self._store.kb.base

    @cached_property
    def reason(self) -> str:
        """The evidence that every member has. Read it within the snapshot."""
        return reason_for(self._store, self._ground) if self.term else "no evidence"


def groups(store: Snapshot, key: QuestionKey, among: Numbers | None = None) -> list[Group]:
    """Divide a question's rows, or those `among` these ids, by their best evidence.

    Every row is in exactly one group.

    The likely groups come first, and the one with no evidence last.
    """
    index, base = index_of(store), store.kb.base
    asked = rows_of(store, key)
    if among is not None and len(among) <= _FEW:
        asked = asked.filter(s__among=among[:, 0])
    everyone = bulk.fetch_pair_keys(asked, base)
    if among is not None:
        everyone = everyone[np.isin(everyone, pair_keys(*(among - base).T))]
    scores = index.scores(key)
    if among is not None:
        scores = scores.compress(np.isin(scores["subject"], among[:, 0] - base))
    best = firsts(scores)
    places = positions_in(everyone, pair_keys(best["subject"], best["other"]))
    best, rest = best.compress(places != NONE), np.delete(everyone, places[places != NONE])
    terms, found = key.dimension.vocabulary(store.schema).terms, []
    for group in grouped(best):
        term, rows = terms[group.term], group.members + base
        selection = replace(selection_of(key, term), evidence=name_of(store, key, group))
        ground = index.ground(int(rows[0, 0]), group.ground)
        found.append(Group(term, group.confidence, group.expected, rows, selection, ground, store))
    if len(rest):
        rows = np.column_stack(ends_of(rest)) + base
        found.append(Group(None, Confidence.NO_EVIDENCE, 0, rows, None, "", store))
    return found


def likely_groups(store: Snapshot) -> Iterator[tuple[Question, Group]]:
    """Yield the likely groups of all questions, those with the highest expected number first.

    A question is divided only when its best group may be the next, since a page takes few.
    """
    index = index_of(store)
    likely, waiting, order = index.likely(), list[tuple[float, int, Question, Group]](), count()
    if not len(likely):
        return
    asked = questions_in(likely["option"])
    options, grounds = (np.unique(likely[n], return_inverse=True)[1] for n in ("option", "ground"))
    examples, alike = combinations(options, grounds)
    sums, divided = np.bincount(alike, likely["score"]) / WHOLE, set[int]()
    ranked = np.argsort(-sums, kind="stable")
    for code, most in zip(asked[examples][ranked].tolist(), sums[ranked].tolist(), strict=True):
        while waiting and -waiting[0][0] >= most:
            yield heappop(waiting)[2:]
        if code not in divided and (question := index.tally.get(index.tally.codes.key(code))):
            divided.add(code)
            rows = likely.compress(asked == code)
            among = np.column_stack([rows["subject"], rows["other"]]).astype(np.int64)
            for group in groups(store, question.key, among + store.kb.base):
                if group.is_likely:
                    heappush(waiting, (-group.expected, next(order), question, group))
    while waiting:
        yield heappop(waiting)[2:]
