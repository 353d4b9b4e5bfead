"""The words around an instance or a pair, by where they were found."""

from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from narrower.possibilities.profiles import Basis
from narrower.ranking.evidence import Facts
from narrower.ranking.lexicon import Lexicon
from narrower.ranking.names import folder_words, name_words, own_words
from narrower.rdf.terms import is_iri, is_literal
from narrower.schema.masks import Mask, union
from narrower.schema.schema import Schema


class Source(IntEnum):
    """Most telling first. A word that is found in several counts for the first."""

    NAME = 0
    CONTEXT = 1
    """The folder of its IRI, and the part of its name that is a neighbour's name."""
    NEIGHBOURS = 2
    """Their most specific classes."""
    PROPERTIES = 3
    VALUES = 4
    KINDS_OF_NEIGHBOUR = 5
    """All their classes."""


class Clues(NamedTuple):
    words: Mapping[Source, Sequence[str]]
    certain: Mask
    given: Sequence[str]
    """The words of what is certain. They tell no candidate from another."""
    of_neighbours: Mask = 0
    """The classes of an instance's neighbours."""


class ClueFinder:
    def __init__(self, schema: Schema, classes: Lexicon, properties: Lexicon) -> None:
        self._schema = schema
        self._classes = classes
        self._properties = properties
        self._classes_of = lru_cache(4096)(self._lowest_and_all_classes)

    def of_instance(self, facts: Facts) -> Clues:
        neighbours = (*facts.outgoing, *facts.incoming)
        classes = [self._classes_of(n.profile.basis) for n in neighbours if n.profile]
        of_neighbours = union(certain for _, certain in classes)
        own, borrowed = _apart(
            own_words(facts.term, facts.label),
            {name_words(n.term) for n in neighbours if is_iri(n.term)},
        )
        basis = facts.profile.basis
        # What has no stated class is a value too: a unit, a tag, a term from a thesaurus.
        values = (n.term for n in facts.outgoing if not (n.profile and n.profile.basis.types))
        words = {
            Source.NAME: own,
            Source.CONTEXT: (*borrowed, *folder_words(facts.term)),
            Source.NEIGHBOURS: self._classes.words(union(lowest for lowest, _ in classes)),
            Source.PROPERTIES: self._properties.words(basis.subject_of | basis.object_of),
            Source.VALUES: [word for value in values for word in name_words(value)],
            Source.KINDS_OF_NEIGHBOUR: self._classes.words(of_neighbours),
        }
        _, certain = self._classes_of(basis)
        return Clues(words, certain, self._classes.words(certain), of_neighbours)

    def of_pair(self, subject: Facts, object_: Facts) -> Clues:
        """A property is mostly named for its object: has title, author, birth place."""
        subject_lowest, subject_all = self._classes_of(subject.profile.basis)
        object_lowest, object_all = self._classes_of(object_.profile.basis)
        name, label = own_words(object_.term, object_.label)
        is_value = is_literal(object_.term)
        words = {
            Source.NAME: () if is_value else (*name, *self._classes.words(object_lowest)),
            Source.CONTEXT: name_words(subject.term),
            Source.NEIGHBOURS: self._classes.words(subject_lowest),
            Source.VALUES: name if is_value else label,
            Source.KINDS_OF_NEIGHBOUR: self._classes.words(subject_all | object_all),
        }
        properties = self._schema.properties
        stated = (n.predicate for n in subject.outgoing if n.term == object_.term)
        certain = properties.above(properties.mask(stated))
        return Clues(words, certain, self._properties.words(certain))

    def _lowest_and_all_classes(self, basis: Basis) -> tuple[Mask, Mask]:
        certain = basis.certain(self._schema)
        return self._schema.classes.lowest(certain), certain


def _apart(
    names: Iterable[tuple[str, ...]], others: Iterable[tuple[str, ...]]
) -> tuple[list[str], list[str]]:
    """The words that are a name's own, and those that quote another name whole.

    `speed_supply_fan_S11` is the speed of `supply_fan_S11`, and is itself no fan.
    """
    own: list[str] = []
    borrowed: list[str] = []
    longest_first = sorted(others, key=lambda other: (-len(other), other))
    for name in dict.fromkeys(names):
        text = f" {' '.join(name)} "
        for other in longest_first:
            quoted = f" {' '.join(other)} "
            if other and quoted in text and quoted != text:
                text = text.replace(quoted, " ", 1)
                borrowed += other
        own += text.split()
    return own, borrowed
