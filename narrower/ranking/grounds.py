"""Why a term is suggested: in words for a person, and as a value by which records are grouped."""

import json
from enum import StrEnum
from typing import NamedTuple, Self

from narrower.errors import BadInput
from narrower.rdf.paths import Path
from narrower.rdf.terms import is_literal, value_of
from narrower.text import NameOf


class GroundKind(StrEnum):
    WORDS = "words"
    """The text, the label or the IRI's name at the end of the path has all these words."""
    VALUE = "value"
    """The path leads to this term."""
    CLASS = "class"
    """The path leads to an instance of this class."""
    PRESENT = "present"
    """The record has the path at all."""
    SIMILAR = "similar"
    DEFINITION = "definition"
    PARENTS = "parents"
    """It has each of the term's several parents."""
    ADVICE = "advice"
    """The value is the adviser's name."""


class Ground(NamedTuple):
    """What records have in common when a term is suggested for them for the same reason."""

    kind: GroundKind
    path: Path = Path()
    value: str = ""
    of_object: bool = False
    """For a pair, whether the path starts at its object."""

    @property
    def is_in_record(self) -> bool:
        """Whether a filter can select the records that have it."""
        return self.kind in (
            GroundKind.WORDS,
            GroundKind.VALUE,
            GroundKind.CLASS,
            GroundKind.PRESENT,
        )

    @property
    def text(self) -> str:
        """For storing it."""
        return json.dumps([self.kind, self.path.text, self.value, self.of_object])

    @classmethod
    def parse(cls, text: str) -> Self:
        try:
            kind, path, value, of_object = json.loads(text)
            steps = Path.parse(path) if path else Path()
            return cls(GroundKind(kind), steps, str(value), bool(of_object))
        except (ValueError, TypeError):
            raise BadInput(f"{text[:100]!r} does not name a piece of evidence.") from None

    def place(self, label: NameOf) -> str:
        """Where in the record it is."""
        place = self.path.readable(label) or ("name" if self.kind is GroundKind.WORDS else "")
        return f"object's {place}".removesuffix("'s ") if self.of_object else place

    def readable(self, label: NameOf) -> str:
        place = self.place(label)
        match self.kind:
            case GroundKind.WORDS:
                return f'{place} has "{self.value}"'
            case GroundKind.VALUE if is_literal(self.value):
                return f'{place}: "{value_of(self.value)}"'
            case GroundKind.VALUE | GroundKind.CLASS:
                return f"{place or 'class'}: {label(self.value)}"
            case GroundKind.PRESENT:
                return f"has {place}"
            case GroundKind.SIMILAR:
                return "like instances that have it"
            case GroundKind.DEFINITION:
                return "meets the definition"
            case GroundKind.PARENTS:
                return "has all of its parents"
            case GroundKind.ADVICE:
                return f"advised by {self.value}"


class Reason(NamedTuple):
    ground: Ground
    text: str
    """A few words of plain text. It quotes the data, so escape it like any label."""
