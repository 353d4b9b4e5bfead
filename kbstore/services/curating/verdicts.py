"""Writing decisions that the policy has let through: their profiles, statements and log."""

from collections.abc import Sequence

import numpy as np

from kbstore.models import Changeset, Entry
from kbstore.models.history import NO_PROFILE
from kbstore.queries.history.changesets import explained
from kbstore.queries.names import Namer
from kbstore.services.curating import value_verdicts
from kbstore.storage.graphs import in_home_graphs, in_no_graph
from kbstore.storage.snapshot import StoredBatch
from kbstore.storage.transaction import Transaction
from narrower.arrays import Numbers
from narrower.decisions.decision import Decision, DecisionConflict, Verdict
from narrower.possibilities.claims import term_of
from narrower.possibilities.dimensions import is_value
from narrower.rdf.terms import Term
from narrower.text import counted

PAST_TENSE = {Verdict.ACCEPT: "accepted", Verdict.REJECT: "rejected", Verdict.REOPEN: "reopened"}


def apply_decisions(
    store: Transaction, batch: StoredBatch, decisions: Sequence[Decision]
) -> Changeset | None:
    """Write the decisions and commit. The changeset is None if all had been made before."""
    effective = write_decisions(store, batch, decisions)
    if not effective:
        return None
    reopening = all(decision.verdict is Verdict.REOPEN for decision in effective)
    action = Changeset.Action.REOPEN if reopening else Changeset.Action.DECIDE
    return store.commit(action, _summary(store, effective), decided=len(effective))


def write_decisions(
    store: Transaction, batch: StoredBatch, decisions: Sequence[Decision]
) -> list[Decision]:
    """Write the decisions without committing, and return those that changed something."""
    instances, links, values = batch.instances, batch.links, batch.values
    try:
        effective = batch.decide(decisions)
    except DecisionConflict as conflict:
        raise explained(store, conflict) from None

    moved = {term: now for term, now in batch.instances.items() if now != instances.get(term)}
    ids = store.profiles.intern(moved.values())
    rows = _array(
        [
            (batch.ids[t], batch.profile_ids.get(batch.ids[t], NO_PROFILE), ids[moved[t]])
            for t in moved
        ],
        3,
    )
    store.move_instances(*rows.T)

    relinked = {pair: now for pair, now in batch.links.items() if now != links.get(pair)}
    link_ids = store.link_profiles.intern(relinked.values())
    rows = _array(
        [
            (batch.ids[s], batch.ids[o], batch.link_ids.get((s, o), NO_PROFILE), link_ids[link])
            for (s, o), link in relinked.items()
        ],
        4,
    )
    store.move_links(rows[:, :2], rows[:, 2], rows[:, 3])
    value_verdicts.move_parts(store, batch, values)

    # What a decision names besides its instances is in the schema.
    for verdict in Verdict:
        triples = [d.triple for d in effective if d.verdict is verdict]
        named = [tuple(batch.ids.get(t) or store.term_id(t) for t in triple) for triple in triples]
        note_verdict(store, verdict, _array(named, 3))
    accepted = (each.triple for each in effective if each.verdict is Verdict.ACCEPT)
    if stated := [triple for triple in accepted if is_value(store.schema, triple)]:
        value_verdicts.note_accepted(store, batch, stated)
    return effective


def note_verdict(store: Transaction, verdict: Verdict, triples: Numbers) -> None:
    """State the accepted triples, or log the others."""
    if not len(triples):
        return
    if verdict is Verdict.ACCEPT:
        store.add_statements(in_home_graphs(store, triples), curated=True)
    else:
        effect = Entry.Effect.REJECTED if verdict is Verdict.REJECT else Entry.Effect.REOPENED
        store.note(in_no_graph(store, triples), effect)


def _summary(store: Transaction, decisions: Sequence[Decision]) -> str:
    """What was done to whom. Verdicts on different instances each say their own."""
    glossary, parts = store.glossary, []
    for verdict in Verdict:
        chosen = [decision for decision in decisions if decision.verdict is verdict]
        terms = {term_of(store.schema, decision.triple) for decision in chosen}
        if terms:
            one = len(terms) == 1
            what = f"“{glossary.label(*terms)}”" if one else counted(len(chosen), "suggestion")
            parts.append((f"{PAST_TENSE[verdict]} {what}", {each.triple[0] for each in chosen}))

    def whom(subjects: set[Term]) -> str:
        if len(subjects) == 1:
            return Namer(store).name(*subjects).label[:100]
        return counted(len(subjects), "instance")

    if all(subjects == parts[0][1] for _, subjects in parts):
        summary = f"{' and '.join(done for done, _ in parts)} for {whom(parts[0][1])}"
    else:
        summary = ", and ".join(f"{done} for {whom(subjects)}" for done, subjects in parts)
    return summary[0].upper() + summary[1:]


def _array(rows: Sequence[tuple[int, ...]], width: int) -> Numbers:
    return np.array(rows, np.int64).reshape(-1, width)
