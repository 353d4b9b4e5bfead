"""Scoring what instances and pairs are asked, for a tally of questions."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from narrower.possibilities.dimensions import Nodes
from narrower.possibilities.questions import Asked
from narrower.ranking.best_scores import KEPT, LEAST_KEPT, Best, Row, ScoredRow
from narrower.ranking.evidence import Evidence
from narrower.ranking.options import Case
from narrower.ranking.ranker import Ranker
from narrower.schema.masks import union


def scored_rows(
    ranker: Ranker,
    evidence: Evidence,
    asked: Mapping[Row, Sequence[Asked]],
    nodes: Mapping[Row, Nodes],
) -> Iterator[ScoredRow]:
    """Yield the scores for each thing that each row is asked."""
    if not asked:
        return
    contests = [each for row, its in asked.items() for each in _contests(row, nodes[row], its)]
    found = evidence.model(ranker).score(
        (case for _, _, case in contests), evidence, KEPT, per_stated=True, least=LEAST_KEPT
    )
    text = cache(lambda ground: ground.text)
    for (row, its, _), scores in zip(contests, found, strict=True):
        best = [Best(s.term, s.score, s.confidence, text(s.ground)) for s in scores if s.reasons]
        everything = scores.parts[0] if len(scores.parts) == 1 else scores.of_all()
        for each in its:
            yield ScoredRow(row, each, best, *everything)


def _contests(
    row: Row, nodes: Nodes, asked: Sequence[Asked]
) -> Iterator[tuple[Row, Sequence[Asked], Case]]:
    """Yield the sets of terms that compete for a row, each as a case.

    All classes of an instance compete, but each of its values has narrower ones of its own.
    """
    certain = union(each.certain for each in asked)
    if row.dimension.of_values:
        for each in asked:
            if each.key:
                yield row, [each], Case(row.dimension, nodes, each.certain, each.terms)
        asked = [each for each in asked if not each.key]
    if asked:
        yield row, asked, Case(row.dimension, nodes, certain, union(each.terms for each in asked))
