"""The best few scores of each instance and question, as arrays that can be stored and summed."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import blake2b
from io import BytesIO
from typing import NamedTuple

import numpy as np

from narrower.arrays import Numbers, Summing, Sums
from narrower.possibilities.dimensions import Dimension
from narrower.possibilities.question_codes import (
    TERMS,
    Codes,
    are_siblings,
    dimensions_in,
    terms_in,
)
from narrower.possibilities.question_tally import WHOLE, Column, option_sums
from narrower.possibilities.questions import Asked
from narrower.ranking.suggestion import Confidence
from narrower.rdf.terms import Term
from narrower.schema.masks import has

KEPT = 5
"""How many options are kept for each instance and stated term."""
LEAST_KEPT = 0.05
LEADERS = 6
"""How many examples an option can show."""
REAL_EVIDENCE = 0.1
"""A long shot joins the questions if it has a reason that earns this score."""

CONFIDENCES = (Confidence.SURE, Confidence.LIKELY, Confidence.UNSURE, Confidence.NO_EVIDENCE)
_ROW = np.dtype(
    [
        *((name, "<u4") for name in ("subject", "other", "score")),
        *((name, "<i8") for name in ("option", "ground")),
        ("place", "<u2"),
        ("confidence", "u1"),
        ("counted", "?"),
    ]
)
_BYTES = np.dtype((np.void, _ROW.itemsize))


class Row(NamedTuple):
    """An instance, or a pair, in one dimension. Without another end, `other` is 0."""

    subject: int
    other: int
    dimension: Dimension


class Best(NamedTuple):
    """One of a row's best options, which has evidence."""

    term: Term
    score: float
    confidence: Confidence
    ground: str
    """Its strongest evidence, in the same words for all that share it."""


class ScoredRow(NamedTuple):
    row: Row
    asked: Asked
    best: Sequence[Best]
    """The best first."""
    terms: Numbers
    scores: Numbers
    """The numbers of all the terms that were scored together, in order, and their scores."""


@dataclass(frozen=True, eq=False)
class BestScores:
    rows: Numbers
    """In the order of their options' codes. An option of two questions has a row in each."""
    grounds: Mapping[int, str]
    """By the digests that the rows hold."""
    rest: Sums
    """For each option, the number and the sum of the scores that were not kept."""

    @classmethod
    def of(cls, codes: Codes, scored: Iterable[ScoredRow]) -> "BestScores":
        kept, digests = defaultdict[Asked, list[tuple[int, ...]]](list), dict[str, int]()
        alike: dict[tuple[Asked, bytes], tuple[Numbers, list[Numbers]]] = {}
        for row, asked, best, terms, scores in scored:
            number_of = row.dimension.vocabulary(codes.schema).number
            for place, (term, score, confidence, ground) in enumerate(best):
                if ground not in digests:
                    digests[ground] = _digest(ground)
                start = (row.subject, row.other, round(score * WHOLE), number_of[term])
                kept[asked].append(
                    (*start, digests[ground], place, CONFIDENCES.index(confidence), 0)
                )
            alike.setdefault((asked, terms.tobytes()), (terms, []))[1].append(scores)
        rows = _in_order(joined(_placed(codes, a, np.array(its, _ROW)) for a, its in kept.items()))

        rest = Summing(2)
        for (asked, _), (terms, its_scores) in alike.items():
            spelled = codes.spelled(asked)
            given, options = spelled.places(terms)
            sums = np.rint(np.array(its_scores, float) * WHOLE).sum(axis=0)
            rest.add(spelled.options[options], len(its_scores), sums[given])
        rest.add(rows["option"], -1, -rows["score"].astype(np.int64))
        return cls(rows, {digest: ground for ground, digest in digests.items()}, rest.sums())

    def sums(self) -> Sums:
        """All that it adds to a tally of questions."""
        counts, scores = self.rest.values.T
        rest = option_sums(self.rest.keys, {Column.REST: counts, Column.REST_SUM: scores})
        return rest.plus(sums_of(self.rows))

    @cached_property
    def likely(self) -> Numbers:
        found: Numbers = self.rows[are_likely(self.rows)]
        return found

    def about(self, subjects: Numbers) -> Numbers:
        found: Numbers = self.rows[np.isin(self.rows["subject"], subjects)]
        return found

    def of_question(self, code: int) -> Numbers:
        return self.rows[slice(*self._options.searchsorted((code, code + TERMS)).tolist())]

    @cached_property
    def leading(self) -> "BestScores":
        """Only the rows that can be among an option's `leaders`, so that pages sort few."""
        return replace(self, rows=leaders(self.rows))

    @cached_property
    def _options(self) -> Numbers:
        return np.ascontiguousarray(self.rows["option"])

    def with_rows(self, subjects: Numbers, rows: Numbers | None = None) -> "BestScores":
        """These scores, with the given rows or none in place of all that the subjects have."""
        others = self.rows.compress(~np.isin(self.rows["subject"], subjects))
        return replace(self, rows=others if rows is None else _in_order(joined([others, rows])))

    def to_bytes(self) -> bytes:
        packed, grounds = BytesIO(), json.dumps(list(self.grounds.values())).encode()
        arrays = (self.rows, np.frombuffer(grounds, np.uint8), self.rest.keys, self.rest.values)
        np.savez_compressed(packed, *arrays)
        return packed.getvalue()

    @classmethod
    def from_bytes(cls, packed: bytes) -> "BestScores":
        with np.load(BytesIO(packed)) as stored:
            rows, grounds, keys, values = (stored[name] for name in stored.files)
        texts = json.loads(grounds.tobytes())
        return cls(rows, {_digest(ground): ground for ground in texts}, Sums(keys, values))


