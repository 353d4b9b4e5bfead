"""The log as an evo-graph, for one record or for one term with all below it."""

import time
from collections import defaultdict
from collections.abc import Iterator, Set
from functools import cache, lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np
from django.db.models import QuerySet

from kbstore.models import Changeset, Entry, KnowledgeBase, Version
from kbstore.models.history import TOUCHES_EVERYTHING
from kbstore.queries.history import past, records
from kbstore.queries.history.changesets import numbered
from kbstore.queries.history.contents import PART
from kbstore.queries.names import Namer
from kbstore.storage.documents import ontology_of
from kbstore.storage.snapshot import Snapshot, reading
from narrower.changes import Diff, diff, diff_triples
from narrower.changes.report import detected
from narrower.evolution.evaluation import Node, evaluate
from narrower.evolution.evoxml import TOP, ChangeNode, DataNode, EvoGraph, Key, TooCostly, Tree
from narrower.evolution.translation import translate
from narrower.evolution.trees import Keys, change_nodes, record_tree, value_node
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Term, Triple, is_blank, literal, local_name, value_of

MOST_NODES = 200_000
_SECONDS = 30
_COMPARED_WHOLE = 100_000
"""Of an ontology with more triples, only those around the terms are compared."""


class _Moment(NamedTuple):
    changeset: Changeset
    tree: Tree
    changes: list[ChangeNode]


def query(kb: KnowledgeBase, term: Term, expression: str) -> list[Node]:
    """The nodes of a record's or a term's history that an Evo-path expression selects."""
    translation = translate(expression)
    with reading(kb) as store:
        xml = evo_graph(store, term).xml()
    return evaluate(translation, xml)


def evo_graph(store: Snapshot, term: Term, *, bounded: bool = True) -> EvoGraph:
    """The history of a record or a term as an evo-graph.

    If `bounded`, a history that is too large or takes too long raises `TooCostly`.
    """
    reader = _Reader(store, bounded)
    graph = EvoGraph()
    earlier: Tree = {}
    source = reader.of_term if past.is_term(store, term) else reader.of_record
    for changeset, tree, changes in source(term):
        if changes or tree != earlier:
            change = ChangeNode("changeset", _attributes(changeset), TOP, changes)
            graph.record(changeset.number, tree, change)
        earlier = tree
        reader.check(graph.size)
    return graph


def _attributes(changeset: Changeset) -> dict[str, str]:
    people = changeset.people
    undoes = changeset.undoes_id and changeset.undoes_id - changeset.id + changeset.number
    return {
        "action": changeset.action,
        "author": changeset.author,
        "people": ", ".join(people) if len(people) > 1 else "",
        "time": changeset.time.isoformat(timespec="seconds"),
        "summary": changeset.summary,
        "reason": changeset.reason,
        "undoes": str(undoes or ""),
        "undone": "true" if changeset.undone else "",
    }


