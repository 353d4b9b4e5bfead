"""Scoring what instances and pairs are asked, for a tally of questions."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from narrower.possibilities.dimensions import Nodes
from narrower.possibilities.questions import Asked
from narrower.ranking.best_scores import KEPT, LEAST_KEPT, Best, Row, ScoredRow
from narrower.ranking.evidence import Evidence
from narrower.ranking.options import Case
from narrower.ranking.ranker import Ranker
from narrower.ranking.reading import MOST_OUTGOING
from narrower.schema.masks import Mask, union


def scored_rows(
    ranker: Ranker,
    evidence: Evidence,
    asked: Mapping[Row, Sequence[Asked]],
    nodes: Mapping[Row, Nodes],
) -> Iterator[ScoredRow]:
    """Yield the scores for each thing that each row is asked."""
    if not asked:
        return
    beside = {row for row, its in asked.items() if row.dimension.of_values and _long_shots(its)}
    links = evidence.statements(
        {nodes[row][0] for row in beside}, inverse=False, most=MOST_OUTGOING
    )

    def stated(row: Row) -> Mask:
        """The values of a row with long shots, which its parts do not hold."""
        if row not in beside:
            return 0
        concepts, own = ranker.schema.concepts, links.get(nodes[row][0], ())
        return concepts.above(concepts.mask(o for p, o in own if p == row.dimension.predicate))

    contests = [
        e for row, its in asked.items() for e in _contests(row, nodes[row], its, stated(row))
    ]
    cases, model = (case for _, _, case in contests), evidence.model(ranker)
    found = model.score(cases, evidence, KEPT, per_stated=True, least=LEAST_KEPT, briefly=True)
    text = cache(lambda ground: ground.text)
    for (row, its, _), scores in zip(contests, found, strict=True):
        best = [Best(s.term, s.score, s.confidence, text(s.ground)) for s in scores if s.reasons]
        everything = scores.parts[0] if len(scores.parts) == 1 else scores.of_all()
        for each in its:
            yield ScoredRow(row, each, best, *everything)


def _contests(
    row: Row, nodes: Nodes, asked: Sequence[Asked], stated: Mask
) -> Iterator[tuple[Row, Sequence[Asked], Case]]:
    """Yield the sets of terms that compete for a row, each as a case.

    All classes of an instance compete, but each of its values has narrower ones of its own.
    """
    certain = stated | union(each.certain for each in asked)
    if row.dimension.of_values:
        for each in asked:
            if each.key:
                yield row, [each], Case(row.dimension, nodes, each.certain, each.terms)
        asked = _long_shots(asked)
    if asked:
        yield row, asked, Case(row.dimension, nodes, certain, union(each.terms for each in asked))


def _long_shots(asked: Sequence[Asked]) -> list[Asked]:
    return [each for each in asked if not each.key]
