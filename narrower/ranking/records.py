"""An instance or a pair as a person reads it: its texts, and its traits along paths."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from narrower.arrays import Numbers
from narrower.possibilities.dimensions import Nodes
from narrower.possibilities.profiles import Basis
from narrower.ranking.grounds import Ground, GroundKind
from narrower.rdf.paths import Path, Step
from narrower.rdf.terms import Term
from narrower.schema.glossary import Glossary
from narrower.text import NameOf

Steps = tuple[Step, ...]
Links = Mapping[Term, Sequence[tuple[Term, Term]]]


class Source(IntEnum):
    """Where a text was found, most telling first."""

    NAME = 0
    """The end of its IRI, and its label."""
    TEXT = 1
    """Its literals, and the names of its values that are no records of their own."""
    CONTEXT = 2
    """The folder of its IRI, and the part of its name that is a neighbour's name."""
    OWNERS = 3
    """The classes of what links to it."""
    TARGETS = 4
    """The classes of what it links to."""
    PROPERTIES = 5
    LINKED = 6
    """The names and the literals of its neighbours."""
    KINDS = 7
    """The broader classes of its neighbours."""
    DISTANT = 8
    """The names of what is two steps away."""


class Trait(NamedTuple):
    """Something that a record has and others may share. It is a `Ground` that hashes quickly."""

    kind: GroundKind
    steps: Steps
    value: str = ""
    of_object: bool = False

    @property
    def ground(self) -> Ground:
        return Ground(self.kind, Path(self.steps), self.value, self.of_object)


class Text(NamedTuple):
    source: Source
    text: str
    trait: Trait
    """What a match shows. If that is `WORDS`, its value is left for the words that match."""
    quote: str = ""
    """What to show of it, where that is not the text."""


class Surroundings(NamedTuple):
    """What was read of the graph, for a batch of records."""

    bases: Mapping[Term, Basis]
    labels: Mapping[Term, str]
    outgoing: Links
    incoming: Links


@dataclass(frozen=True, eq=False)
class Record:
    nodes: Nodes
    bases: Sequence[Basis]
    texts: Sequence[Text]
    traits: Sequence[Trait]
    """Without repeats."""
    surroundings: Surroundings | None = None
    """Records that are kept have none, so that they do not keep their whole batch."""
    folders: Collection[str] = ()
    """The words of its IRI that say where it is filed, and not what it is called. `works/17` and
    `works/18` are no namesakes."""
    matches: dict[object, Numbers] = field(default_factory=dict)
    """What each lexicon has found in its texts."""

    def label_of(self, glossary: Glossary) -> NameOf:
        """Names terms as the ontology does, and what is near the record as the data does."""
        labels = self.surroundings.labels if self.surroundings else {}
        return lambda term: glossary[term].label or labels.get(term) or glossary.label(term)

    @cached_property
    def keys(self) -> Numbers:
        """A number for each trait. That of a pair's object is the complement of an instance's."""
        return np.array([~hash(t[:3]) if t[3] else hash(t[:3]) for t in self.traits], np.int64)

    @cached_property
    def places(self) -> Numbers:
        """For each trait, a number that it shares with those of the same kind and path."""
        return np.array([hash((t[0], t[1], t[3])) for t in self.traits], np.int64)

    @cached_property
    def steps(self) -> Numbers:
        """For each trait, how many steps away it is. The words of a name are at 0."""
        words, folders = GroundKind.WORDS, self.folders
        steps = [len(t[1]) or t[0] is not words or t[2] in folders for t in self.traits]
        return np.array(steps, np.int8)
