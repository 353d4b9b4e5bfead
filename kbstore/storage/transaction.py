"""The one way in which triples, possibilities and the ontology change: with a changeset."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from uuid import uuid4

import numpy as np
from django.db import transaction
from django.db.models import F, Model

from kbstore.caller import Caller
from kbstore.confirmation import once, record_changeset
from kbstore.db import bulk
from kbstore.db.locks import Lock, lock
from kbstore.db.prepared import Prepared
from kbstore.models import (
    Changeset,
    Entry,
    Instance,
    InstanceMove,
    KnowledgeBase,
    Link,
    LinkMove,
    Mention,
    Revision,
    Statement,
    Value,
    ValueMove,
)
from kbstore.models.history import NO_PROFILE
from kbstore.models.statements import QUAD_COLUMNS
from kbstore.storage import conditions, revisions
from kbstore.storage.derived import ballots, counts, precedents, retired, term_counts
from kbstore.storage.derived.covered_counts import Watch
from kbstore.storage.propagation import propagated_to
from kbstore.storage.revisions import CompiledRevision
from kbstore.storage.rules import date_rules
from kbstore.storage.snapshot import Snapshot, profiles_of
from narrower.arrays import Numbers, combinations, distinct
from narrower.possibilities.claims import claims_in
from narrower.possibilities.tally import Tally
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF
from narrower.schema.schema import Schema

_Log = type[InstanceMove] | type[LinkMove] | type[ValueMove]
_KEYS: dict[_Log, tuple[str, ...]] = {
    InstanceMove: ("term_id",),
    LinkMove: ("subject_id", "object_id"),
    ValueMove: ("subject_id", "predicate_id", "object_id"),
}

_locked_profiles = Prepared(
    lambda ids: (
        Instance.objects.filter(term__among=ids)
        .order_by("term")
        .select_for_update(no_key=True)
        .values_list("term", "profile")
    )
)


class Transaction(Snapshot):
    """Applies each step at once, and logs them all in `commit`.

    Everything is given as ids. Whatever is moved several times is logged as moved once.
    """

    def __init__(self, kb: KnowledgeBase, caller: Caller) -> None:
        super().__init__(kb)
        self.caller = caller
        self.details: dict[str, Any] = {}
        self._revision_before = self.kb.revision_id
        self._log: list[tuple[type[Model], bulk.Columns]] = []
        self._effects = Counter[int]()
        self._mentioned: set[int] = set()
        self._moves: dict[_Log, list[Numbers]] = {log: [] for log in _KEYS}
        self._resized = {log: Counter[int]() for log in _KEYS}
        self._values = Counter[Term]()
        self._watch: Watch | None = None
        self._curated: list[tuple[int, Numbers]] = []
        self._recount = self._has_other_schema = False
        self._tally: Tally | None = None
        self._uses = Counter[tuple[int, int]]()

    def profile_ids(self, instances: Iterable[int]) -> dict[int, int]:
        """Lock these instances, and with them their pairs, and return their profile ids."""
        return dict(_locked_profiles(instances))

    def reserve(self, concepts: Collection[int]) -> None:
        """Take the lock for new instances, if one of these concepts is no instance yet.

        It has no row to lock then, and two curators must not add two.
        """
        if len(profiles_of(concepts)) < len(concepts):
            lock(Lock.NEW_INSTANCES, self.kb.pk)

    def count_values(self, changes: Mapping[Term, int]) -> None:
        """Note how many more values, or fewer, the changeset gives each property."""
        self._values.update(changes)

    def add_statements(self, quads: Numbers, curated: Numbers | bool) -> None:
        self._touch(quads[:, 0])
        bulk.insert(Statement, {**_named(quads), "curated": curated})
        self.note(quads, Entry.Effect.ADDED, curated)
        self._uses.update(term_counts.of(self, quads))

    def remove_statements(self, quads: Numbers, curated: Numbers | bool) -> None:
        self._touch(quads[:, 0])
        bulk.delete(Statement, _named(quads))
        self.note(quads, Entry.Effect.REMOVED, curated)
        self._uses.subtract(term_counts.of(self, quads))

    def mark_curated(self, quads: Numbers, curated: bool) -> None:
        """Change whether these statements, which stay, count as the curators' own."""
        effect = Entry.Effect.MARKED_CURATED if curated else Entry.Effect.UNMARKED_CURATED
        bulk.update(Statement, _named(quads), "curated", np.full(len(quads), curated))
        self.note(quads, effect, curated=False)

    def note(self, quads: Numbers, effect: int, curated: Numbers | bool = True) -> None:
        if len(quads):
            self._log.append((Entry, {**_named(quads), "effect": int(effect), "curated": curated}))
            self._effects[effect] += len(quads)
            self._curated.append((effect, quads[np.broadcast_to(curated, len(quads))]))
            terms, _ = claims_in(quads, self.term_id)
            self._mentioned.update(distinct(terms).tolist())
            self._mention_described(distinct(quads[:, 0]))
            if self.classifying or self._values:
                self._mention_concepts(distinct(quads[:, 2]))

    def _mention_described(self, subjects: Numbers) -> None:
        """A statement about a term, such as its label, belongs to that term's history."""
        base, terms = self.kb.base, self.compiled.terms
        self._mentioned.update(id_ for id_ in subjects.tolist() if id_ - base in terms)

    def _mention_concepts(self, ids: Numbers) -> None:
        base, terms, is_concept = self.kb.base, self.compiled.terms, self.schema.is_concept
        self._mentioned.update(id_ for id_ in ids.tolist() if is_concept(terms.get(id_ - base, "")))

    def mention(self, terms: Iterable[Term]) -> None:
        self._mentioned.update(self.terms.ids(terms).values())

    def move_instances(self, ids: Numbers, before: Numbers, after: Numbers) -> None:
        self._move(Instance, InstanceMove, ids[:, None], before, after, {"likeness": 0})

    def move_links(self, pairs: Numbers, before: Numbers, after: Numbers) -> None:
        self._move(Link, LinkMove, pairs, before, after, {})

    def move_values(self, triples: Numbers, before: Numbers, after: Numbers) -> None:
        """Point values at other parts, and log that.

        Each row has an instance, a property, and the concept that the part lies below.
        """
        self._move(Value, ValueMove, triples, before, after, {})

    def _move(
        self,
        model: type[Model],
        log: _Log,
        ids: Numbers,
        before: Numbers,
        after: Numbers,
        defaults: bulk.Columns,
    ) -> None:
        if not len(before):
            return
        self._touch(ids[:, 0])
        keys, moved = dict(zip(_KEYS[log], ids.T, strict=True)), before != after
        born, gone = moved & (before == NO_PROFILE), moved & (after == NO_PROFILE)
        kept = moved & ~born & ~gone
        bulk.delete(model, _only(keys, gone))
        bulk.update(model, _only(keys, kept), "profile", after[kept])
        bulk.insert(model, {**_only(keys, born), "profile": after[born], **defaults})
        self._moves[log].append(np.column_stack([ids, before, after]))
        self._resized[log].update(_sizes(after[moved]))
        self._resized[log].subtract(_sizes(before[moved]))

    def _touch(self, subjects: Numbers) -> None:
        """Note what these instances' values cover. Call it before anything of them is written."""
        if not self._recount:
            self._watch = self._watch or Watch(self)
            self._watch.touch(self, subjects)

    def switch_to(self, revision_id: int) -> None:
        """Flip the pointer. That revision's sizes must be those after this changeset's moves."""
        if self.kb.rules and self.kb.revision_id:
            date_rules(self.kb, self.compiled.renames)
        self.kb.revision_id = revision_id
        self._use(revisions.compiled(revision_id))
        self._recount = True
        self.__dict__.pop("version", None)

    def amend_revision(self, schema: Schema, glossary: bytes | None) -> None:
        """Give this revision a new glossary, or a schema that differs only in unconnected terms."""
        was, now = self.schema.axioms, schema.axioms
        if was == now and glossary is None:
            return
        fields: dict[str, object] = {} if glossary is None else {"glossary": glossary}
        numbers, token = self.compiled.numbers, uuid4()
        self._touch(np.zeros(0, np.int64))
        if was != now:
            for key, first, second in (("terms_added", now, was), ("terms_removed", was, now)):
                self.details[key] = {
                    "classes": sorted(first.classes - second.classes),
                    "properties": sorted(first.properties - second.properties),
                }
            # The tally cannot be adjusted for profiles that would now be read differently.
            passing = self.stored_numbers(was.terms_not_shared_with(now))
            self._recount |= any(
                table.naming(passing)
                for table in (self.profiles, self.link_profiles, self.value_profiles)
            )
            numbers = self.numbers_for(schema)
            fields["schema"] = revisions.pack_schema(schema, numbers)
        self.revision.update(token=token, **fields)
        self._use(
            revisions.remember(token, CompiledRevision(self.compiled.revision_id, schema, numbers))
        )

    def stored_numbers(self, terms: Iterable[Term]) -> list[int]:
        return [id_ - self.kb.base for id_ in self.terms.ids(terms).values()]

    def numbers_for(self, schema: Schema) -> dict[Term, int]:
        concepts = sorted(schema.axioms.concepts)
        terms = [RDF.type, *schema.classes.terms, *schema.properties.terms, *concepts]
        ids = self.terms.intern(terms)
        return {term: id_ - self.kb.base for term, id_ in ids.items()}

    def _use(self, compiled: CompiledRevision) -> None:
        self.compiled, self._has_other_schema = compiled, True
        for table in (
            "profiles",
            "link_profiles",
            "value_profiles",
            "value_settings",
            "may_overlap",
        ):
            self.__dict__.pop(table, None)

    @property
    def changed_anything(self) -> bool:
        return bool(self._log) or any(self._moves.values()) or self._recount

    def commit(self, action: Changeset.Action, summary: str, **fields: Any) -> Changeset:
        """Append the changeset. It must be the transaction's last change to the knowledge base."""
        if self.kb.conditional and self.kb.revision_id == self._revision_before:
            self.move_links(*conditions.moves_after(self, self._moved(InstanceMove)))
        counter = KnowledgeBase.objects.filter(pk=self.kb.pk)
        # A sequence would not give the numbers in commit order. This row's lock does.
        counter.update(head=F("head") + 1)
        self.kb.head, self.kb.counts = counter.values_list("head", "counts").get()

        effect = Entry.Effect
        added, removed = self._effects[effect.ADDED], self._effects[effect.REMOVED]
        values = dict(sorted((Counter(self.classifying) + self._values).items()))
        self.kb.counts["values"] = values
        on_retired = self._on_retired_terms()
        self.kb.counts = on_retired | self._counted(
            self.kb.counts.get("triples", 0) + added - removed
        )
        self.kb.counts |= {"values": values} if values else {}
        counter.update(counts=self.kb.counts, revision=self.kb.revision_id)
        term_counts.add(self._uses)
        changeset = Changeset.objects.create(
            id=self.kb.base + self.kb.head,
            kb=self.kb,
            action=action,
            author=self.caller.name,
            user=self.caller.user,
            reason=self.caller.reason,
            summary=summary,
            details=self.details,
            revision_before_id=self._revision_before,
            revision_id=self.compiled.revision_id,
            counts=self.kb.counts,
            added=added,
            removed=removed,
            **fields,
        )
        if self.kb.rules and not changeset.touches_everything:
            self._mentioned |= propagated_to(self, self._moved(LinkMove))
        mentioned = np.array(sorted(self._mentioned), np.int64)
        self._log.append((Mention, {"term_id": mentioned}))
        for log, keys in _KEYS.items():
            moves = zip((*keys, "before", "after"), self._moved(log).T, strict=True)
            self._log.append((log, dict(moves)))
        for model, columns in self._log:
            bulk.insert(model, {"changeset_id": changeset.id, **columns})
        if changeset.original.action in Changeset.CURATION:
            precedents.record(self, changeset, self._curated)
        ballots.close_answered(self, changeset)
        record_changeset(self.caller, changeset)
        if self.caller.before_commit:
            self.caller.before_commit(changeset)
        return changeset

    def _on_retired_terms(self) -> dict[str, Any]:
        """The count of records on retired terms, as an entry for the knowledge base's counts.

        They are counted again only if the schema or one of their statements changes.
        """
        key, ids = "on_retired_terms", self.compiled.retired + self.kb.base
        logged = (columns for model, columns in self._log if model is Entry and len(ids))
        if self._has_other_schema or any(
            np.isin(columns[name], ids).any()
            for columns in logged
            for name in ("predicate_id", "object_id")
        ):
            return {key: retired.records(self)}
        return {key: self.kb.counts[key]} if key in self.kb.counts else {}

    def _counted(self, triples: int) -> dict[str, Any]:
        profiles, links, values = (
            {id_: change for id_, change in resized.items() if change and id_ != NO_PROFILE}
            for resized in self._resized.values()
        )
        if self.kb.revision_id == self._revision_before:
            self.profiles.resize(profiles)
            self.link_profiles.resize(links)
            self.value_profiles.resize(values)
        if self._recount:
            return {"triples": triples, **counts.afresh(self, self._tally)}
        adjusted = counts.adjusted(self, profiles, links, values, self.moves, self._watch)
        return {"triples": triples, **adjusted}

    def moves(self) -> tuple[Numbers, Numbers]:
        """Rows for the instances and for the links: their keys, and profiles before and after."""
        return self._moved(InstanceMove), self._moved(LinkMove)

    def _moved(self, log: _Log) -> Numbers:
        """Each key once, with the profile that it had first and the one that it has now."""
        blocks = self._moves[log]
        rows = np.concatenate([np.zeros((0, len(_KEYS[log]) + 2), np.int64), *blocks])
        if len(blocks) < 2:
            return rows
        firsts, combination = combinations(*(rows[:, :-2] - self.kb.base).T)
        merged = rows[firsts]
        merged[combination, -1] = rows[:, -1]
        return np.delete(merged, (merged[:, -2:] == NO_PROFILE).all(axis=1), axis=0)

    def insert_unlogged(self, quads: Numbers) -> None:
        """Store statements of the first import, which are counted but not logged."""
        bulk.insert(Statement, {**_named(quads), "curated": False})
        self._effects[Entry.Effect.ADDED] += len(quads)
        self._uses.update(term_counts.of(self, quads))

    def new_revision(self, schema: Schema, tally: Tally, **fields: Any) -> None:
        """Make a revision and switch to it. `tally` is that of the profiles that it is to get."""
        self._tally = tally
        numbers = self.numbers_for(schema)
        revision = Revision.objects.create(schema=revisions.pack_schema(schema, numbers), **fields)
        revisions.remember(revision.token, CompiledRevision(revision.pk, schema, numbers))
        self.switch_to(revision.pk)


@contextmanager
def writing(kb: KnowledgeBase, caller: Caller, *, exclusive: bool) -> Iterator[Transaction]:
    """One transaction. Decisions run side by side, and any other change runs alone.

    Raises `AlreadyDone` if the caller's action has been done before.
    """
    with transaction.atomic():
        lock(Lock.KNOWLEDGE_BASE, kb.pk, shared=not exclusive)
        with once(kb, caller):
            yield Transaction(kb, caller)


def _named(quads: Numbers) -> dict[str, Numbers]:
    return dict(zip(QUAD_COLUMNS, quads.T, strict=True))


def _only(columns: dict[str, Numbers], chosen: Numbers) -> dict[str, Numbers]:
    return {name: values[chosen] for name, values in columns.items()}


def _sizes(ids: Numbers) -> dict[int, int]:
    values, sizes = np.unique(ids, return_counts=True)
    return dict(zip(values.tolist(), sizes.tolist(), strict=True))
