"""The filters that split a selection best, with how many rows each would leave.

A large selection is judged by an even sample of its rows, and its sizes are estimates.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from math import log2
from typing import NamedTuple

import numpy as np
from django.db.models import Count, F, Window

from kbstore.db import bulk
from kbstore.db.lookups import one_of
from kbstore.models import Statement
from kbstore.queries.word_search import nodes_named, typed_words
from kbstore.queries.workbench.questions import key_of
from kbstore.queries.workbench.queue_index import index_of
from kbstore.queries.workbench.selections import Selection, matching, size_of
from kbstore.queries.workbench.survey import MOST_ROWS, STATEMENTS, Feature, Rows, Survey, Way
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import NONE, pair_keys, positions_in
from narrower.ranking.groups import firsts
from narrower.rdf.filters import Filter, Test
from narrower.rdf.paths import Path
from narrower.text import folded

_GROUPS, _IN_A_GROUP = 8, 7
_CANDIDATES = 600
_NEARLY_THE_SAME = 0.9
_FARTHER = 0.7
"""What a facet keeps of its worth if its path has two steps."""
_WORTH = {Test.VALUE: 1, Test.CLASS: 1.05, Test.EXISTS: 0.98, Test.WORDS: 0.95}
_NAMED, _NEAR = 300, 1_500
_FEWEST_SEEN = 3
_OPTIONS = 5
_TELLING = 3
"""What a bit about the answer is worth, beside a bit that only divides the rows."""
_PRIME, _GOLDEN = 1_000_003, 618_036


class Facet(NamedTuple):
    filter: Filter
    size: int
    """0 where the sample has too few for an estimate."""
    is_estimate: bool = False


class Facets(NamedTuple):
    groups: list[list[Facet]]
    """The best first. Those of one group have the same path."""
    total: int
    paths: list[tuple[Path, bool]]
    """All that lead anywhere from the rows that were read, each with its `of_other`."""


def facets(store: Snapshot, selection: Selection, search: str = "") -> Facets:
    """The filters to offer for a selection, each with the number of rows that it leaves.

    With a `search`, they are those that have it in their name.
    """
    parts = [folded(word) for word in typed_words(search)]
    ids, total = sample(store, selection)
    survey = Survey(store, ids, selection.of_links, STATEMENTS // (1 + bool(parts)))
    if parts:
        groups = _found(store, selection, search, survey, total)
    else:
        chosen = _splitting(
            survey.features(), survey.size, _by_option(store, selection, ids[: survey.size])
        )
        groups = [[_facet(survey, total, *each) for each in group] for group in chosen]
    filters = [survey.filter(Feature(way, Test.EXISTS)) for way, _ in survey.ways() if way.steps]
    return Facets(groups, total, [(each.path, each.of_other) for each in filters])


def sample(store: Snapshot, selection: Selection) -> tuple[list[list[int]], int]:
    """The ids of enough rows for a survey, and how many rows there are in all.

    Any beginning of the list is an even sample, and it is the same each time.
    """
    # Multiples of the golden ratio stay out of step with ids that come at fixed intervals.
    rows = matching(store, selection).alias(lot=(F("s") + F("o") * 31) % _PRIME * _GOLDEN % _PRIME)
    if selection == selection.whole:
        total = size_of(store, selection)
        if total > MOST_ROWS:
            rows = rows.filter(lot__lt=_PRIME * MOST_ROWS // total + 1)
        ids = bulk.fetch(rows, "s", "o")
    else:
        # Working the filters out is what takes time, so one query both counts and draws.
        drawn = rows.annotate(total=Window(Count("s"))).order_by("lot", "s", "o")[:MOST_ROWS]
        ids = bulk.fetch(drawn, "s", "o", "total")
        ids, total = ids[:, :2], int(ids[0, 2]) if len(ids) else 0
    ids = ids[np.lexsort(ids.T[::-1])]
    shuffled: list[list[int]] = np.random.default_rng(0).permutation(ids)[:MOST_ROWS].tolist()
    return shuffled, total


def _facet(survey: Survey, total: int, feature: Feature, rows: Rows) -> Facet:
    size = rows.bit_count()
    if survey.size < total:
        size = int(float(f"{size * total / survey.size:.2g}")) * (size >= _FEWEST_SEEN)
    is_estimate = survey.size < total or survey.is_partial(feature.way)
    return Facet(survey.filter(feature), min(size, total), is_estimate)


def _by_option(store: Snapshot, selection: Selection, rows: list[list[int]]) -> list[Rows]:
    """For each of the commonest options, the rows whose evidence speaks most for it."""
    if not (key := key_of(selection)) or not rows:
        return []
    best = firsts(index_of(store).scores(key))
    wanted = pair_keys(*(np.array(rows, np.int64) - store.kb.base).T)
    places = positions_in(pair_keys(best["subject"], best["other"]), wanted)
    options = defaultdict[int, Rows](int)
    for row, option in enumerate(np.append(best["option"], NONE)[places].tolist()):
        options[option] |= (option != NONE) << row
    return sorted(filter(None, options.values()), key=int.bit_count)[-_OPTIONS:]


def _splitting(
    features: Mapping[Feature, Rows], size: int, options: list[Rows]
) -> list[list[tuple[Feature, Rows]]]:
    """The features that best halve the rows or part their options, grouped by path.

    One that picks nearly the same rows as a better one is left out.
    """
    worth = {
        feature: (_entropy(share) + _TELLING * _gain(rows, size, options))
        * _WORTH[feature.test]
        * _nearness(feature.way)
        for feature, rows in features.items()
        if 0 < (share := rows.bit_count() / size) < 1
    }
    best = sorted(worth, key=lambda f: (-worth[f], len(f.way.steps), *_tie(f)))
    groups, seen = defaultdict[Way, list[Feature]](list), set[Rows]()
    looked_at = defaultdict[Way, int](int)
    for feature in best:
        rows, group = features[feature], groups[feature.way]
        looked_at[feature.way] += 1
        if len(group) == _IN_A_GROUP or looked_at[feature.way] > _CANDIDATES or rows in seen:
            continue
        if not any(_overlap(rows, features[other]) >= _NEARLY_THE_SAME for other in group):
            group.append(feature)
        seen.add(rows)

    def of_group(group: list[Feature]) -> float:
        return -sum(worth[feature] / rank for rank, feature in enumerate(group, 1))

    return [
        sorted(((f, features[f]) for f in group), key=lambda each: -each[1].bit_count())
        for group in sorted(filter(None, groups.values()), key=of_group)[:_GROUPS]
    ]


def _nearness(way: Way) -> float:
    """A weight for a path, which is lower the less its end says of the record.

    What else points to a record's value says less than that value's own data.
    """
    if len(way.steps) < 2:
        return 1
    return _FARTHER**2 if way.steps[0] > 0 > way.steps[1] else _FARTHER


def _tie(feature: Feature) -> tuple[Way, int, str]:
    """A sort key for equally good features, which puts the longest word first."""
    return feature.way, -len(str(feature.operand)), str(feature.operand)


def _entropy(share: float) -> float:
    return -share * log2(share) - (1 - share) * log2(1 - share) if 0 < share < 1 else 0


def _gain(rows: Rows, size: int, options: list[Rows]) -> float:
    """The most that being among these rows tells of whether one option is a row's best, in bits."""
    inside, gain = rows.bit_count(), 0.0
    for option in options if inside > _FEWEST_SEEN else ():
        every, here = option.bit_count(), (option & rows).bit_count()
        left = inside * _entropy(here / inside) + (size - inside) * _entropy(
            (every - here) / (size - inside)
        )
        gain = max(gain, _entropy(every / size) - left / size)
    return gain


