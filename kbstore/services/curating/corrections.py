"""Stating, retracting and replacing single statements."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from kbstore.caller import Caller
from kbstore.confirmation import NotAsShown
from kbstore.editing.apply import outcome_of
from kbstore.editing.change import ChangeRequest
from kbstore.editing.contents import StoredContents
from kbstore.editing.effects import effects_of, possible_after
from kbstore.editing.outcome import Outcome
from kbstore.editing.saving import save
from kbstore.models import Changeset, KnowledgeBase
from kbstore.policy import Policy
from kbstore.queries.names import Namer
from kbstore.scope import NOT_AS_PREVIEWED, UNKNOWN_FINGERPRINT, changed_parts, fingerprint_in_parts
from kbstore.storage.graphs import in_home_graphs
from kbstore.storage.snapshot import Snapshot, reading
from kbstore.storage.statements import StoredStatements
from kbstore.storage.transaction import Transaction, writing
from narrower.corrections.correction import Correction
from narrower.corrections.effects import Effects
from narrower.corrections.statements import Edit
from narrower.errors import Conflict
from narrower.possibilities.kinds import Kind
from narrower.rdf.dataset import Dataset, encode, without_repeats
from narrower.rdf.indexed import EditedData, holds
from narrower.rdf.terms import DEFAULT_GRAPH, Quad, Term, Triple

_LONGEST_LABEL = 60


class CorrectionPreview(NamedTuple):
    effects: Effects
    possible: dict[str, int]
    """By how much the count of each kind would change."""
    fingerprint: str
    """Stands for the effects."""

    @property
    def in_words(self) -> str:
        changes = ", ".join(
            f"{n:+,} {Kind(kind).named(n)}" for kind, n in self.possible.items() if n
        )
        return changes and f"Possibilities in all: {changes}."


def correct(
    kb: KnowledgeBase, correction: Correction, caller: Caller, *, shown: str | None = None
) -> Changeset | None:
    """Make a correction and return its changeset, or None if it only states what is stated.

    `shown` is the fingerprint of a preview.
    """
    with writing(kb, caller, exclusive=True) as store:
        Policy.of(store.kb, caller.user).require_correct()
        outcome = _outcome(Snapshot(kb), correction)
        if shown is not None:
            _confirm(shown, _previewed(outcome))
        action = Changeset.Action.CORRECT if correction.state else Changeset.Action.RETRACT
        store.details["correction"] = correction._asdict()
        return _commit(store, outcome, action, _summary(store, correction))


def preview(kb: KnowledgeBase, correction: Correction) -> CorrectionPreview:
    """What the correction would do. It is worked out as the correction itself is, and not saved."""
    with reading(kb) as store:
        return _previewed(_outcome(store, correction))


def _outcome(store: Snapshot, correction: Correction) -> Outcome:
    planned = correction.edit(StoredStatements(store), store.compiled.renames.former_names)
    return _outcome_of_edit(store, planned.removed, _in_their_graphs(store, planned))


def _previewed(outcome: Outcome) -> CorrectionPreview:
    effects, was = effects_of(outcome), outcome.store.kb.counts["possible"]
    possible = {kind.value: now - was[kind] for kind, now in possible_after(outcome).items()}
    return CorrectionPreview(effects, possible, fingerprint_in_parts(_parts(effects)))


def _confirm(shown: str, found: CorrectionPreview) -> None:
    if shown != found.fingerprint:
        changed = changed_parts(shown, _parts(found.effects))
        differences = [f"There is a difference in {part}." for part in changed or ()]
        differences = differences or [UNKNOWN_FINGERPRINT]
        message = " ".join([NOT_AS_PREVIEWED, *differences])
        raise NotAsShown(message, fingerprint=found.fingerprint, differences=differences)


def _parts(effects: Effects) -> dict[str, object]:
    """All that a preview lists, under the words by which a refusal names what is different."""
    return {
        "the statements that it removes or adds": (effects.removed, effects.added),
        "what is inferred": (
            effects.lost,
            effects.gained,
            effects.new_clashes,
            effects.ended_clashes,
        ),
        "the refinements that it drops or offers": (effects.dropped, effects.offered),
        "the instances and terms that come or go": (
            effects.new_instances,
            effects.gone_instances,
            effects.new_terms,
        ),
    }


def edit_within(
    store: Transaction, removed: set[Quad], added: set[Quad], action: Changeset.Action, summary: str
) -> Changeset | None:
    """Remove and add exactly these, in one changeset. None if the data is like that already.

    Removing what is not stated is a conflict. What is added counts as the curators' own.
    """
    return _commit(store, _outcome_of_edit(Snapshot(store.kb), removed, added), action, summary)


def _outcome_of_edit(store: Snapshot, removed: Iterable[Quad], added: Iterable[Quad]) -> Outcome:
    contents = StoredContents(store)
    data = contents.data
    going, coming = (without_repeats(encode(sorted(q), data.terms)) for q in (removed, added))
    if missing := list(Dataset(data.terms, going[~holds(data, going)])):
        raise Conflict(f"{' '.join(min(missing)).strip()} is not stated, so it cannot be removed.")
    return outcome_of(contents, ChangeRequest(EditedData.of(data, going, coming)))


def _commit(
    store: Transaction, outcome: Outcome, action: Changeset.Action, summary: str
) -> Changeset | None:
    if not len(outcome.data.changed):
        return None
    save(store, outcome, curated=outcome.data.added.quads)
    return store.commit(action, summary)


def _in_their_graphs(store: Snapshot, planned: Edit) -> set[Quad]:
    """The triples to add, each in its graph.

    A new value goes where the old one was, and all else where its subject is described.
    """
    homes: dict[Term, Term] = {}
    if store.kb.has_graphs and planned.added:
        ids = store.terms.ids(subject for subject, _, _ in planned.added)
        subjects = np.array(list(ids.values()), np.int64).reshape(-1, 1)
        graphs = in_home_graphs(store, subjects)[:, -1].tolist()
        texts = store.terms.texts(graphs)
        homes = {subject: texts[graph] for subject, graph in zip(ids, graphs, strict=True)}
    vacated = {(s, p): graph for s, p, _, graph in sorted(planned.removed)}
    return {
        (s, p, o, vacated.get((s, p), homes.get(s, DEFAULT_GRAPH))) for s, p, o in planned.added
    }


def _summary(store: Snapshot, correction: Correction) -> str:
    old, new, keep = correction
    namer = Namer(store).load([*(old or ()), *(new or ())])

    def label(term: Term) -> str:
        text = " ".join(namer.label(term).split())
        return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"

    def said(triple: Triple) -> str:
        return f"“{label(triple[1])} {label(triple[2])}”"

    if old and new:
        summary = f"Replaced {said(old)} with “{label(new[2])}” for {label(old[0])}"
    else:
        [triple] = filter(None, (old, new))
        summary = f"{'Retracted' if old else 'Stated'} {said(triple)} for {label(triple[0])}"
    return summary + (", keeping its consequences" if old and keep else "")
