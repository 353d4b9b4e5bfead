"""Which filters some rows pass, found by reading all that lies within two steps of them.

It reads as many rows as a fixed number of statements allows, so its cost does not grow with the
data. A set of rows is an integer, with a bit for each row that was read.
"""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, reduce
from itertools import accumulate
from operator import or_
from typing import NamedTuple

from django.db.models import Exists, OuterRef

from kbstore.db import bulk
from kbstore.db.lookups import Many
from kbstore.models import Instance, Statement, TermRow
from kbstore.queries.word_search import concept_names
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.profiles import Sort
from narrower.rdf.filters import Filter, Test
from narrower.rdf.paths import Path, Step
from narrower.rdf.terms import is_blank, is_iri
from narrower.rdf.vocabulary import RDF
from narrower.schema.function_words import function_words
from narrower.schema.masks import Mask, union
from narrower.schema.search_text import label_text, search_text, whole_words

MOST_ROWS = 1_500
STATEMENTS = 8_000
_FIRST_ROWS = 250
_HUB = 150
"""With more statements than this in one direction, a node is not followed further that way."""
_LONGEST_TEXT, _LONGEST_WORD = 2_000, 60
_ADDRESS = re.compile(r'"https?://\S*"')

Rows = int
Ends = dict[int, Rows]
"""For each node, the rows from which a path leads to it."""
Edge = tuple[int, int]
"""The ids of a predicate and of the node to which it leads."""


class Way(NamedTuple):
    """A path by the ids of its predicates, which are negative for steps backwards."""

    steps: tuple[int, ...]
    of_other: bool


class Feature(NamedTuple):
    """A filter by ids. The operand is a word, a class, or the id of a node."""

    way: Way
    test: Test
    operand: str | int = ""


