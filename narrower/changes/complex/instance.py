"""One occurrence of a complex change."""

from collections.abc import Iterator
from typing import NamedTuple

from narrower.changes import Change
from narrower.changes.change import resources_in
from narrower.changes.phrases import Argument, phrase
from narrower.rdf.terms import Term, Triple
from narrower.text import NameOf

EMPTY: Term = ""
"""The value of a parameter whose optional change did not occur. An empty set is `()`."""


class ComplexChange(NamedTuple):
    """A change that one of a team's definitions found, with the changes that it contains."""

    name: str
    arguments: tuple[Argument, ...]
    contains: "tuple[Change | ComplexChange, ...]"
    parameters: tuple[str, ...]
    size: int
    """How many changes it contains at all depths, counting each once for every way down to it."""

    @property
    def terms(self) -> tuple[Term, ...]:
        return resources_in(filter(None, self.arguments))

    @property
    def added(self) -> tuple[Triple, ...]:
        return tuple(sorted({triple for change in self._leaves() for triple in change.added}))

    @property
    def deleted(self) -> tuple[Triple, ...]:
        return tuple(sorted({triple for change in self._leaves() for triple in change.deleted}))

    def describe(self, name_of: NameOf) -> str:
        """Its name and its details, as plain text."""
        return f"{self.name.replace('_', ' ')}: {self.details(name_of) or 'found'}."

    def details(self, name_of: NameOf) -> str:
        """Each parameter that has a value."""
        return "; ".join(
            f"{parameter.removesuffix('OPT')} = {phrase(argument, name_of)}"
            for parameter, argument in zip(self.parameters, self.arguments, strict=True)
            if argument
        )

    def _leaves(self) -> Iterator[Change]:
        for part in self.contains:
            yield from (part,) if isinstance(part, Change) else part._leaves()
