"""Rejecting together all options of a question, or all long shots. It is computed by profile."""

from collections import defaultdict

import numpy as np

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, NotAsShown, record_outcome
from kbstore.models import Changeset, KnowledgeBase
from kbstore.policy import Policy
from kbstore.queries.workbench.selections import Selection
from kbstore.queries.workbench.shown import Shown, changed_count, confirm_no_gain, departed
from kbstore.queries.workbench.sweeps import Sweep, SweptRows
from kbstore.services.curating.bulk_decisions import BulkDecided
from kbstore.services.curating.closing import MOST_LISTED
from kbstore.services.curating.value_verdicts import reject_values
from kbstore.services.curating.verdicts import note_verdict
from kbstore.services.curating.votes import cast_votes, confirm_voting
from kbstore.storage.transaction import Transaction, writing
from narrower.arrays import Numbers, distinct
from narrower.decisions.decision import Decision, Verdict
from narrower.possibilities.dimensions import CLASSES
from narrower.schema.masks import union
from narrower.text import counted


def is_voted_on(policy: Policy, sweep: Sweep) -> bool:
    """Whether this person's sweep becomes votes.

    Each vote is a row. With more than can be listed, it takes a reviewer's word instead.
    """
    return policy.votes and sweep.named_size <= MOST_LISTED


def reject_together(
    kb: KnowledgeBase, question: Selection | None, caller: Caller, shown: Shown
) -> BulkDecided:
    """Reject, or vote against, all options of the question or, without one, all long shots.

    Raises `NotAsShown` unless that is what was `shown`.
    """
    try:
        with writing(kb, caller, exclusive=True) as store:
            decided = _reject(store, Sweep(store, question), shown)
            record_outcome(kb, caller, counts=decided[1:])
            return decided
    except AlreadyDone as done:
        return BulkDecided(done.changeset, *done.outcome["counts"])


def _reject(store: Transaction, sweep: Sweep, shown: Shown) -> BulkDecided:
    policy, offered = Policy.of(store.kb, store.caller.user), sweep.offered()
    policy.require_decide()
    if policy.votes and not is_voted_on(policy, sweep):
        policy.require_close()
    confirm_voting(policy, shown.as_votes)
    if shown.count not in (None, offered.size) or shown.fingerprint not in (
        None,
        offered.fingerprint,
    ):
        for dimension, rows, _ in sweep.parts:
            if not dimension.of_values:
                keys = rows[:, : 1 + dimension.of_pairs]
                confirm_no_gain(store, shown, keys, rows[:, 2], sweep.asked_of)
        gone = [said for width in (1, 2) for said in departed(store, shown, width, sweep.asked_of)]
        raise NotAsShown(
            changed_count(shown.count, offered.size), differences=gone, found=offered.size
        )
    if not offered.size:
        return BulkDecided(None, 0, 0, offered.flagged)

    if is_voted_on(policy, sweep):
        quads = store.spelled((*triple, store.kb.base) for triple in _named(store, sweep).tolist())
        decisions = [Decision(quad[:3], Verdict.REJECT) for quad in quads]
        changeset, pending = cast_votes(store, store.batch(d.triple for d in decisions), decisions)
        return BulkDecided(changeset, offered.size, len(pending), offered.flagged)

    if sweep.named_size <= MOST_LISTED:
        note_verdict(store, Verdict.REJECT, _named(store, sweep))
    else:
        store.details["swept"] = True
    for part in sweep.parts:
        store.mention(part.dimension.vocabulary(store.schema).members(union(part.terms.values())))
        _move(store, part)
    changeset = store.commit(Changeset.Action.BULK, _summary(store, sweep), decided=offered.size)
    return BulkDecided(changeset, offered.size, 0, offered.flagged)


def _named(store: Transaction, sweep: Sweep) -> Numbers:
    """The triples of the highest terms, as ids."""
    blocks = [np.zeros((0, 3), np.int64)]
    for dimension, rows, terms in sweep.named:
        vocabulary = dimension.vocabulary(store.schema)
        ids = {id_: [*map(store.term_id, vocabulary.members(mask))] for id_, mask in terms.items()}
        of_rows = [ids[profile] for profile in rows[:, 2].tolist()]
        nodes = np.repeat(rows[:, :2], [*map(len, of_rows)], axis=0)
        blocks.append(dimension.rows(nodes, np.concatenate(of_rows), store.term_id))
    return np.concatenate(blocks)


def _move(store: Transaction, part: SweptRows) -> None:
    schema, (dimension, rows, terms) = store.schema, part
    before = rows[:, 2]
    if dimension.predicate and dimension.of_values:
        of_terms = defaultdict(list)
        for id_, mask in terms.items():
            of_terms[mask].append(id_)
        for mask, parts in of_terms.items():
            subjects = distinct(rows[np.isin(before, parts), 0])
            reject_values(store, subjects, dimension.predicate, mask)
    elif dimension.of_pairs:
        links = {
            id_: link.without(schema.properties.below(terms[id_]))
            for id_, link in store.link_profiles.get(terms).items()
        }
        ids = store.link_profiles.intern(links.values())
        store.move_links(
            rows[:, :2], before, np.array([ids[links[id_]] for id_ in before.tolist()])
        )
    else:
        profiles = {
            id_: CLASSES.decided(schema, profile, Verdict.REJECT, terms[id_])
            for id_, profile in store.profiles.get(terms).items()
        }
        after = store.profiles.intern(profiles.values())
        store.move_instances(
            rows[:, 0], before, np.array([after[profiles[id_]] for id_ in before.tolist()])
        )


def _summary(store: Transaction, sweep: Sweep) -> str:
    label, question = store.compiled.glossary.label, sweep.question
    whom = counted(sweep.instances, "instance")
    if question is None:
        return f"Rejected the long shots for {whom}"
    if question.stated:
        return f"Rejected the remaining kinds of “{label(question.stated)}” for {whom}"
    return f"Rejected the long shot “{label(question.term)}” for {whom}"