class Survey:
    """What lies within two steps of a sample of rows, from which filters are proposed."""

    def __init__(
        self, store: Snapshot, rows: Sequence[Sequence[int]], of_pairs: bool, most: int = STATEMENTS
    ) -> None:
        """`rows` are ids of subject and other end. The first of them are read."""
        self._store, self._of_pairs = store, of_pairs
        self._type, self._labels = store.term_id(RDF.type), store.label_properties
        self._edges: tuple[dict[int, list[Edge]], ...] = ({}, {})
        self._hubs: tuple[set[int], ...] = (set(), set())
        self._reached = defaultdict[Way, Ends](lambda: defaultdict(int))
        self._blocked: set[tuple[Way, bool]] = set()
        self._cut: set[tuple[bool, bool]] = set()
        self._back: set[int] = set()
        """The steps from a pair's other end that lead back to subjects such as its own."""
        self._cost = 0
        self.size = 0
        """How many rows were read."""
        affordable = _FIRST_ROWS
        while some := rows[self.size : min(self.size + affordable, MOST_ROWS)]:
            some = self._first_few(some, most // 3)
            self._read(some)
            self.size += len(some)
            affordable = (most - self._cost) * self.size // (self._cost or 1)
            affordable *= affordable > self.size // 5

    def is_partial(self, way: Way) -> bool:
        """Whether it starts at a hub, of whose statements only some were read."""
        return bool(way.steps) and (way.of_other, way.steps[0] < 0) in self._cut

    def filter(self, feature: Feature) -> Filter:
        way, test, operand = feature
        terms, base = self._store.compiled.terms, self._store.kb.base
        path = Path.of(*(Step(terms[abs(id_) - base], id_ < 0) for id_ in way.steps))
        term = self._texts[operand] if isinstance(operand, int) else operand
        return Filter(path, test, term, of_other=way.of_other)

    def features(self) -> dict[Feature, Rows]:
        """The features that the rows have, each with the rows that have it.

        Function words are left out, and so are the values and words that only one row has.
        """
        found: dict[Feature, Rows] = {}
        idle = function_words(text for texts in self._names.values() for text in texts)
        words = {node: self._words_of(node) - idle for node in self._names}
        for way, ends in self.ways():
            if way.steps:
                found[Feature(way, Test.EXISTS)] = reduce(or_, ends.values())
            found |= self._classes(way, ends)
            by_word, by_name = defaultdict[str, Rows](int), defaultdict[str, int](int)
            for node, rows in ends.items():
                if rows & rows - 1 and self._is_value(way, node):
                    found[Feature(way, Test.VALUE, node)] = rows
                    for word in () if self._texts[node].startswith('"') else words[node]:
                        by_name[word] = max(by_name[word], rows.bit_count())
                for word in words[node]:
                    by_word[word] |= rows
            for word, rows in by_word.items():
                # Where a word is mostly that of one artist's name, the artist is the better facet.
                is_own = rows & rows - 1 and by_name[word] * 2 <= rows.bit_count()
                if is_own and 1 < len(word) <= _LONGEST_WORD and not word.isdigit():
                    found[Feature(way, Test.WORDS, word)] = rows
        return found

    def named(self, parts: Sequence[str]) -> dict[Feature, Rows]:
        """The values, classes and words that hold each of these pieces of search text."""
        names, glossary = self._names, self._store.glossary
        nodes = {n for n in names if any(all(p in text for p in parts) for text in names[n])}
        sought = [word for part in parts for word in whole_words(part)]
        found = defaultdict[Feature, Rows](int)
        for way, ends in self.ways():
            for feature, rows in self._classes(way, ends).items():
                if all(p in label_text(glossary.label(str(feature.operand))) for p in parts):
                    found[feature] = rows
            for node in nodes & ends.keys():
                if self._is_value(way, node):
                    found[Feature(way, Test.VALUE, node)] = ends[node]
                for words in map(whole_words, names[node]):
                    if len(sought) == 1:
                        completed = [w for w in words if sought[0] in w and len(w) <= _LONGEST_WORD]
                    else:
                        completed = [" ".join(parts)] if sought and {*sought} <= {*words} else []
                    for word in completed:
                        found[Feature(way, Test.WORDS, word)] |= ends[node]
        return found

    def ways(self) -> Iterator[tuple[Way, Ends]]:
        """Yield each path with the nodes that it leads to, and the rows from which it does."""
        for way, ends in self._reached.items():
            first = Way(way.steps[:1], way.of_other)
            if len(way.steps) < 2 or (first, way.steps[1] < 0) not in self._blocked:
                yield way, ends

    def _is_value(self, way: Way, node: int) -> bool:
        """Whether a filter can name this node as a value.

        A blank node is another after a fresh export, and a row's own node tells nothing.
        """
        return bool(way.steps or way.of_other) and not is_blank(self._texts[node])

    def _first_few(self, rows: Sequence[Sequence[int]], most: int) -> Sequence[Sequence[int]]:
        """The first rows, as many as together have about `most` statements of their own."""
        starts = self._starts(rows)
        for inverse in (False, True):
            self._loaded(starts, inverse)
        sizes = accumulate(
            sum(len(edges[node]) for node in row[: len(starts)] for edges in self._edges)
            for row in rows
        )
        return rows[: bisect(list(sizes), most) + 1]

    def _starts(self, rows: Sequence[Sequence[int]]) -> dict[Way, Ends]:
        starts: dict[Way, Ends] = {
            Way((), end): defaultdict(int) for end in {False, self._of_pairs}
        }
        for way, nodes in starts.items():
            for position, row in enumerate(rows, self.size):
                nodes[row[way.of_other]] |= 1 << position
        return starts

    def _read(self, rows: Sequence[Sequence[int]]) -> None:
        if self._of_pairs:
            edges = self._edges[False]
            self._back |= {
                -p for subject, other in rows for p, end in edges[subject] if end == other
            }
        starts = self._starts(rows)
        near = self._step(starts)
        texts = self._store.terms.texts({node for nodes in near.values() for node in nodes})
        resources = {
            way: {node: nodes[node] for node in nodes if not texts[node].startswith('"')}
            for way, nodes in near.items()
        }
        # What else has the same text is no part of the record.
        self._blocked |= {(way, True) for way in near if len(resources[way]) < len(near[way])}
        for reached in (starts, near, self._step(resources)):
            for way, nodes in reached.items():
                known = self._reached[way]
                for node, its_rows in nodes.items():
                    known[node] |= its_rows

    def _step(self, sources: dict[Way, Ends]) -> dict[Way, Ends]:
        found: dict[Way, Ends] = {}
        for inverse in (False, True):
            for way in self._loaded(sources, inverse):
                back = {-way.steps[0]} if way.steps else self._back if way.of_other else set()
                onwards = defaultdict[int, Ends](lambda: defaultdict(int))
                for node, rows in sources[way].items():
                    edges = self._edges[inverse][node]
                    self._cost += len(edges)
                    for predicate, end in edges:
                        onwards[predicate][end] |= rows
                for predicate, ends in onwards.items():
                    step = -predicate if inverse else predicate
                    # A class and a label are found as tests of the node that has them.
                    if (
                        step not in back
                        and predicate != self._type
                        and predicate not in self._labels
                    ):
                        found[Way((*way.steps, step), way.of_other)] = ends
        return found

    def _loaded(self, sources: dict[Way, Ends], inverse: bool) -> list[Way]:
        """The ways that can be followed on in this direction. It reads their nodes' statements."""
        edges, hubs = self._edges[inverse], self._hubs[inverse]
        here, there = ("object", "subject") if inverse else ("subject", "object")
        ways = [way for way in sources if (way, inverse) not in self._blocked]
        unread = {node for way in ways for node in sources[way]} - edges.keys() - hubs
        many = Statement.objects.filter(**{here: OuterRef("id")})[_HUB:]
        if unread:
            found = TermRow.objects.filter(Exists(many), id__among=Many(unread))
            hubs.update(found.values_list("id", flat=True))
        for way in [way for way in ways if not hubs.isdisjoint(sources[way])]:
            if way.steps:
                self._blocked.add((way, inverse))
                ways.remove(way)
            else:
                self._cut.add((way.of_other, inverse))
        unread = {node for way in ways for node in sources[way]} - edges.keys()
        queries = [Statement.objects.filter(**{f"{here}__among": Many(unread - hubs)})]
        queries += [Statement.objects.filter(**{here: hub})[:_HUB] for hub in unread & hubs]
        edges.update((node, []) for node in unread)
        for query in queries if unread else ():
            for node, predicate, end in bulk.fetch(query, here, "predicate", there).tolist():
                edges[node].append((predicate, end))
        return ways

    @cached_property
    def _nodes(self) -> set[int]:
        return {node for _, ends in self.ways() for node in ends}

    @cached_property
    def _texts(self) -> dict[int, str]:
        return self._store.terms.texts(self._nodes)

    @cached_property
    def _names(self) -> dict[int, list[str]]:
        """The search texts of each node's names, as `word_search` understands those."""
        texts = self._texts
        resources = [node for node, text in texts.items() if not text.startswith('"')]
        labels = Statement.objects.filter(
            subject__among=Many(resources), predicate__among=self._labels
        )
        names = defaultdict[int, list[str]](list)
        for node, label in labels.values_list("subject", "object__text"):
            if label.startswith('"'):
                names[node].append(search_text(label)[:_LONGEST_TEXT])
        found = {n: names.get(n) or [search_text(t)[:_LONGEST_TEXT]] for n, t in texts.items()}
        for node in resources:
            found[node] += concept_names(self._store, texts[node])
        return found

    def _words_of(self, node: int) -> set[str]:
        """The words of a node's names. An address has none, nor has the folder in `works/17`."""
        names, text = self._names[node], self._texts[node]
        if _ADDRESS.match(text):
            return set()
        if is_iri(text) and names[0] == search_text(text)[:_LONGEST_TEXT]:
            names = [names[0].rpartition("/")[2], *names[1:]]
        return {word for name in names for word in whole_words(name)}

    @cached_property
    def _profiles(self) -> dict[int, int]:
        resources = [node for node, text in self._texts.items() if not text.startswith('"')]
        rows = Instance.objects.filter(term__among=Many(resources)).values_list("term", "profile")
        self._store.profiles.get((found := dict(rows)).values())
        return found

    def _classes(self, way: Way, ends: Ends) -> dict[Feature, Rows]:
        """The classes at the end of a path. Of those with the same rows, the lowest is kept."""
        by_profile = defaultdict[int, Rows](int)
        for node in ends.keys() & self._profiles.keys():
            by_profile[self._profiles[node]] |= ends[node]
        schema, by_certain = self._store.schema, defaultdict[Mask, Rows](int)
        bases = {id_: self._store.profiles[id_].basis for id_ in by_profile}
        for id_, basis in bases.items():
            if basis.sort is not Sort.LITERAL:
                by_certain[basis.certain(schema)] |= by_profile[id_]
        by_class, classes = defaultdict[str, Rows](int), schema.classes
        for certain, rows in by_certain.items():
            for class_ in classes.members(certain & ~schema.universal):
                by_class[class_] |= rows
        stated = union(basis.types for basis in bases.values())
        return {
            Feature(way, Test.CLASS, class_): rows
            for rows, terms in _grouped(by_class.items()).items()
            for class_ in classes.members(
                classes.one_of_each(classes.lowest(classes.mask(terms)), stated)
            )
        }


def _grouped(classes: Iterable[tuple[str, Rows]]) -> dict[Rows, list[str]]:
    groups = defaultdict(list)
    for class_, rows in classes:
        groups[rows].append(class_)
    return groups