def _overlap(first: Rows, second: Rows) -> float:
    return (first & second).bit_count() / (first | second).bit_count()


def _found(
    store: Snapshot, selection: Selection, search: str, survey: Survey, total: int
) -> list[list[Facet]]:
    """The facets that a search finds, by path.

    What is too rare to be in the sample is found through the text index.
    """
    parts = [folded(word) for word in typed_words(search)]
    found = {f.filter: f for f in (_facet(survey, total, *e) for e in survey.named(parts).items())}
    if survey.size < total and not any(facet.size for facet in found.values()):
        rows, are_all = _rows_near(store, selection, search)
        near = Survey(store, rows, selection.of_links, STATEMENTS // 2)
        are_all &= near.size == len(rows)
        for feature, its_rows in near.named(parts).items():
            filter_, size = near.filter(feature), its_rows.bit_count()
            if are_all or filter_ not in found or found[filter_].size < size:
                exact = (
                    are_all and feature.test is not Test.CLASS and not near.is_partial(feature.way)
                )
                found[filter_] = Facet(filter_, size, not exact)
    return _by_path(found.values())


def _rows_near(store: Snapshot, selection: Selection, search: str) -> tuple[list[list[int]], bool]:
    """Rows within two steps of a node with such a name, the nearest first, and if that is all."""
    named = nodes_named(store, search).tolist()
    steps, are_all = dict.fromkeys(named[:_NAMED], 0), len(named) <= _NAMED
    for distance in (1, 2):
        nodes = [node for node in steps if steps[node] == distance - 1]
        for here, there in (("subject", "object"), ("object", "subject")):
            statements = Statement.objects.filter(**{f"{here}__among": nodes})
            ends = list(statements.values_list(there, flat=True)[: _NEAR + 1])
            are_all &= len(ends) <= _NEAR
            steps = dict.fromkeys(ends, distance) | steps
    near = one_of("s", steps)
    if selection.of_links:
        near |= one_of("o", steps)
    rows = bulk.fetch(matching(store, selection).filter(near), "s", "o").tolist()
    return sorted(rows, key=lambda row: (min(steps.get(id_, 3) for id_ in row), row)), are_all


def _by_path(found: Iterable[Facet]) -> list[list[Facet]]:
    groups = defaultdict[tuple[Path, bool], list[Facet]](list)
    for facet in sorted(found, key=lambda f: (-f.size, f.filter.test is not Test.WORDS, f.filter)):
        groups[facet.filter.path, facet.filter.of_other].append(facet)
    best = sorted(groups.values(), key=lambda g: (len(g[0].filter.path.steps) > 1, -g[0].size))
    return [group[:_IN_A_GROUP] for group in best[:_GROUPS]]
