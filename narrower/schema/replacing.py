"""A new version that replaces some of an ontology's files, or adds some, and keeps the others."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Self

from narrower.errors import BadInput
from narrower.rdf.terms import Term
from narrower.schema.modules import Module, bare_iri

_LEAST_SHARE = 0.1
"""An extension may declare again the few terms that it builds on, and is no new version for it."""


@dataclass(frozen=True, eq=False)
class Replacement:
    """Which of the current files some uploads replace, which stay, and which uploads are added."""

    current: Sequence[Module]
    uploads: Sequence[Module]
    replacing: Sequence[tuple[Module, Module]]
    """Each upload with a current file that it is a new version of."""

    @classmethod
    def of(cls, current: Sequence[Module], uploads: Sequence[Module], chosen: str = "") -> Self:
        """Work out which of the current files each upload replaces.

        A file replaces the one with its ontology IRI, or else the one with most of its terms.

        If a current file is `chosen` by its name, all the uploads replace that one.
        """
        if not chosen:
            pairs = [(new, old) for new in uploads for old in _predecessors(new, current)]
        elif named := [module for module in current if module.name == chosen]:
            pairs = [(new, _closest(uploads[0], named)) for new in uploads]
        else:
            names = ", ".join(module.name for module in current)
            raise BadInput(f"The ontology has no file named {chosen}. It has {names}.")
        return cls(current, uploads, pairs)

    @cached_property
    def replaced(self) -> list[Module]:
        return [module for module in self.current if self.successors(module)]

    @cached_property
    def kept(self) -> list[Module]:
        return [module for module in self.current if not self.successors(module)]

    @cached_property
    def added(self) -> list[Module]:
        return [new for new in self.uploads if all(new is not each for each, _ in self.replacing)]

    def successors(self, module: Module) -> list[Module]:
        return [new for new, old in self.replacing if old is module]

    def check(self) -> None:
        """Refuse to lose a file that nothing replaces, or to take an empty one for a version."""
        for module in self.uploads:
            if not len(module.dataset):
                raise BadInput(f"{module.name} holds no statement, so it is no ontology.")
        for module in self.replaced:
            if len(self.successors(module)) < module.files:
                raise BadInput(
                    f"An earlier release of Narrower stored {module.name} as one, so none of them "
                    "can be replaced alone. Upload the whole ontology once, with the new file in "
                    "place of the old. After that each file can be replaced by itself."
                )

    def modules(self) -> list[Module]:
        """The next version's files, each in the place of the one that it replaces."""
        placed = (self.successors(module) or [module] for module in self.current)
        return list(dict.fromkeys(chain(*placed, self.added)))

    def added_terms(self) -> frozenset[Term]:
        """The terms that come with the added files, and not with a new version of another."""
        if not self.added:
            return frozenset()
        others = [module for module in self.uploads if module not in self.added]
        defined = _union(m.terms for m in self.added) - _union(m.terms for m in others)
        return defined | _union(m.named for m in self.added) - _union(m.named for m in others)

    def describe(self) -> str:
        sentences = [f"{new.name} replaces {old.name}." for new, old in self.replacing]
        sentences += [
            f"{new.name} matches none of the current files, and is added." for new in self.added
        ]
        if self.kept:
            sentences.append(f"Kept: {', '.join(module.name for module in self.kept)}.")
        return " ".join(sentences)


def _predecessors(new: Module, current: Sequence[Module]) -> list[Module]:
    """The current files that an upload replaces.

    There are several only for an archive that holds several ontologies.
    """
    alike = (
        [old for old in current if bare_iri(iri) in map(bare_iri, old.iris)] for iri in new.iris
    )
    if by_iri := [_closest(new, some) for some in alike if some]:
        return list(dict.fromkeys(by_iri))
    by_terms = [old for old in current if _shares_most(new, old)]
    return [_closest(new, by_terms)] if by_terms else []


def _closest(new: Module, some: Sequence[Module]) -> Module:
    return some[0] if len(some) == 1 else max(some, key=lambda old: len(_own(new) & _own(old)))


def _shares_most(new: Module, old: Module) -> bool:
    """Whether the two files share most of the terms of either one.

    Either will do, since a thesaurus may grow a hundredfold or lose most of itself.
    """
    if old.files > 1:
        return bool(new.defined_alike(old))  # It may be a new version of the least of them.
    if bool(new.terms) != bool(old.terms):
        return False
    ours, theirs = _own(new), _own(old)
    shared = ours & theirs
    if len(shared) > len(theirs) / 2:
        return True
    is_core = len(shared) > len(ours) / 2 and len(shared) >= _LEAST_SHARE * len(theirs)
    return is_core and (len(shared) == len(ours) or len(new.describing(shared)) > len(ours) / 2)


def _own(module: Module) -> set[Term]:
    """The terms by which a file is known: those that it defines, or else those that it describes.

    A file of translations, for one, defines none.
    """
    return module.terms or module.subjects


def _union(sets: Iterable[set[Term]]) -> frozenset[Term]:
    return frozenset(chain.from_iterable(sets))
