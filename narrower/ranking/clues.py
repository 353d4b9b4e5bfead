"""The words around an instance or a pair, by where they were found."""

from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from narrower.possibilities.profiles import Basis, Profile
from narrower.ranking.evidence import Facts
from narrower.ranking.lexicon import Lexicon
from narrower.ranking.names import LONGEST_TEXT, folder_of, name_of
from narrower.ranking.words import words_of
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
    given: Sequence[str]
    """The words of what is certain already. They tell no candidate from another."""


class ClueFinder:
    def __init__(self, schema: Schema, classes: Lexicon, properties: Lexicon) -> None:
        self._schema = schema
        self._classes = classes
        self._properties = properties
        self._classes_of = lru_cache(4096)(self._lowest_and_all_classes)

    def of_instance(self, facts: Facts) -> Clues:
        neighbours = (*facts.outgoing, *facts.incoming)
        classes = [self._classes_of(n.profile.basis) for n in neighbours if n.profile]
        own, borrowed = _apart(
            [words_of(name_of(facts.term)), words_of(facts.label[:LONGEST_TEXT])],
            {words_of(name_of(n.term)) for n in neighbours if is_iri(n.term)},
        )
        basis = facts.profile.basis
        values = (n.term for n in facts.outgoing if is_literal(n.term) or not _is_typed(n.profile))
        words = {
            Source.NAME: own,
            Source.CONTEXT: (*borrowed, *words_of(folder_of(facts.term))),
            Source.NEIGHBOURS: self._classes.words(union(lowest for lowest, _ in classes)),
            Source.PROPERTIES: self._properties.words(basis.subject_of | basis.object_of),
            Source.VALUES: [word for value in values for word in words_of(name_of(value))],
            Source.KINDS_OF_NEIGHBOUR: self._classes.words(union(all_ for _, all_ in classes)),
        }
        return Clues(words, self._classes.words(self._classes_of(basis)[1]))

    def of_pair(self, subject: Facts, object_: Facts) -> Clues:
        """A property is mostly named for its object: has title, author, birth place."""
        subject_lowest, subject_all = self._classes_of(subject.profile.basis)
        object_lowest, object_all = self._classes_of(object_.profile.basis)
        name = (*words_of(name_of(object_.term)), *words_of(object_.label[:LONGEST_TEXT]))
        stated = (n.predicate for n in subject.outgoing if n.term == object_.term)
        is_value = is_literal(object_.term)
        words = {
            Source.NAME: () if is_value else (*name, *self._classes.words(object_lowest)),
            Source.CONTEXT: words_of(name_of(subject.term)),
            Source.NEIGHBOURS: self._classes.words(subject_lowest),
            Source.VALUES: name if is_value else (),
            Source.KINDS_OF_NEIGHBOUR: self._classes.words(subject_all | object_all),
        }
        return Clues(words, self._properties.words(self._schema.properties.mask(stated)))

    def _lowest_and_all_classes(self, basis: Basis) -> tuple[Mask, Mask]:
        certain = basis.certain(self._schema)
        return self._schema.classes.lowest(certain), certain


def _is_typed(profile: Profile | None) -> bool:
    return bool(profile and profile.basis.types)


def _apart(
    names: Iterable[tuple[str, ...]], others: Iterable[tuple[str, ...]]
) -> tuple[list[str], list[str]]:
    """The words that are a name's own, and those that quote another name whole.

    `speed_supply_fan_S11` is the speed of `supply_fan_S11`, and is itself no fan.
    """
    own: list[str] = []
    borrowed: list[str] = []
    for name in dict.fromkeys(names):
        text = f" {' '.join(name)} "
        for other in sorted(others, key=lambda other: (-len(other), other)):
            quoted = f" {' '.join(other)} "
            if other and quoted in text and quoted != text:
                text = text.replace(quoted, " ", 1)
                borrowed += other
        own += text.split()
    return own, borrowed