class _Reader:
    def __init__(self, store: Snapshot, bounded: bool) -> None:
        self._store, self._bounded, self._start = store, bounded, time.monotonic()
        self._namer = Namer(store)
        self._ontology = lru_cache(2)(lambda version: ontology_of(version).dataset)
        self._version = cache(lambda revision: past.PastSnapshot(store, revision).version)

    def check(self, nodes: int) -> None:
        if self._bounded and (nodes > MOST_NODES or time.monotonic() - self._start > _SECONDS):
            raise TooCostly(
                f"This history is too costly to read: it has over {MOST_NODES:,} nodes, or takes "
                f"over {_SECONDS} seconds. Ask about a narrower term. The command kb log --format "
                "evoxml writes a history of any size."
            )

    def of_record(self, record: Term) -> Iterator[_Moment]:
        store = self._store
        life = records.Life(store, store.terms.ids([record])[record])
        self.check(len(life.rows))
        triples, presence = records.spelled(store, life.rows), life.presence()
        self._namer.load({term for triple in triples.values() for term in triple})
        facts: dict[Term, set[past.Fact]] = defaultdict(set)
        present, keys = False, dict[Term, Key]()
        for changeset in reversed(numbered(store, {*life.steps, *presence})):
            step = life.steps.get(changeset.number, ((), ()))
            added, removed = ([triples[row] for row in rows] for rows in step)
            for subject, predicate, object_ in (*added, *removed):
                facts[subject] ^= {(predicate, object_)}
            present = presence.get(changeset.number, present)
            tree, now = record_tree(record, facts, self._namer.label)
            changes = []
            if changeset.number > 1 and (added or removed):
                # A complex change may span several records.
                if store.kb.definitions and changeset.added + changeset.removed <= PART:
                    added, removed = self._statements(changeset.entries.all())
                changes = self._in_data(changeset, added, removed, {**keys, **now})
            yield _Moment(changeset, tree if present or facts[record] else {}, changes)
            keys = dict(now)

    def of_term(self, term: Term) -> Iterator[_Moment]:
        store, numbers = self._store, count(1)
        renames = store.compiled.renames
        known: dict[Term, Key] = {}
        """The key of every term so far, under its name in the version at hand."""
        earlier: dict[Term, Key] = {}
        for changeset in store.changesets.filter(TOUCHES_EVERYTHING).order_by("id"):
            new = self._version(changeset.revision_id)
            old = self._version(changeset.revision_before_id or changeset.revision_id)
            # Where terms are merged, the one that keeps its name goes on.
            moved = [(renames.name(name, old.pk, new.pk), name) for name in known]
            moved.sort(key=lambda names: names[0] == names[1])
            known = {now: known[name] for now, name in moved if now}

            states = self._family(term, changeset)
            if top := next(iter(states), None):
                known = {name: key for name, key in known.items() if key != TOP} | {top: TOP}
            keys = {name: known.setdefault(name, next(numbers)) for name in states}
            changes, around = [], earlier | keys
            if changeset.number > 1 and around:
                ids = store.terms.ids(around).values()
                stated = self._statements(changeset.entries.filter(subject__among=ids))
                changes = self._in_ontology(old, new, around)
                changes += self._in_data(changeset, *stated, around)
            yield _Moment(changeset, self._term_tree(states, keys), changes)
            earlier = keys

    def _family(self, term: Term, changeset: Changeset) -> dict[Term, past.TermState]:
        """The term and all below it, as they stood and were called then. It comes first."""
        top = past.term_states(self._store, [term], changeset.revision_id)[term]
        state_of = past.term_reader(past.PastSnapshot(self._store, changeset.revision_id))
        states, waiting = {}, [top.name] if top.exists else []
        for name in waiting:
            if name not in states:
                states[name] = state_of(name)
                waiting += states[name].children
                self.check(len(states))
        return states

    def _term_tree(self, states: dict[Term, past.TermState], keys: Keys) -> Tree:
        tree: dict[Key, DataNode] = {}
        for name, state in states.items():
            texts = {"label": state.label, "definition": state.definition}
            texts["deprecated"] = "true" if state.deprecated else ""
            facts = [(label, literal(text)) for label, text in texts.items() if text]
            links = {"parent": state.parents, "domain": state.domains, "range": state.ranges}
            facts += [(label, other) for label, others in links.items() for other in others]
            own: dict[Key, DataNode] = {
                (keys[name], *fact): value_node(*fact, self._namer.label) for fact in facts
            }
            # In the order of their keys, so that a child's new name is no change of its parent.
            children = [*own, *sorted((keys[child] for child in state.children), key=str)]
            tree |= own
            tree[keys[name]] = DataNode(local_name(name), {"iri": value_of(name)}, None, children)
        return tree

    def _statements(self, entries: QuerySet[Entry]) -> tuple[list[Triple], list[Triple]]:
        """Those that were added, and those that were removed."""
        columns = ("subject__text", "predicate__text", "object__text")
        added, removed = (
            list(entries.filter(effect=e).values_list(*columns)) for e in Entry.STATING
        )
        return added, removed

    def _in_data(
        self, changeset: Changeset, added: list[Triple], removed: list[Triple], keys: Keys
    ) -> list[ChangeNode]:
        def ontology() -> Iterator[Triple]:
            yield from self._ontology(self._version(changeset.revision_id)).triples()

        if not added and not removed:
            return []
        return self._nodes(diff_triples(added, removed), keys, ontology())

    def _in_ontology(self, old: Version, new: Version, keys: Keys) -> list[ChangeNode]:
        if old == new:
            return []
        versions = [self._ontology(old), self._ontology(new)]
        if max(map(len, versions)) > _COMPARED_WHOLE:
            around = set[Term]().union(*(_neighbours(each, keys.keys()) for each in versions))
            versions = [_excerpt(each, around | keys.keys()) for each in versions]
        self.check(0)
        return self._nodes(diff(*versions), keys, iter(()))

    def _nodes(self, found: Diff, keys: Keys, ontology: Iterator[Triple]) -> list[ChangeNode]:
        complex_changes, _ = detected(self._store.kb.definitions, found, ontology)
        # A first pass finds the terms that the sentences name, so that they are read together.
        named: dict[Term, Term] = {}
        change_nodes(found, complex_changes, keys, lambda term: named.setdefault(term, term))
        return change_nodes(found, complex_changes, keys, self._namer.load(named).label)


def _numbers(ontology: Dataset, terms: Set[Term]) -> list[int]:
    return [ontology.terms[term] for term in terms if term in ontology.terms]


def _neighbours(ontology: Dataset, terms: Set[Term]) -> set[Term]:
    """The named things that share a triple with one of the terms."""
    ends = ontology.quads[:, [0, 2]]
    near = np.unique(ends[np.isin(ends, _numbers(ontology, terms)).any(axis=1)])
    return {t for n in near.tolist() if not is_blank(t := ontology.terms.texts[n])}


def _excerpt(ontology: Dataset, subjects: Set[Term]) -> Dataset:
    """The triples of these subjects, and of the blank nodes that hang from them."""
    quads, texts = ontology.quads, ontology.terms.texts
    chosen = set(_numbers(ontology, subjects))
    while True:
        rows = quads[np.isin(quads[:, 0], list(chosen))]
        if not (more := {n for n in rows[:, 2].tolist() if is_blank(texts[n])} - chosen):
            return Dataset.of((texts[s], texts[p], texts[o]) for s, p, o, _ in rows.tolist())
        chosen |= more
