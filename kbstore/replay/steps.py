"""Doing one logged changeset again, to the records that a replay holds."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from kbstore.models import Changeset, Entry
from kbstore.models.history import NO_PROFILE
from kbstore.replay.logged_profiles import LoggedProfiles
from kbstore.replay.passing_terms import Counted, Use, uses_in
from narrower.decisions.decision import Decision, DecisionConflict, Verdict
from narrower.decisions.records import Ends, Records, Starts
from narrower.possibilities.claims import Topic
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, is_value, values_of
from narrower.possibilities.profiles import Assumption, Pair, Profile
from narrower.possibilities.values import replaced
from narrower.rdf.terms import DEFAULT_GRAPH, Quad, Term, Triple, is_blank
from narrower.schema.masks import Mask
from narrower.schema.ontology import connects_terms

_LOADS = Changeset.Action.ADD, Changeset.Action.REPLACE
_VERDICTS = {
    Entry.Effect.ADDED.value: Verdict.ACCEPT,
    Entry.Effect.REJECTED.value: Verdict.REJECT,
    Entry.Effect.REOPENED.value: Verdict.REOPEN,
}


class Refusal(NamedTuple):
    """Why a changeset cannot be done again, by one of its triples."""

    verb: str
    """What it does to the triple, such as `accept` or `remove`."""
    triple: Triple
    reason: str


class Move(NamedTuple):
    before: int
    after: int


@dataclass
class Step:
    """A changeset, with those of its rows that concern the records."""

    id: int
    action: str
    revision: int
    added: int
    decided: int
    assume: str | None
    """How a load's new records started. Release 0.1.0 did not log it."""
    replacing: list[Term] | None
    """The properties whose accepted values replaced the broader ones."""
    stating: list[Term] | None
    """The triple that a correction was asked to state."""
    entries: dict[int, dict[Quad, bool]] = field(default_factory=lambda: defaultdict(dict))
    """By effect, with whether each was the curators' own."""
    instances: dict[Term, Move] = field(default_factory=dict)
    links: dict[Ends, Move] = field(default_factory=dict)
    values: dict[Term, list[Move]] = field(default_factory=lambda: defaultdict(list))

    COLUMNS = (
        *("id", "action", "revision", "added", "decided"),
        *("details__assume", "details__replacing", "details__correction__state"),
    )


