"""The questions of a knowledge base with their scores, as each process keeps them in memory.

Summing millions of scores for every page would take seconds. So a process reads the profiles and
the stored scores once, and then follows the log: a decision costs what it moved. The counts come
from profiles alone, so they are exact whether scores are fresh, old or missing.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from threading import Lock
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from kbstore.db import bulk
from kbstore.db.prepared import Prepared
from kbstore.models import KnowledgeBase, Link, ScoreBlock
from kbstore.models.knowledge_bases import IDS_PER_KNOWLEDGE_BASE
from kbstore.queries.workbench.asked import (
    SOURCES,
    Source,
    asked_by_profile,
    asked_of,
    asked_of_settled,
    left_to_ask,
)
from kbstore.queries.workbench.log_since import LogSince
from kbstore.queries.workbench.score_blocks import Needs, codes_of, needs_of
from kbstore.storage.revisions import CompiledRevision
from kbstore.storage.snapshot import Snapshot
from kbstore.storage.transaction import Transaction
from narrower.arrays import Numbers, distinct, pair_keys
from narrower.possibilities.dimensions import Dimension
from narrower.possibilities.question_tally import QuestionTally
from narrower.possibilities.questions import Asked, QuestionKey, is_asked
from narrower.possibilities.reach import Reach
from narrower.propagation.links import Ends
from narrower.ranking.best_scores import BestScores, joined, leaders, placed_again, sums_of
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask

P = ParamSpec("P")
T = TypeVar("T")

_AHEAD_SECONDS = 30
"""For this long, a reader whose snapshot is older than the index is given the index as it is."""

_stamps = Prepared(
    lambda first, last: ScoreBlock.objects.filter(id__range=(first, last)).values_list(
        "id", "layout", "inputs", "head", "scored"
    )
)


_Profiles = defaultdict[QuestionKey | Dimension, dict[int, Asked]]
"""By a question or, for long shots, their dimension: what each profile is asked there."""


class _Block(NamedTuple):
    stamp: tuple[Any, ...]
    head: int
    """The changeset that `standing` is up to date with."""
    stored: BestScores
    standing: BestScores
    """Without what has been decided since it was scored."""


class Settled(NamedTuple):
    """A link of which a rule or a value settles some refinements."""

    profile: int
    left: Mask


@dataclass(frozen=True, eq=False)
class QueueIndex:
    """All questions of a knowledge base with their scores, as of one changeset.

    It never changes, so threads share it. Only `_profiles` grows.
    """

    head: int
    rules: list[Any]
    ignored: frozenset[Term]
    """The properties whose values are not refined."""
    needs: Needs
    tally: QuestionTally
    _profiles: _Profiles
    settled: Mapping[Ends, Settled] = field(default_factory=dict)
    _blocks: Mapping[int, _Block] = field(default_factory=dict)
    _stamps: frozenset[tuple[Any, ...]] = frozenset()

    @property
    def scored(self) -> bool:
        """Whether all has been scored since the last upgrade, load or advice."""
        current = sum(inputs == self.needs.inputs for _, _, inputs, *_ in self._stamps)
        return current >= self.needs.blocks or not len(self.tally.stated.keys)

    def profiles_asked(self, key: QuestionKey) -> list[int]:
        """The ids of the profiles that have this question. Some may be out of use."""
        codes = self.tally.codes
        if (code := codes.of(key)) is None:
            return []
        key = codes.key(code)
        found = self._profiles.get(key if key.reach is Reach.NARROWER else key.dimension, {}).copy()
        return [id_ for id_, asked in found.items() if is_asked(codes.schema, asked, key)]

    def asked_in(self, dimension: Dimension) -> Iterator[tuple[int, Asked]]:
        """All that is asked in the dimension, with the profiles' ids. Some may be out of use."""
        for key, found in self._profiles.copy().items():
            if dimension == (key.dimension if isinstance(key, QuestionKey) else key):
                yield from found.copy().items()

    def scores(self, key: QuestionKey) -> Numbers:
        """The best scores of one question that still stand."""
        code, blocks = self.tally.codes.of(key), self._blocks.values()
        return joined(block.standing.of_question(code) for block in blocks if code is not None)

    def leaders(self, key: QuestionKey) -> Numbers:
        """For each of the question's options, the few scores that make the best examples."""
        code, found = self.tally.codes.of(key), (b.standing.leading for b in self._blocks.values())
        return leaders(joined(each.of_question(code) for each in found if code is not None))

    def likely(self) -> Numbers:
        """The scores that are likely or sure, in all questions."""
        return joined(block.standing.likely for block in self._blocks.values())

    def ground(self, subject: int, digest: int) -> str:
        """The text of a ground that the instance with this id has."""
        number = subject % IDS_PER_KNOWLEDGE_BASE
        return self._blocks[subject - number + number // ScoreBlock.TERMS].stored.grounds[digest]


@dataclass
class _Kept:
    lock: Lock = field(default_factory=Lock)
    index: QueueIndex | None = None
    time: float = 0


_kept: WeakKeyDictionary[CompiledRevision, _Kept] = WeakKeyDictionary()
_given: WeakKeyDictionary[Snapshot, QueueIndex] = WeakKeyDictionary()


def index_of(store: Snapshot) -> QueueIndex:
    """The queue's index, brought up to date.

    A reader gets the same one for as long as its snapshot lasts, so a page agrees with itself.
    """
    if isinstance(store, Transaction):
        return _up_to_date(store)
    if store not in _given:
        _given[store] = _up_to_date(store)
    return _given[store]


def once_for_an_index(
    find: Callable[Concatenate[Snapshot, P], T],
) -> Callable[Concatenate[Snapshot, P], T]:
    """For what sums up the whole queue: it is worked out again only when the queue has changed."""
    found = WeakKeyDictionary[QueueIndex, dict[object, T]]()

    def remembered(store: Snapshot, /, *args: P.args, **kwargs: P.kwargs) -> T:
        index, key = index_of(store), (args, *kwargs.items())
        if isinstance(store, Transaction) or index.head != store.kb.head:
            return find(store, *args, **kwargs)
        known = found.setdefault(index, {})
        if key not in known:
            known[key] = find(store, *args, **kwargs)
        return known[key]

    return remembered


def _up_to_date(store: Snapshot) -> QueueIndex:
    kept, stamps = _kept.setdefault(store.compiled, _Kept()), frozenset(_stamps(*store.kb.ids))
    with kept.lock:
        index = kept.index
        if index and index.ignored != store.value_settings.ignored:
            index = None
        if index and index.head > store.kb.head:
            if time.monotonic() - kept.time < _AHEAD_SECONDS:
                return index
            index = None
        if index and (index.head, index.rules, index._stamps) == (
            store.kb.head,
            store.kb.rules,
            stamps,
        ):
            return index
        is_new = index is None
        index = _caught_up(store, index or _counted(store), stamps)
        # A transaction may yet be rolled back, and on PostgreSQL it sees what others commit.
        if not isinstance(store, Transaction) and not (is_new and _has_moved_on(store)):
            kept.index, kept.time = index, time.monotonic()
        return index


def _has_moved_on(store: Snapshot) -> bool:
    return not KnowledgeBase.objects.filter(pk=store.kb.pk, head=store.kb.head).exists()


def _counted(store: Snapshot) -> QueueIndex:
    profiles = _Profiles(dict)
    tally = QuestionTally(codes_of(store))
    for source in SOURCES:
        table = source.profiles(store)
        tally = tally.with_profiles(_asked(store, source, table.load(table.refining()), profiles))
    return QueueIndex(
        store.kb.head,
        store.kb.rules,
        store.value_settings.ignored,
        needs_of(store),
        tally,
        profiles,
    )


def _asked(
    store: Snapshot,
    source: Source,
    sizes: Mapping[int, int],
    profiles: _Profiles,
) -> Iterator[tuple[list[Asked], int]]:
    """What these profiles are asked, with their sizes. It notes them under their questions."""
    for id_, asked in asked_by_profile(store, source, sizes).items():
        for each in asked:
            profiles[each.key or each.dimension][id_] = each
        yield asked, sizes[id_]


def _caught_up(
    store: Snapshot, index: QueueIndex, stamps: frozenset[tuple[Any, ...]]
) -> QueueIndex:
    log, needs = LogSince(store, index.head), index.needs
    if not log.only_answers():
        needs = needs_of(store)
    settled = _settled(store)
    changes = [
        *(
            each
            for source in SOURCES
            for each in _asked(store, source, log.resized(source, index.head), index._profiles)
        ),
        *_for_settled(store, index.settled, settled),
    ]
    tally = index.tally.with_profiles(changes)

    usable = {stamp[0]: stamp for stamp in stamps if stamp[1] == needs.layout}
    blocks = {id_: b for id_, b in index._blocks.items() if _is_same(b.stamp, usable.get(id_))}
    sums = [-block.standing.sums() for id_, block in index._blocks.items() if id_ not in blocks]
    fresh = _read(usable[id_] for id_ in usable.keys() - blocks.keys())
    sums += [block.standing.sums() for block in fresh.values()]
    if (oldest := min((block.head for block in fresh.values()), default=index.head)) < index.head:
        log = LogSince(store, oldest)
    changed = {ends for ends, _ in index.settled.items() ^ settled.items()}
    ruled = np.array([s - store.kb.base for s, _ in (settled if fresh else ())], np.int64)
    ruled = np.append(ruled, np.array([s - store.kb.base for s, _ in changed], np.int64))
    blocks, taken_out, put_in = _in_step(store, blocks | fresh, log, ruled, settled)
    tally = tally.with_scores(*sums, -sums_of(taken_out), sums_of(put_in))
    return replace(
        index,
        head=store.kb.head,
        rules=store.kb.rules,
        needs=needs,
        tally=tally,
        settled=settled,
        _blocks=blocks,
        _stamps=stamps,
    )


def _is_same(held: tuple[Any, ...], stored: tuple[Any, ...] | None) -> bool:
    """Whether it has the same content, which new advice does not change."""
    return stored is not None and held[3:] == stored[3:]


def _read(stamps: Iterable[tuple[Any, ...]]) -> dict[int, _Block]:
    by_id = {stamp[0]: stamp for stamp in stamps}
    if not by_id:
        return {}
    rows = ScoreBlock.objects.filter(id__among=by_id).values_list("id", "layout", "head", "content")
    found = {}
    for id_, layout, head, content in rows:
        if layout == by_id[id_][1]:
            scores = BestScores.from_bytes(bytes(content))
            found[id_] = _Block(by_id[id_], head, scores, scores)
    return found


def _in_step(
    store: Snapshot,
    blocks: Mapping[int, _Block],
    log: LogSince,
    ruled: Numbers,
    settled: Mapping[Ends, Settled],
) -> tuple[dict[int, _Block], Numbers, Numbers]:
    """The blocks after the log, and the rows of scores that they have lost and gained by it."""
    base, head = store.kb.base, store.kb.head
    changed = {
        since: distinct(np.concatenate([log.moved(since), log.edited(since), ruled]))
        for since in {block.head for block in blocks.values()}
    }
    left = {ends: link.left for ends, link in settled.items()}
    result, taken_out, put_in = {}, [], []
    for id_, block in blocks.items():
        stamp, since, stored, standing = block
        first = (id_ - base) * ScoreBlock.TERMS
        subjects = changed[since]
        subjects = subjects[slice(*np.searchsorted(subjects, [first, first + ScoreBlock.TERMS]))]
        if len(subjects) and len(stored.about(subjects)):
            if len(edited := log.edited(since)):
                stored = stored.with_rows(edited)
            rows = stored.about(subjects)
            asked = asked_of(store, rows["subject"].astype(np.int64) + base, left)
            taken_out.append(standing.about(subjects))
            put_in.append(placed_again(codes_of(store), rows, asked))
            standing = standing.with_rows(subjects, put_in[-1])
        result[id_] = _Block(stamp, head, stored, standing)
    return result, joined(taken_out), joined(put_in)


def _settled(store: Snapshot) -> dict[Ends, Settled]:
    if not (left := left_to_ask(store)):
        return {}
    base = store.kb.base
    pairs = pair_keys(*(np.array(list(left), np.int64) - base).T)
    rows = bulk.fetch_pairs(Link, base, pairs, "subject_id", "object_id", "profile").tolist()
    return {(s, o): Settled(profile, left[s, o]) for s, o, profile in rows}


def _for_settled(
    store: Snapshot, before: Mapping[Ends, Settled], after: Mapping[Ends, Settled]
) -> Iterator[tuple[list[Asked], int]]:
    """The corrections to the tally for links that have become settled, or no longer are.

    A settled link is not asked all that its profile is, but only what is left.
    """
    change = Counter(after.values())
    change.subtract(before.values())
    for (profile, left), size in change.items():
        if size:
            yield asked_of_settled(store, profile, store.link_profiles[profile].added), -size
            yield asked_of_settled(store, profile, left), size
