"""Scoring cases in bulk, from what the data and the decisions so far have taught."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from narrower.possibilities.dimensions import PROPERTIES, Dimension, Nodes, dimension_of
from narrower.ranking.assessment import Assessment, Placed, rows_at_once
from narrower.ranking.evidence import Advice, Evidence
from narrower.ranking.experience import Experience
from narrower.ranking.options import Case, Options
from narrower.ranking.signals import Batch
from narrower.ranking.suggestion import Scored, Scores
from narrower.rdf.terms import Term

if TYPE_CHECKING:
    from narrower.ranking.ranker import Ranker

_CASES_AT_ONCE = 4000


class Model:
    """Scores cases by what one state of the decisions teaches. Threads may share it."""

    def __init__(self, ranker: "Ranker", evidence: Evidence, earlier: "Model | None") -> None:
        self._ranker = ranker
        self.experience: Experience = (
            earlier.experience
            if earlier
            else Experience(ranker.schema, ranker.glossary, evidence, ranker.weights)
        )
        self._examples = evidence.examples()

    def score(
        self,
        cases: Iterable[Case],
        evidence: Evidence,
        top: int | None = None,
        *,
        per_stated: bool = False,
        least: float = 0.0,
        briefly: bool = False,
    ) -> Iterator[Scores]:
        """For each case its `top` best terms, best first. Equivalent terms count as one.

        With `per_stated` it has so many below each most specific certain term, and so many of the
        rest. Scores below `least` are left out. A case's scores do not depend on the other cases.
        `briefly` gives only the first reason, and may leave out the objections: explaining takes
        longer than scoring.
        """
        remaining = iter(cases)
        while chunk := list(islice(remaining, _CASES_AT_ONCE)):
            found: list[list[Placed]] = [[] for _ in chunk]
            results = [Scores() for _ in chunk]
            for places, assessment in self.assess(chunk, evidence):
                options = assessment.batch.options
                best = assessment.best(top, per_stated, least, briefly)
                every = assessment.scores[:, options.candidate_columns]
                for place, some, scores in zip(places, best, every, strict=True):
                    found[place] += some
                    results[place].parts.append((options.candidates, scores))
            for result, each in zip(results, found, strict=True):
                result += _merged(each, None if per_stated else top)
                yield result

    def judge(
        self, cases: Iterable[Case], terms: Iterable[Term], evidence: Evidence
    ) -> Iterator[Scored]:
        """For each case, how one of its candidates fares among the others. Only it is explained."""
        remaining = zip(cases, terms, strict=True)
        while chunk := list(islice(remaining, _CASES_AT_ONCE)):
            found: list[list[Scored]] = [[] for _ in chunk]
            asked: dict[Case, list[int]] = defaultdict(list)
            for place, (case, _) in enumerate(chunk):
                asked[case].append(place)
            distinct = list(asked)
            for places, assessment in self.assess(distinct, evidence):
                for row, case_place in enumerate(places):
                    for place in asked[distinct[case_place]]:
                        found[place] += filter(None, [assessment.of_term(row, chunk[place][1])])
            yield from (max(each, key=lambda scored: scored.score) for each in found)

    def assess(
        self, cases: Sequence[Case], evidence: Evidence
    ) -> Iterator[tuple[list[int], Assessment]]:
        """The evidence behind `score`, for batches of the cases, after their places among these."""
        alike: dict[Options, list[int]] = defaultdict(list)
        for place, case in enumerate(cases):
            for options in self._ranker.options(case.dimension, case.certain, case.candidates):
                alike[options].append(place)
        wanted = list(dict.fromkeys(case.nodes for case in cases if case.candidates))
        records = dict(zip(wanted, self.experience.reader.read(wanted, evidence), strict=True))
        examples = {o: self.experience.examples(o, self._examples, evidence) for o in alike}
        advice = self._advice(wanted, evidence)
        if advice:
            known = {r.nodes for each in examples.values() if each for r in each.records}
            for dimension, more in self._advice(known.difference(wanted), evidence).items():
                for nodes, each in more.items():
                    advice[dimension].setdefault(nodes, each)
        for options, places in alike.items():
            taught = examples[options]
            size = rows_at_once(max(len(options), len(taught.records) if taught else 0))
            for start in range(0, len(places), size):
                part = places[start : start + size]
                rows = [records[cases[place].nodes] for place in part]
                background = self.experience.background
                batch = Batch(rows, options, background, taught, advice.get(options.dimension, {}))
                yield part, Assessment(batch, self._ranker.weights)

    def _advice(
        self, wanted: Iterable[Nodes], evidence: Evidence
    ) -> dict[Dimension, dict[Nodes, list[Advice]]]:
        found: dict[Dimension, dict[Nodes, list[Advice]]] = defaultdict(dict)
        for advice in evidence.advice({nodes[0] for nodes in wanted}):
            dimension = dimension_of(self._ranker.schema, advice.triple)
            # A triple that would give a value may be possible as a link instead.
            for each in (dimension, PROPERTIES) if dimension.of_values else (dimension,):
                found[each].setdefault(each.nodes(advice.triple), []).append(advice)
        return found


def _merged(found: list[Placed], top: int | None) -> list[Scored]:
    """The `top` best options, each once.

    A value with two parents has been scored under each, and keeps its better score.
    """
    options: dict[Term, list[Scored]] = {}
    for _, scored in sorted(found, key=lambda option: option[0]):
        options.setdefault(scored[0].term, scored)
    return [each for scored in islice(options.values(), top) for each in scored]
