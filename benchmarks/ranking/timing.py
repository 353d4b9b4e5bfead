"""Processor time that the engine takes. A store's look-ups come on top."""

from collections.abc import Iterator
from statistics import median
from time import process_time

from benchmarks.ranking.trials import Trial
from narrower.ranking import Ranker
from narrower.ranking.best_scores import KEPT, LEAST_KEPT

_SINGLES = 100


def timings(trial: Trial) -> Iterator[tuple[str, str]]:
    inputs = trial.inputs
    for when, each in (("no decisions", trial), ("after a tenth", trial.after_a_share(seed=0))):
        evidence, size = each.evidence, sum(case.candidates.bit_count() for case in each.queue)
        start = process_time()
        model = Ranker(inputs.state.schema, inputs.glossary).model(evidence)
        for _ in model.score(
            each.queue, evidence, KEPT, per_stated=True, least=LEAST_KEPT, briefly=True
        ):
            pass
        yield f"All {size:,} refinements, {when}", f"{process_time() - start:.1f} s"
        times = []
        for case in each.queue[:: len(each.queue) // _SINGLES or 1]:
            start = process_time()
            list(model.score([case], evidence, 9))
            times.append(process_time() - start)
        yield f"One instance, median, {when}", f"{1000 * median(times):.0f} ms"
