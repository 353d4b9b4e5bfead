"""Instances that are certain to be of two classes that the ontology calls disjoint."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from narrower.changes.phrases import NameOf
from narrower.plain import Plain
from narrower.possibilities.groups import Numbers
from narrower.possibilities.population import Population
from narrower.possibilities.profiles import Sort
from narrower.rdf.terms import Term
from narrower.report_text import such_as
from narrower.wording import counted

_EXAMPLES = 3


@dataclass(frozen=True)
class Clash(Plain):
    first: Term
    second: Term
    instances: int
    examples: tuple[Term, ...]

    def describe(self, name_of: NameOf) -> str:
        classes = f"{name_of(self.first)} and {name_of(self.second)}"
        return (
            f"{classes}: {counted(self.instances, 'instance')}, {such_as(self.examples, name_of)}"
        )


def clashing(population: Population) -> dict[tuple[Term, Term], Numbers]:
    """For each pair of disjoint classes, in sorted order, the instances that have both."""
    schema, instances = population.schema, population.instances
    profiles: dict[tuple[Term, Term], set[int]] = defaultdict(set)
    for position, profile in enumerate(instances.values if schema.axioms.disjoint else ()):
        if profile.basis.sort is Sort.RESOURCE:
            for pair in schema.clashes(profile.basis.certain(schema)):
                profiles[min(pair), max(pair)].add(position)
    return {
        pair: np.flatnonzero(instances.where(n in chosen for n in range(len(instances.values))))
        for pair, chosen in profiles.items()
    }


def summarised(
    found: dict[tuple[Term, Term], Numbers], population: Population
) -> tuple[Clash, ...]:
    """The largest first."""
    texts = population.terms.texts
    clashes = (
        Clash(*pair, len(nodes), tuple(texts[node] for node in nodes[:_EXAMPLES].tolist()))
        for pair, nodes in sorted(found.items())
        if len(nodes)
    )
    return tuple(sorted(clashes, key=lambda clash: -clash.instances))
