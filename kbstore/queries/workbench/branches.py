"""How specific the data is in each branch of a hierarchy, for the picture on the Overview."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from kbstore.db import bulk
from kbstore.models import Value
from kbstore.queries.workbench.asked import asked_of_settled
from kbstore.queries.workbench.queue_index import index_of, once_for_an_index
from kbstore.storage.carriers import carriers
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, positions_in
from narrower.possibilities.branches import Outline, Placements, Work
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, Dimension, values_of
from narrower.possibilities.profiles import Sort
from narrower.possibilities.question_codes import dimensions_in, terms_in
from narrower.possibilities.questions import Asked
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask, bits

_MOST_BRANCHES = 16


class _Holder(NamedTuple):
    """The instances, or the links, that have one profile."""

    size: int
    terms: Mask
    asked: list[Asked]


def dimensions_by_work(store: Snapshot) -> list[Dimension]:
    """The dimensions that are refined, first the one whose questions hold most refinements."""
    off, sizes = store.value_settings.ignored, store.classifying
    values = [values_of(p) for p in sorted(sizes, key=lambda p: -sizes[p]) if p not in off]
    tally = index_of(store).tally
    in_questions, in_long_shots = tally.questions.by_dimension(), tally.long_shots.by_dimension()
    has_classes = store.statements.filter(predicate=store.term_id(RDF.type)).exists()
    usual = [CLASSES, *values, PROPERTIES] if has_classes else [*values, PROPERTIES, CLASSES]
    return sorted(usual, key=lambda each: (-in_questions[each], -in_long_shots[each]))


@once_for_an_index
def outline(store: Snapshot, dimension: Dimension, under: Term = "") -> Outline:
    """The branches of a dimension's hierarchy below a term, with where the data stands in each.

    It reads the profiles or, for a classifying property, the values that can be refined.
    """
    placed = _of_values if dimension.of_values else _of_profiles
    placements = Placements(dimension.vocabulary(store.schema), *placed(store, dimension))
    return placements.outline(_MOST_BRANCHES, under)


def likely_by_branch(store: Snapshot, dimension: Dimension, terms: Iterable[Term]) -> Counter[Term]:
    """How many likely suggestions refine something at or below each of these terms."""
    index, vocabulary = index_of(store), dimension.vocabulary(store.schema)
    rows = index.likely()
    options = rows["option"][rows["counted"]]
    if not len(options):
        return Counter()
    own = dimensions_in(options) == index.tally.codes.of_dimension(dimension)
    sizes = np.bincount(terms_in(options[own]), minlength=len(vocabulary))
    offered = vocabulary.of_numbers(np.flatnonzero(sizes).tolist())

    def below(term: Term) -> list[int]:
        branch = vocabulary.down[vocabulary.number[term]]
        return list(bits(vocabulary.refining(branch) & ~vocabulary.bit(term) & offered))

    return Counter({term: int(sizes[below(term)].sum()) for term in terms})


def _of_profiles(store: Snapshot, dimension: Dimension) -> tuple[Numbers, Numbers]:
    vocabulary, joined = dimension.vocabulary(store.schema), _joined(store, dimension)
    asked = defaultdict[int, list[Asked]](list)
    for id_, each in index_of(store).asked_in(dimension):
        asked[id_].append(each)
    holders = list((_links if dimension.of_pairs else _instances)(store, asked))
    rows = []
    for place, holder in enumerate(holders):
        rows += [(number, place, Work.NONE) for number in bits(vocabulary.lowest(holder.terms))]
        for each in holder.asked:
            if each.stated:
                rows.append((vocabulary.number[each.stated], place, Work.QUESTION))
                continue
            # Siblings count where they branch off, and not under the instance's own class.
            in_questions = each.in_long_shots(vocabulary, joined)
            for work, terms in ((Work.LONG_SHOTS, each.terms), (Work.QUESTION, in_questions)):
                refined = vocabulary.lowest(vocabulary.above(terms) & each.certain)
                rows += [(number, place, work) for number in bits(refined)]
    sizes = np.array([holder.size for holder in holders], np.int64)
    return np.array(rows, np.int64).reshape(-1, 3), sizes


def _instances(store: Snapshot, asked: dict[int, list[Asked]]) -> Iterator[_Holder]:
    for id_, size in store.profiles.live().items():
        if (basis := store.profiles[id_].basis).sort is Sort.RESOURCE:
            yield _Holder(size, basis.certain(store.schema), asked[id_])


def _links(store: Snapshot, asked: dict[int, list[Asked]]) -> Iterator[_Holder]:
    links, sizes = store.link_profiles, Counter(store.link_profiles.live())
    for (id_, left), size in Counter(index_of(store).settled.values()).items():
        sizes[id_] -= size
        yield _Holder(size, links[id_].stated, asked_of_settled(store, id_, left))
    for id_, size in (+sizes).items():
        yield _Holder(size, links[id_].stated, asked[id_])


def _of_values(store: Snapshot, dimension: Dimension) -> tuple[Numbers, Numbers]:
    concepts, joined = store.schema.concepts, _joined(store, dimension)
    predicate = str(dimension.predicate)
    parts = {
        id_: (
            next(bits(concepts.lowest(asked.certain))),
            Work.QUESTION if asked.key or asked.highest & joined else Work.LONG_SHOTS,
        )
        for id_, asked in index_of(store).asked_in(dimension)
    }
    ids = np.array(sorted(parts), np.int64)
    open_ = bulk.fetch(Value.objects.filter(profile__among=ids), "subject", "profile")
    of_parts = np.array([parts[id_] for id_ in ids.tolist()], np.int64).reshape(-1, 2)
    terms, work = of_parts[positions_in(ids, open_[:, 1])].T
    stated, subjects = carriers(store).under(predicate)
    rows = np.concatenate(
        [
            np.column_stack([stated, subjects, np.full(len(stated), Work.NONE)]),
            np.column_stack([terms, open_[:, 0] - store.kb.base, work]),
        ]
    )
    return rows, np.ones(rows[:, 1].max(initial=0) + 1, np.int64)


def _joined(store: Snapshot, dimension: Dimension) -> Mask:
    """The terms that name the long shots which evidence has made questions."""
    return index_of(store).tally.questions.highest().get(dimension, 0)