class Redoing:
    """Does one step again.

    If `strict`, it changes nothing where it is refused, and else does what it can.
    """

    def __init__(
        self, step: Step, records: Records, logged: LoggedProfiles, counted: Counted, strict: bool
    ) -> None:
        self._step, self._records, self._logged, self._counted = step, records, logged, counted
        self._strict = strict
        self.refusal: Refusal | None = None
        self.differing: set[Quad] = set()
        """The statements that it adds or removes now and did not then, or the reverse."""

    def run(self, *, may_connect: bool) -> None:
        """`may_connect` says that its schema triples change the hierarchy as little as then."""
        if self._step.action in Changeset.DECISIONS:
            self._decide()
        else:
            self._edit(may_connect)
        step = self._step
        named = (node for quads in step.entries.values() for quad in quads for node in quad[:3:2])
        self._records.settle({*step.instances, *named})

    def _decide(self) -> None:
        step, records = self._step, self._records
        quads = {quad[:3]: quad for quad in step.entries[Entry.Effect.ADDED]}
        decisions = [
            Decision(quad[:3], verdict)
            for effect, verdict in _VERDICTS.items()
            for quad in step.entries[effect]
        ]
        # A neighbour's own decisions are not held, and may be what allows one on its link.
        neighbours = self._neighbours()
        records.instances |= {node: its for node, its in neighbours.items() if its}
        try:
            effective = records.decide(decisions)
        except DecisionConflict as conflict:
            triple, verdict, _ = conflict.decision
            self.refusal = Refusal(verdict.value, triple, conflict.reason)
            if self._strict:
                return
            effective = records.decide_each(decisions)
        accepted = [each.triple for each in effective if each.verdict is Verdict.ACCEPT]
        going = self._replaced_by(accepted)
        added = {quads.get(triple) or self._in_its_graph(triple): True for triple in accepted}
        for quad in added:
            records.state(quad, True)
        self._count(going, added)
        records.general = self._counted.general
        if going:
            records.edit(going, {}, self._neighbours(), records.schema, records.general)
        else:
            records.follow(neighbours)
        self._decide_unlisted()

    def _in_its_graph(self, triple: Triple) -> Quad:
        """The triple in a graph that its subject has statements in.

        It is for a class that an accepted property waits for now, and did not the first time.
        """
        stated = self._records.statements[triple[0]]
        typings = [quad for quad in stated if quad[1] == triple[1]]
        return *triple, min((quad[3] for quad in typings or stated), default=DEFAULT_GRAPH)

    def _replaced_by(self, accepted: Iterable[Triple]) -> list[Quad]:
        step, records = self._step, self._records
        replacing = step.replacing or {quad[1] for quad in step.entries[Entry.Effect.REMOVED]}
        values = [t for t in accepted if t[1] in replacing and is_value(records.schema, t)]
        stated = [quad for s in {s for s, _, _ in values} for quad in records.statements[s]]
        going = replaced(records.schema, values, (quad[:3] for quad in stated)) if values else ()
        return [quad for quad in stated if quad[:3] in going]

    def _decide_unlisted(self) -> None:
        """Closing and opening list no triples. Their moves tell which they were.

        Nobody named those, so one that cannot be decided now is left out and refuses nothing.
        """
        step, records, logged = self._step, self._records, self._logged
        opening = step.action == Changeset.Action.REOPEN and not step.decided
        if not opening and step.action != Changeset.Action.BULK:
            return
        schema, listed = records.schema, {q[0] for q in step.entries[Entry.Effect.REJECTED]}
        terms: dict[Topic, Mask] = {}
        for node, move in step.instances.items():
            if all(move) and node not in listed:
                if node in records.own:
                    terms[Topic(CLASSES, (node,))] = logged.classes(*move, schema)[opening]
                if not step.added and (closed := logged.closed(*move, schema)):
                    records.close(node, closed)
        # Release 0.1.0 left out the rivals of an accepted class, and nothing else.
        if not step.added:
            for ends, move in step.links.items():
                if all(move) and ends[0] not in listed:
                    terms[Topic(PROPERTIES, ends)] = logged.properties(*move, schema)[opening]
            for node, moves in step.values.items():
                if node not in listed:
                    were, are = (
                        logged.possible_values(s, schema) for s in zip(*moves, strict=True)
                    )
                    more, fewer = (are, were) if opening else (were, are)
                    for predicate, mask in more.items():
                        terms[Topic(values_of(predicate), (node,))] = mask & ~fewer.get(
                            predicate, 0
                        )
        records.decide_where_possible(Verdict.REOPEN if opening else Verdict.REJECT, terms)

    def _edit(self, may_connect: bool) -> None:
        step, records, effect = self._step, self._records, Entry.Effect
        self.refusal = next(self._refusals_of_edit(may_connect), None)
        if self.refusal and self._strict:
            return
        removed = [q for q in step.entries[effect.REMOVED] if records.curated(q) is not None]
        stated = step.entries[effect.ADDED] | dict.fromkeys(
            step.entries[effect.MARKED_CURATED], True
        )
        added = {quad: own for quad, own in stated.items() if records.curated(quad) is None}
        for quad in stated.keys() - added.keys():
            records.state(quad, stated[quad] or records.curated(quad))
        self._count(removed, added)
        # Blank nodes of the data's own schema triples are no instances, and so have no moves.
        blank = {node for quad in added for node in quad[:3:2] if is_blank(node)}
        of_schema = dict.fromkeys(blank - step.instances.keys() - records.instances.keys())
        assume = Assumption(step.assume or Assumption.SPECIFIC) if step.action in _LOADS else None
        records.edit(
            removed,
            added,
            self._neighbours() | of_schema,
            self._counted.schema,
            self._counted.general,
            assume,
            self._starts() if assume and not step.assume else Starts(),
        )

    def _refusals_of_edit(self, may_connect: bool) -> Iterator[Refusal]:
        step, records = self._step, self._records
        removed, added = step.entries[Entry.Effect.REMOVED], step.entries[Entry.Effect.ADDED]
        for quad in removed:
            if records.curated(quad) is None:
                yield Refusal("remove", quad[:3], "it is not stated")
        broader = records.schema.axioms.broader_properties
        for verb, quads in (("remove", removed), ("state", added)):
            for quad in () if may_connect else quads:
                if connects_terms(quad[:3], broader):
                    yield Refusal(verb, quad[:3], "that changes the hierarchy, as an upgrade does")
        for quad in added:
            subject = quad[0]
            if step.action == Changeset.Action.PATCH and records.curated(quad) is not None:
                yield Refusal("state", quad[:3], "it is stated already, so the patch does not fit")
            elif (
                step.stating == [*quad[:3]]
                and subject in step.instances
                and subject not in records.instances
            ):
                yield Refusal("state", quad[:3], f"there is no {subject}")

    def _count(self, removed: Collection[Quad], added: Collection[Quad]) -> None:
        """Count the terms' uses: those that were logged, but for what is different this time."""
        change, effect = Counter[Use](self._counted.changes.get(self._step.id, {})), Entry.Effect
        for sign, now in ((effect.REMOVED, removed), (effect.ADDED, added)):
            then = self._step.entries[sign].keys()
            for quad in then ^ now:
                self.differing.add(quad)
                for use in uses_in(self._records.schema, quad[:3]):
                    change[use] += -sign if quad in then else sign
        self._counted.add(change)

    def _neighbours(self) -> dict[Term, Profile | None]:
        """The next profiles of the neighbours that it moved."""
        schema = self._counted.schema
        return {
            node: self._logged.instance(after, schema) if after != NO_PROFILE else None
            for node, (_, after) in self._step.instances.items()
            if node not in self._records.own
        }

    def _starts(self) -> Starts:
        """What a load's new records got the first time."""
        step, logged, schema = self._step, self._logged, self._counted.schema
        profiles = {
            n: logged.instance(m.after, schema) for n, m in step.instances.items() if m.after
        }
        values: Mapping[tuple[Term, Term], Mask] = {
            (node, predicate): mask
            for node, moves in step.values.items()
            for predicate, mask in logged.possible_values(
                (move.after for move in moves if not move.before), schema
            ).items()
        }
        return Starts(
            {node: its for node, its in profiles.items() if not step.instances[node].before},
            {
                (s, o): Pair(profiles[s], profiles[o], logged.link(after, schema))
                for (s, o), (before, after) in step.links.items()
                if after and not before and s in profiles and o in profiles
            },
            values,
        )
