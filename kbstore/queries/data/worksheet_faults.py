"""Why the rows of a filled-in worksheet cannot be taken, in the words of whoever filled it in."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from kbstore.models import InstanceMove
from kbstore.models.history import NO_PROFILE
from kbstore.queries.history.changesets import explained
from kbstore.queries.names import Namer
from kbstore.storage.snapshot import Snapshot, StoredBatch
from narrower.decisions.decision import Decision, DecisionConflict, Verdict
from narrower.possibilities.claims import nodes_of, term_of
from narrower.rdf.terms import Term

_GROUPS_AT_ONCE = 200
_IRI = re.compile(r"<[^<>\s]+>")
_ANSWERS = {Verdict.ACCEPT: "yes", Verdict.REJECT: "no"}


class WorksheetFaults:
    """Finds and words the reasons for which a worksheet's rows cannot be taken.

    `written` has the labels that the worksheet itself gives, for records that are gone.
    """

    def __init__(self, store: Snapshot, written: Mapping[Term, str]) -> None:
        self._store, self._written, self._namer = store, written, Namer(store)

    def of(self, decisions: Sequence[Decision]) -> Iterator[str]:
        """A sentence for each row that cannot be taken, alone or beside the others."""
        by_nodes = defaultdict(list)
        for decision in decisions:
            by_nodes[nodes_of(self._store.schema, decision.triple)].append(decision)
        groups = list(by_nodes.values())
        for start in range(0, len(groups), _GROUPS_AT_ONCE):
            part = groups[start : start + _GROUPS_AT_ONCE]
            batch = self._store.batch(decision.triple for group in part for decision in group)
            for group in part:
                yield from self._in_group(batch, group)

    def of_conflict(self, conflict: DecisionConflict) -> str:
        """The sentence for a row that fails only because of rows about other records."""
        return self._refused(conflict.decision, f"after the other rows, {self._reason(conflict)}")

    def _in_group(self, batch: StoredBatch, group: list[Decision]) -> Iterator[str]:
        """Yield the faults among the rows about one record, or one pair."""
        nodes = nodes_of(batch.schema, group[0].triple)
        if gone := [node for node in nodes if node not in batch.instances]:
            cause = self._why_gone(gone[0])
            yield from (self._refused(decision, cause) for decision in group)
            return
        sound = []
        for decision in group:
            try:
                batch.check(decision)
            except DecisionConflict as conflict:
                yield self._refused(decision, self._reason(explained(self._store, conflict)))
            else:
                sound.append(decision)
        while len(sound) > 1 and (failing := _failing(batch, sound)):
            sound.remove(failing)
            rival = next((other for other in sound if _failing(batch, [other, failing])), None)
            yield self._contradiction(failing, rival)

    def _why_gone(self, node: Term) -> str:
        id_ = self._store.terms.ids([node]).get(node)
        removals = InstanceMove.objects.filter(term=id_ or 0, after=NO_PROFILE)
        if removal := removals.select_related("changeset").order_by("-changeset_id").first():
            changeset = removal.changeset
            return (
                f"{self._quoted(node)} is gone. {changeset.author} removed it in changeset "
                f"{changeset.number} ({changeset.summary})"
            )
        return f"there is no instance {self._namer.name(node).short} in {self._store.kb}"

    def _refused(self, decision: Decision, cause: str) -> str:
        return f"{decision.place} says {self._answer(decision)}, but {cause}."

    def _contradiction(self, failing: Decision, rival: Decision | None) -> str:
        if rival is None:
            return self._refused(failing, "the other rows about it rule that out")
        if rival.triple == failing.triple:
            cause = "the opposite"
        elif rival.verdict is failing.verdict:
            cause = f"yes to {self._term(rival)}, and nothing can be both"
        else:
            implied = self._term(failing)
            cause = f"yes to {self._term(rival)}, which implies {implied}"
        row = rival.place.rpartition(", ")[2]
        return self._refused(failing, f"{row} says {cause}")

    def _answer(self, decision: Decision) -> str:
        records = " and ".join(map(self._quoted, nodes_of(self._store.schema, decision.triple)))
        return f"{_ANSWERS[decision.verdict]} to {self._term(decision)} for {records}"

    def _reason(self, conflict: DecisionConflict) -> str:
        """A conflict's reason with labels for IRIs, unless two terms would then read the same."""
        terms = set(_IRI.findall(conflict.reason))
        if len({self._quoted(term) for term in terms}) < len(terms):
            return _IRI.sub(lambda found: self._namer.name(found[0]).short, conflict.reason)
        return _IRI.sub(lambda found: self._quoted(found[0]), conflict.reason)

    def _term(self, decision: Decision) -> str:
        return self._quoted(term_of(self._store.schema, decision.triple))

    def _quoted(self, term: Term) -> str:
        return f"“{(self._written.get(term) or self._namer.label(term))[:100]}”"


def _failing(batch: StoredBatch, decisions: Sequence[Decision]) -> Decision | None:
    """The first of the decisions that cannot be made together with the others."""
    try:
        batch.copy().decide(decisions)
    except DecisionConflict as conflict:
        return conflict.decision
    return None
