"""The ways in which a selection can be narrowed, with how many each would leave."""

import re
from collections import Counter, defaultdict
from typing import Any, NamedTuple

from django.db.models import Count, F, Q, QuerySet

from kbstore.models import Link, Statement
from kbstore.queries.names import Name, Namer
from kbstore.queries.word_search import end_named_with
from kbstore.queries.workbench.selections import Selection, matching
from kbstore.storage.labels import labels_of
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.tally import by_term
from narrower.ranking.names import name_of
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask, union

_MOST = 12
_MOST_LABELS_READ = 20_000
_WORD = re.compile(r"[^\W\d_]{3,}")


class Facet(NamedTuple):
    names: tuple[Name, ...]
    """A class; or a property and the other end; or the other end alone."""
    size: int


class Facets(NamedTuple):
    classes: list[Facet]
    values: list[Facet]
    incoming: list[Facet]
    others: list[Facet]
    words: list[tuple[str, int]]


def facets(store: Snapshot, selection: Selection, search: str = "") -> Facets:
    """Sizes count rows, as the table does. What all rows share narrows nothing, and is left out."""
    rows = matching(store, selection)
    subjects = rows.values("s")
    profile = "subject__profile" if selection.of_links else "profile"
    sizes = dict(rows.values_list(profile).annotate(Count("s")))
    total = sum(sizes.values())
    several: dict[int, int] = {}
    if selection.of_links:
        several = dict(rows.values_list("s").annotate(links=Count("o")).filter(links__gt=1))

    about = Statement.objects.filter(subject__in=subjects).exclude(
        predicate=store.term_id(RDF.type)
    )
    about = about.filter(end_named_with(store, search, about, "object"))
    via = "subject__term__statements"
    pointing = Link.objects.filter(object__in=subjects)
    pointing = pointing.filter(
        end_named_with(store, search, pointing, "subject"),
        **{f"{via}__object": F("object")},
    )
    # One that picks out a single row is of use only to someone who looked for it.
    bounds = (1 if search else 2, total)
    found = [
        _classes(store, sizes, total),
        _largest(about.values_list("predicate", "object"), "subject", *bounds, several),
        _largest(pointing.values_list(f"{via}__predicate", "subject"), "object", *bounds, several),
        _largest(rows.values_list("o"), "s", 1, total + 1, {}) if selection.of_links else [],
    ]
    names = Namer(store).by_id({id_ for part in found for row in part for id_ in row[:-1]})
    classes, values, incoming, others = (
        [Facet(tuple(names[id_] for id_ in row[:-1]), row[-1]) for row in part] for part in found
    )
    words = _words(store, subjects, total, several) if total <= _MOST_LABELS_READ else []
    return Facets(classes, values, incoming, others if len(others) > 1 else [], words)


def _largest(
    groups: QuerySet[Any, Any], member: str, least: int, below: int, several: dict[int, int]
) -> list[Any]:
    """`several` has the number of rows of each member that has more than one."""
    by_rows = defaultdict(list)
    for id_, rows in several.items():
        by_rows[rows].append(id_)
    size: Any = Count(member, distinct=True)
    for rows, ids in by_rows.items():
        size += (rows - 1) * Count(member, distinct=True, filter=Q(**{f"{member}__among": ids}))
    sized = groups.annotate(size=size)
    return list(sized.filter(size__gte=least, size__lt=below).order_by("-size")[: _MOST * 2])


def _classes(store: Snapshot, sizes: dict[int, int], total: int) -> list[tuple[int, int]]:
    classes, weights, profiles = store.schema.classes, Counter[Mask](), store.profiles.get(sizes)
    for id_, profile in profiles.items():
        weights[profile.basis.certain(store.schema)] += sizes[id_]
    stated = union(profile.basis.types for profile in profiles.values())
    counts = by_term(weights, classes)
    telling = [
        (store.term_id(term), counts[term])
        for term in classes.members(classes.one_of_each(classes.mask(counts), stated))
        # A class with just the same instances as one below it adds nothing.
        if counts[term] < total and not _has_equal_below(store, term, counts)
    ]
    return sorted(telling, key=lambda facet: -facet[1])[:_MOST]


def _has_equal_below(store: Snapshot, term: str, counts: dict[str, int]) -> bool:
    classes = store.schema.classes
    number = classes.number[term]
    below = classes.members(classes.down[number] & ~classes.equivalents[number])
    return any(counts.get(other) == counts[term] for other in below)


def _words(
    store: Snapshot, subjects: QuerySet[Any, Any], total: int, several: dict[int, int]
) -> list[tuple[str, int]]:
    ids = set(subjects.values_list("s", flat=True))
    labels = labels_of(store, ids)
    labels |= {id_: name_of(t) for id_, t in store.terms.texts(ids - labels.keys()).items()}
    texts = [label.casefold() for id_, label in labels.items() for _ in range(several.get(id_, 1))]
    common = Counter(word for text in texts for word in set(_WORD.findall(text)))
    # The filter finds a word inside others too, so count it that way.
    sizes = [(word, sum(word in text for text in texts)) for word, _ in common.most_common(_MOST)]
    return sorted(((w, size) for w, size in sizes if 1 < size < total), key=lambda item: -item[1])