def are_likely(rows: Numbers) -> Numbers:
    found: Numbers = rows["confidence"] <= CONFIDENCES.index(Confidence.LIKELY)
    return found


def joined(blocks: Iterable[Numbers]) -> Numbers:
    """The rows of several blocks in one array.

    Copying whole rows as bytes is several times faster than field by field.
    """
    return np.concatenate([np.zeros(0, _BYTES), *(each.view(_BYTES) for each in blocks)]).view(_ROW)


def leaders(rows: Numbers) -> Numbers:
    """For each option its few highest scores, in order, to serve as examples.

    Different grounds come before repeats, unless they score under half of the option's best.
    """
    rows = rows.take(np.lexsort((~rows["score"], rows["ground"], rows["option"])))
    repeats = np.zeros(len(rows), bool)
    repeats[1:] = (np.diff(rows["option"]) == 0) & (np.diff(rows["ground"]) == 0)
    option = np.unique(rows["option"], return_inverse=True)[1]
    best = np.zeros(len(rows), np.int64)
    np.maximum.at(best, option, rows["score"])
    later = repeats | (rows["score"] < best[option] // 2)
    rows = rows.take(np.lexsort((rows["subject"], ~rows["score"], later, rows["option"])))
    options = np.ascontiguousarray(rows["option"])
    found: Numbers = rows.compress(np.arange(len(rows)) - options.searchsorted(options) < LEADERS)
    return found


def sums_of(rows: Numbers) -> Sums:
    likely = are_likely(rows)
    columns: dict[Column, Numbers | int] = {
        Column.KEPT: 1,
        Column.KEPT_SUM: rows["score"],
        Column.LIKELY: likely,
        Column.LIKELY_COUNTED: likely & rows["counted"],
        Column.SUPPORTED: likely | (rows["score"] >= REAL_EVIDENCE * WHOLE),
    }
    return option_sums(rows["option"], columns)


def placed_again(codes: Codes, rows: Numbers, asked: Mapping[Row, Sequence[Asked]]) -> Numbers:
    """These scores under the questions that hold their terms now. What is decided has none.

    So once Print is accepted, the score for Etching passes to the question about prints. An
    unsure rival of Print is now a sibling, and loses its score, which was for another contest.
    """
    dimensions = dimensions_in(rows["option"])
    named = {code: codes.dimension(code) for code in np.unique(dimensions).tolist()}
    columns = (rows["subject"], rows["other"], dimensions, terms_in(rows["option"]))
    positions, seen = defaultdict[Asked, list[int]](list), set()
    lasting = (are_likely(rows) | are_siblings(rows["option"])).tolist()
    for position, key in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
        if key not in seen:
            seen.add(key)
            for each in asked.get(Row(key[0], key[1], named[key[2]]), ()):
                if (each.key or lasting[position]) and has(each.terms, key[3]):
                    positions[each].append(position)
    return joined(_placed(codes, each, rows[its]) for each, its in positions.items())


def _placed(codes: Codes, asked: Asked, rows: Numbers) -> Numbers:
    """A copy of each row for each option that its term is here."""
    spelled = codes.spelled(asked)
    given, options = spelled.places(terms_in(rows["option"]))
    placed: Numbers = rows[given]
    placed["option"], placed["counted"] = spelled.options[options], spelled.counted[options]
    return placed


def _in_order(rows: Numbers) -> Numbers:
    ordered: Numbers = rows.take(np.argsort(rows["option"], kind="stable"))
    return ordered


def _digest(ground: str) -> int:
    digest = blake2b(ground.encode(errors="surrogatepass"), digest_size=7).digest()
    return int.from_bytes(digest)
