"""What is left to do under the current version, or was left when the next one came."""

from dataclasses import dataclass
from typing import Any

from kbstore.queries.misfits import misfit_groups
from kbstore.queries.names import Namer, told_apart
from kbstore.queries.ontology.retired import retired_in_use
from kbstore.queries.values import uncounted
from kbstore.queries.workbench import review
from kbstore.queries.workbench.progress import specificity
from kbstore.queries.workbench.questions import questions, totals
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.questions import Question
from narrower.serializing import Serializable
from narrower.text import counted

_MOST_LISTED = 8


@dataclass(frozen=True)
class OpenQuestion(Serializable):
    question: str
    asked_of: str
    """Such as "12 instances"."""
    likely: int


@dataclass(frozen=True)
class StillOpen(Serializable):
    """The work that is left under one version.

    Of an earlier version, the log knows only the refinements and the retired terms.
    """

    refinements: int
    on_retired_terms: int
    instances: int
    described: int = 0
    """The instances that `fully_specific` is a share of."""
    fully_specific: int = 0
    questions: int = 0
    long_shots: int = 0
    likely: int = 0
    scored: bool = False
    """Whether all has been scored. Until then too few are known to be likely."""
    best_questions: tuple[OpenQuestion, ...] = ()
    besides: tuple[str, ...] = ()
    """Sentences on all else that waits for a person."""


def open_then(counts: dict[str, Any]) -> StillOpen:
    """What was still open just after a changeset, read from its counts."""
    on_retired = counts.get("on_retired_terms", 0)
    besides = (f"{counted(on_retired, 'instance')} still used retired terms.",) * bool(on_retired)
    refinements = counts["possible"]["refinement"]
    return StillOpen(refinements, on_retired, counts["instances"], besides=besides)


def open_now(store: Snapshot) -> StillOpen:
    found, namer, standing = totals(store), Namer(store), specificity(store)
    return StillOpen(
        store.kb.counts["possible"]["refinement"],
        uncounted(store).on_retired_terms,
        store.kb.counts["instances"],
        standing.described,
        standing.specific,
        found.questions,
        found.long_shots,
        found.likely,
        found.scored,
        tuple(_worded(each, namer) for each in questions(store)[:_MOST_LISTED]),
        tuple(_besides(store, namer)),
    )


def _worded(question: Question, namer: Namer) -> OpenQuestion:
    dimension = question.dimension
    under = f" ({namer.label(question.predicate)})" if dimension.of_values else ""
    stated, asked = namer.name(question.above), "which kind"
    if question.highest or question.option_count == 1:
        stated, option = told_apart(
            stated, namer.name(question.highest or question.options[0].term)
        )
        asked = f"also {option.label}" if question.highest else option.label
    size = counted(question.size, "link" if dimension.of_pairs else "instance")
    return OpenQuestion(f"{stated.label}{under}: {asked}?", size, question.likely)


def _besides(store: Snapshot, namer: Namer) -> list[str]:
    found, beside = [], uncounted(store)
    if beside.on_retired_terms:
        retired = retired_in_use(store)
        some = [f"{namer.label(r.term)} ({r.statements:,})" for r in retired[:_MOST_LISTED]]
        if more := len(retired) - len(some):
            some.append(f"and {more:,} more")
        size = counted(beside.on_retired_terms, "instance")
        found.append(f"Retired terms are still used by {size}: {', '.join(some)}.")
    if misfits := sum(group.waiting for group in misfit_groups(store)):
        found.append(f"No longer fitting the ontology: {counted(misfits, 'statement')}.")
    if waiting := len(review.waiting(store)):
        found.append(f"Waiting for a reviewer: {counted(waiting, 'instance')}.")
    if missing := len(store.version.missing_imports):
        found.append(f"Imported by the ontology, and not supplied: {counted(missing, 'file')}.")
    if beside.turned_off:
        names = ", ".join(name.label for name in beside.turned_off)
        found.append(f"Turned off, and so not counted: the values of {names}.")
    return found
