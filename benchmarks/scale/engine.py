"""The engine alone beside Algorithm 1, on the paper's synthetic design."""

from collections.abc import Callable
from random import Random
from time import process_time
from typing import TypeVar

from benchmarks.scale.measuring import report
from benchmarks.scale.plain import Plain
from benchmarks.scale.shapes import Case
from narrower.possibilities.listing import Lister
from narrower.possibilities.state import State
from narrower.rdf.reading import read
from narrower.schema.ontology import Ontology

T = TypeVar("T")

_SUBJECTS = 2_000


def beside_algorithm_1(case: Case) -> None:
    """Both sides begin with the data in memory."""
    data, old, new = read(case.data), Ontology(read(case.old)), Ontology(read(case.new))
    before = State.start(old, data)
    ours, after = _timed(lambda: before.upgraded(new))
    records = after.population.records(refining=True)
    choices = Lister(after.schema, "refinement").choices(records, after.population.objects)
    found = {possibility.triple for choice in choices for possibility in choice}
    profiles, axioms = (
        len(after.population.instances.values),
        (before.schema.axioms, after.schema.axioms),
    )

    triples = [quad[:3] for quad in data]
    closing, plain = _timed(lambda: Plain(*axioms, triples))
    everyone = list(plain.types)
    part_a, classes = _timed(lambda: {*plain.new_classes(everyone)})
    indexed, links = _timed(lambda: {*plain.new_properties(everyone, linked_only=True)})
    assert found == classes | links

    # All valid pairs are too many, so time a sample of subjects, less what does not depend on them.
    sample = Random(1).sample(everyone, min(_SUBJECTS, len(everyone)))
    fixed, _ = _timed(lambda: {*plain.new_properties([], linked_only=False)})
    sampled, some = _timed(lambda: {*plain.new_properties(sample, linked_only=False)})
    assert some <= links
    part_c = fixed + (sampled - fixed) * len(everyone) / len(sample)

    print(f"\n{case.name}, engine only: {profiles:,} profiles, {len(found):,} refinements, checked")
    report("Upgrade", f"CPU {ours:.2f} s")
    for work, part in (
        ("Algorithm 1, every valid pair", part_c),
        ("Algorithm 1, linked pairs", indexed),
    ):
        theirs = closing + part_a + part
        report(
            work,
            f"{theirs / ours:.1f} times as long: {theirs:.1f} s",
            "100 times",
            theirs >= 100 * ours,
        )


def _timed(work: Callable[[], T]) -> tuple[float, T]:
    start = process_time()
    result = work()
    return process_time() - start, result
