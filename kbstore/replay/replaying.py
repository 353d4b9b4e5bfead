"""Replaying the log for the instances on which some changesets have a bearing, and for no others.

Those are at first the instances that the changesets name. A neighbour goes by what the log says of
it, so the work does not spread along links. Where that will not do, the replay says which instances
it lacked, and is begun again with them.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np
from django.db.models import Q

from kbstore.db import bulk
from kbstore.models import Changeset, Entry, Instance, Link, Mention, Statement, Value
from kbstore.replay import excerpt as excerpts
from kbstore.replay.excerpt import Excerpt, Rewound
from kbstore.replay.holding import (
    Held,
    Tables,
    pairs_around,
    records_at_checkpoint,
    waiting_pairs,
    with_the_present,
)
from kbstore.replay.logged_profiles import LoggedProfiles
from kbstore.replay.passing_terms import Counted, PassingTerms, Role, Use, uses_in
from kbstore.replay.steps import Move, Redoing, Refusal, Step
from kbstore.replay.timeline import Timeline
from narrower.arrays import Numbers, combinations, distinct
from narrower.collector import collector_paused
from narrower.decisions.records import Records
from narrower.possibilities.profiles import Assumption
from narrower.rdf.terms import Quad, Term, Triple
from narrower.rdf.vocabulary import RDF
from narrower.schema.ontology import connects_terms
from narrower.schema.schema import Schema

_NONE = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Replayed:
    """The knowledge base as it was at the checkpoint, but for what `records` holds."""

    timeline: Timeline
    schema: Schema
    tables: Tables
    """They have every key that may differ from the present."""
    records: Records | None = None
    held: Held | None = None
    refusals: dict[int, Refusal] = field(default_factory=dict)
    """By the ids of the changesets that could not be done again."""
    restated: Collection[Quad] = ()
    """The statements that an undone change added, and that a later one states in its place."""
    kept: Collection[int] = ()
    """The ids of those that were done again, and are about the same instances as a toggled one."""


@collector_paused()
def replayed(timeline: Timeline, *, strict: bool, also: Iterable[Changeset] = ()) -> Replayed:
    """Replay a timeline, taking in more instances until it has all that it needs.

    If `strict`, a changeset that is refused is left out whole, and else does what it can.

    The instances that the changesets in `also` name are worked out too.
    """
    replay = _Replay(timeline, strict, [each.id for each in also])
    while not (found := replay.attempt()):
        pass
    return found


class _Replay:
    def __init__(self, timeline: Timeline, strict: bool, also: list[int]) -> None:
        self._timeline, self._store, self._strict = timeline, timeline.store, strict
        self._passing = PassingTerms(timeline)
        self._logged = cache(partial(LoggedProfiles, self._store, passing=self._passing))
        self._typing, checkpoint = self._store.term_id(RDF.type), timeline.checkpoint
        self._switches = checkpoint.revision_id != self._store.kb.revision_id
        self._is_newest = checkpoint.number + 1 == self._store.kb.head
        self._whole = None
        self._toggled = {forms[n].id for forms in timeline.toggled.values() for n in (0, -1)}
        if self._switches or self._is_newest:
            self._whole = excerpts.everything(self._store, excerpts.since(timeline))
        self._first = self._whole or self._named_by([*self._toggled, *also])
        self._nodes, self._surrounded = self._first.nodes, _NONE
        self._followed: set[Use] = set()
        """The passing terms for which all that they may bear on is among the nodes."""

    def _named_by(self, changesets: Collection[int]) -> Excerpt:
        return excerpts.everything(self._store, Q(changeset__among=changesets))

    def attempt(self) -> Replayed | None:
        """Replay once for the instances known so far. None means that it needs more."""
        if self._whole and not self._timeline.has_later_changes:
            tables = Tables(self._whole.statements, *self._whole[2:])
            return Replayed(self._timeline, self._passing.schema, tables)
        excerpt = self._excerpt()
        steps = self._steps(excerpt.changesets)
        held = self._held(excerpt, steps)
        moves = (
            _NONE.reshape(0, 4)
            if self._whole
            else excerpts.moves_of(self._timeline, held.neighbours)
        )
        steps |= self._steps(np.setdiff1d(moves[:, 0], [*steps]))
        revision = self._timeline.checkpoint.revision_id
        # The log does not say what a neighbour would be if a change to it does not count.
        counting = [id_ for id_, step in steps.items() if step.revision == revision]
        if self._widen(moves[~np.isin(moves[:, 0], counting), 1]):
            return None
        excerpt = excerpt._replace(instances=np.concatenate([excerpt.instances, moves]))

        triples = self._stated_in(excerpt.entries)
        valued = self._store.terms.texts(distinct(excerpt.values[:, 2]).tolist()).values()
        uses = {use for triple in triples for use in uses_in(self._passing.schema, triple)}
        counted = self._passing.counted(uses | {(Role.CLASSIFYING, term) for term in valued})
        steps |= self._steps(np.setdiff1d([*counted.changes], [*steps]))
        self._fill(steps, excerpt)
        tables = with_the_present(self._store, excerpt, held)
        records = records_at_checkpoint(
            self._store, excerpt, tables, held, self._logged(revision), counted
        )
        refusals, differing = self._run(steps, records, counted)

        lacking = self._ids(records.lacking | self._ends(differing) - records.described)
        if self._widen(lacking, surrounded=True):
            return None
        if self._strict and self._widen(self._named_by(refusals).nodes):
            return None
        if self._follow_terms(counted, refusals, differing):
            return None
        if self._widen(self._differing_ends(tables, held)):
            return None
        kept = self._on_the_same_instances(excerpt, steps.keys() - refusals.keys())
        return Replayed(
            self._timeline,
            counted.schema,
            tables,
            records,
            held,
            refusals,
            self._stated_anyway(records, held),
            kept,
        )

    def _excerpt(self) -> Excerpt:
        if self._whole:
            return self._whole._replace(nodes=self._nodes)
        passing = {term for _, term in (*self._passing.logged, *self._followed)}
        return excerpts.about(self._timeline, self._nodes, self._ids(passing).tolist())

    def _steps(self, changesets: Numbers) -> dict[int, Step]:
        """The steps for those of these changesets that would stand, by id."""
        standing = self._timeline.standing_after(self._timeline.checkpoint.id)
        rows = standing.filter(id__among=changesets.astype(np.int64)).values_list(*Step.COLUMNS)
        return {row[0]: Step(*row) for row in (rows if len(changesets) else ())}

    def _held(self, excerpt: Excerpt, steps: dict[int, Step]) -> Held:
        """The ids that the steps touch, and so must be worked out. All else is as it was."""
        entries, instances, links, values = (
            rows[np.isin(rows[:, 0], [*steps])] for rows in excerpt[1:]
        )
        linking = entries[entries[:, 2] != self._typing]
        pairs = [linking[:, [1, 3]], links[:, 1:3]]
        if len(self._surrounded):
            pairs.append(pairs_around(self._store, excerpt, self._surrounded))
        if self._followed:
            pairs.append(excerpt.links[:, 1:3])
        deciding = np.concatenate([entries[:, 1], instances[:, 1], linking[:, 3]])
        revision = self._timeline.checkpoint.revision_id
        pairs.append(
            waiting_pairs(self._store, excerpt, np.intersect1d(deciding, self._nodes), revision)
        )
        ends = np.concatenate(pairs)
        ends = ends[combinations(*(ends - self._store.kb.base).T)[0]]

        edits = [id_ for id_, step in steps.items() if step.action not in Changeset.DECISIONS]
        terms, base = self._passing.compiled.terms, self._store.kb.base
        concepts = [
            id_
            for id_ in distinct(linking[:, 3]).tolist()
            if self._passing.schema.is_concept(terms.get(id_ - base, ""))
        ]
        in_full = [
            entries[np.isin(entries[:, 0], edits), 1],
            linking[np.isin(linking[:, 0], edits), 3],
            linking[np.isin(linking[:, 3], concepts)][:, [1, 3]].ravel(),
            instances[np.isin(instances[:, 0], edits), 1],
            values[:, 1],
            self._nodes if self._followed else self._surrounded,
        ]
        described = np.intersect1d(np.concatenate(in_full), self._nodes)
        touched = np.concatenate([entries[:, 1], instances[:, 1], ends.ravel(), described])
        own, neighbours = np.intersect1d(touched, self._nodes), np.setdiff1d(touched, self._nodes)
        return Held(own, described, self._surrounded, neighbours, ends)

    def _fill(self, steps: dict[int, Step], excerpt: Excerpt) -> None:
        entries, instances, links, values = (
            rows[np.isin(rows[:, 0], [*steps])] for rows in excerpt[1:]
        )
        ids = [entries[:, 1:5], instances[:, 1], links[:, 1:3], values[:, 1]]
        texts = self._store.terms.texts(distinct(np.concatenate([*map(np.ravel, ids)])).tolist())
        for id_, s, p, o, g, effect, curated in entries.tolist():
            steps[id_].entries[effect][texts[s], texts[p], texts[o], texts[g]] = bool(curated)
        for id_, node, *move in instances.tolist():
            steps[id_].instances[texts[node]] = Move(*move)
        for id_, s, o, *move in links.tolist():
            steps[id_].links[texts[s], texts[o]] = Move(*move)
        for id_, node, _, _, *move in values.tolist():
            steps[id_].values[texts[node]].append(Move(*move))

    def _run(
        self, steps: dict[int, Step], records: Records, counted: Counted
    ) -> tuple[dict[int, Refusal], set[Quad]]:
        timeline, refusals, differing = self._timeline, {}, set[Quad]()
        first, broader = min(timeline.toggled), records.schema.axioms.broader_properties
        toggled = self._first.entries[np.isin(self._first.entries[:, 0], [*self._toggled])]
        connecting = any(connects_terms(triple, broader) for triple in self._stated_in(toggled))
        for id_, step in sorted(steps.items()):
            # What comes before all that is toggled was accepted with the same past.
            strict = self._strict and id_ >= first
            redoing = Redoing(step, records, self._logged(step.revision), counted, strict)
            is_alike = step.revision == timeline.checkpoint.revision_id and not connecting
            redoing.run(may_connect=is_alike or id_ in timeline.toggled or not strict)
            differing |= redoing.differing
            if redoing.refusal and id_ >= first:
                refusals[id_] = redoing.refusal
        return refusals, differing

    def _stated_in(self, entries: Numbers) -> set[Triple]:
        """One triple that these add or remove for each predicate and each term as its object."""
        rows, base = entries[abs(entries[:, 5]) == Entry.Effect.ADDED, 1:4], self._store.kb.base
        terms = np.fromiter(self._passing.compiled.terms, np.int64) + base if len(rows) else _NONE
        is_term = (rows[:, 1] == self._typing) | np.isin(rows[:, 2], terms)
        is_term_too = np.isin(rows[:, 0], self._ids(term for _, term in self._passing.logged))
        subjects = np.where(is_term_too | np.isin(rows[:, 0], terms), rows[:, 0] - base, 0)
        kinds, _ = combinations(
            subjects, rows[:, 1] - base, np.where(is_term, rows[:, 2] - base, 0)
        )
        return {quad[:3] for quad in self._store.spelled((*r, base) for r in rows[kinds].tolist())}

    def _widen(self, nodes: Numbers, *, surrounded: bool = False) -> bool:
        """Take these in. Returns whether any is new."""
        before = len(self._nodes), len(self._surrounded)
        self._nodes = np.union1d(self._nodes, nodes)
        if surrounded:
            self._surrounded = np.union1d(self._surrounded, nodes)
        return (len(self._nodes), len(self._surrounded)) != before

    def _differing_ends(self, tables: Tables, held: Held) -> Numbers:
        """The ends of the statements that no step touches, and that differ from the present."""
        keys, then, now = Rewound.of(tables.statements, self._store.kb.base)
        quads = keys[(then != now) & np.isin(keys[:, 0], self._nodes)]
        return np.setdiff1d(quads[quads[:, 1] != self._typing, 2], held.neighbours)

    def _follow_terms(
        self, counted: Counted, refused: Collection[int], differing: Iterable[Quad]
    ) -> bool:
        """Take in all that a term bears on, if it may come or go at another time than it did."""
        changed = [use for quad in differing for use in uses_in(self._passing.schema, quad[:3])]
        for id_ in {*self._toggled, *refused}:
            changed += counted.changes.get(id_, ())
        uses = (counted.passed if self._switches else counted.passed & {*changed}) - self._followed
        if not uses or not (self._timeline.has_later_changes or self._passing.logged):
            return False
        self._followed |= uses
        self._widen(self._depending_on(uses))
        return True

    def _depending_on(self, uses: Collection[Use]) -> Numbers:
        timeline, logged = self._timeline, self._logged(self._timeline.checkpoint.revision_id)
        ids = self._ids(term for role, term in uses if role is not Role.CLASSIFYING)
        numbers, properties = (ids - self._store.kb.base).tolist(), self._passing.schema.properties
        general = properties.mask(term for role, term in uses if role is Role.CLASSIFYING)
        valuing = self._ids(properties.members(properties.below(general)))
        mentions = Mention.objects.filter(excerpts.since(timeline))
        changesets = timeline.after(timeline.checkpoint.id).filter(
            Q(id__among=[id_ for use in uses for id_ in self._passing.logged.get(use, ())])
            | Q(action__in=(Changeset.Action.ADD, Changeset.Action.REPLACE))
            & Q(details__assume=Assumption.OPEN.value)
            | Q(action__in=Changeset.DECISIONS)
            & Q(id__in=mentions.filter(term__among=ids).values("changeset"))
            | Q(id__in=mentions.filter(term__among=valuing).values("changeset"))
        )
        links = Link.objects.filter(profile__among=logged.links.naming(numbers))
        found = [
            ids,
            self._named_by(bulk.fetch(changesets, "id")[:, 0].tolist()).nodes,
            bulk.fetch(
                Instance.objects.filter(profile__among=logged.instances.naming(numbers)), "term"
            ),
            bulk.fetch(
                Value.objects.filter(profile__among=logged.parts.naming(numbers)), "subject"
            ),
            bulk.fetch_among(Statement.objects.all(), "predicate", valuing, "subject"),
        ]
        self._widen(bulk.fetch(links, "subject").ravel(), surrounded=True)
        return np.concatenate([*map(np.ravel, found)])

    def _on_the_same_instances(self, excerpt: Excerpt, changesets: Collection[int]) -> list[int]:
        subjects = [rows[np.isin(rows[:, 0], [*self._toggled]), 1] for rows in self._first[1:]]
        subjects = subjects[:1] if len(subjects[0]) else subjects
        rows = np.concatenate([excerpt.entries[:, :2], excerpt.links[:, :2], excerpt.values[:, :2]])
        found = distinct(rows[np.isin(rows[:, 1], np.concatenate(subjects)), 0]).tolist()
        first, toggled = min(self._timeline.toggled), self._timeline.toggled
        return [id_ for id_ in found if id_ in changesets and id_ > first and id_ not in toggled]

    def _stated_anyway(self, records: Records, held: Held) -> list[Quad]:
        undone = [id_ for id_, forms in self._timeline.toggled.items() if not forms[0].undone]
        rows = self._first.entries
        rows = rows[np.isin(rows[:, 0], undone) & np.isin(rows[:, 1], held.own)]
        added = self._store.spelled(rows[rows[:, 5] == Entry.Effect.ADDED, 1:5].tolist())
        return [quad for quad in added if records.curated(quad) is not None]

    def _ends(self, quads: Iterable[Quad]) -> set[Term]:
        return {node for s, p, o, _ in quads for node in ((s,) if p == RDF.type else (s, o))}

    def _ids(self, terms: Iterable[Term]) -> Numbers:
        return np.array([*self._store.terms.ids(terms).values()], np.int64)
