"""What a refresh does to the statements, the instances and the decisions."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from dataclasses import replace as altered

import numpy as np

from narrower.changes.phrases import NameOf
from narrower.plain import Plain
from narrower.possibilities.desk import Standing, nodes_of
from narrower.possibilities.groups import Numbers
from narrower.possibilities.profiles import Sort
from narrower.possibilities.state import State
from narrower.rdf.dataset import among
from narrower.rdf.terms import Term, Triple
from narrower.report_text import paragraphs, section
from narrower.wording import counted

_EXAMPLES = 5


@dataclass(frozen=True)
class Summary(Plain):
    added: int
    removed: int
    new_instances: int
    gone_instances: int
    decisions_kept: int = 0
    decisions_unmatched: int = 0
    """Their instance, or one end of their link, is no longer there."""
    unmatched_examples: tuple[tuple[Term, ...], ...] = ()
    decisions_overruled: int = 0
    """Rejections of what the new data states or implies."""
    overruled_examples: tuple[tuple[Term, ...], ...] = ()

    def describe(self, name_of: NameOf = str) -> str:
        def triples(examples: Iterable[tuple[Term, ...]]) -> list[str]:
            return [" ".join(map(name_of, triple)) for triple in examples]

        lines = [
            f"Statements: {self.added:,} added, {self.removed:,} removed.",
            f"Instances: {self.new_instances:,} new, {self.gone_instances:,} gone.",
        ]
        if self.decisions_kept or self.decisions_unmatched or self.decisions_overruled:
            lines.append(
                f"Decisions: {self.decisions_kept:,} kept, "
                f"{self.decisions_unmatched:,} with no match."
            )
        overruled = counted(self.decisions_overruled, "rejection")
        return paragraphs(
            "\n".join(lines),
            section("No match for decisions such as", triples(self.unmatched_examples)),
            section(
                f"The new data overrules {overruled}, such as", triples(self.overruled_examples)
            ),
        )


def summarise(before: State, after: State) -> Summary:
    shared = int(among(after.data.quads, before.data.quads).sum())
    was, now = _resources(before), _resources(after)
    return Summary(
        added=len(after.data) - shared,
        removed=len(before.data) - shared,
        new_instances=int((now & ~was).sum()),
        gone_instances=int((was & ~now).sum()),
    )


def _resources(state: State) -> Numbers:
    instances = state.population.instances
    flags = instances.where(profile.basis.sort is Sort.RESOURCE for profile in instances.values)
    return np.pad(flags, (0, len(state.data.terms) - len(flags)))


def with_decisions(
    summary: Summary, before: State, after: State, decided: Collection[Triple]
) -> Summary:
    was, now = before.population.desk(decided), after.population.desk(decided)
    kept, unmatched, overruled = 0, [], []
    for triple in sorted(set(decided)):
        nodes = nodes_of(triple)
        if not all(node in was.instances for node in nodes):
            continue  # An earlier refresh has reported it.
        certain = was.standing(triple) is Standing.CERTAIN, now.standing(triple) is Standing.CERTAIN
        if not all(node in now.instances for node in nodes) or certain == (True, False):
            unmatched.append(triple)
        elif certain == (False, True):
            overruled.append(triple)
        else:
            kept += 1
    return altered(
        summary,
        decisions_kept=kept,
        decisions_unmatched=len(unmatched),
        unmatched_examples=tuple(unmatched[:_EXAMPLES]),
        decisions_overruled=len(overruled),
        overruled_examples=tuple(overruled[:_EXAMPLES]),
    )
