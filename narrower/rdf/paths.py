"""A way from a node to others: one or two predicates, each followed forwards or backwards.

>>> path = Path.of(Step("<urn:x:about>", inverse=True), Step("<urn:x:note>"))
>>> path.text
'^<urn:x:about>/<urn:x:note>'
>>> Path.parse(path.text) == path
True
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

from narrower.errors import BadInput
from narrower.rdf.names import parse_term
from narrower.rdf.terms import Term, is_iri

MOST_STEPS = 2

_STEP = r"\s*(\^?)\s*(<[^<>]*>|[^\s<>/^]+)\s*"
_PATH = re.compile(f"{_STEP}(?:/{_STEP})?")
_THEN = " \N{SINGLE RIGHT-POINTING ANGLE QUOTATION MARK} "


class Step(NamedTuple):
    predicate: Term
    inverse: bool = False
    """Whether it leads from a statement's object to its subject."""

    @classmethod
    def parse(cls, text: str, prefixes: Mapping[str, str]) -> "Step":
        """Read a step. As in SPARQL, `^ex:partOf` is `ex:partOf` backwards."""
        return cls(parse_term(text.removeprefix("^"), prefixes), text.startswith("^"))

    def renamed(self, names: Mapping[Term, Term]) -> "Step":
        return Step(names.get(self.predicate, self.predicate), self.inverse)

    @property
    def text(self) -> str:
        return f"^{self.predicate}" if self.inverse else self.predicate

    def readable(self, label: Callable[[Term], str]) -> str:
        """The predicate's label or, for a step backwards, a phrase that has it in brackets.

        No wording that inflects the label would fit every label and language.
        """
        name = label(self.predicate)
        return f"linked from ({name})" if self.inverse else name


@dataclass(frozen=True, order=True)
class Path:
    """A sequence of steps from a node to others.

    The path with no steps leads to the node itself, and has no text form.
    """

    steps: tuple[Step, ...] = ()

    def __post_init__(self) -> None:
        if len(self.steps) > MOST_STEPS:
            raise BadInput(f"A path has at most {MOST_STEPS} steps.")

    @classmethod
    def of(cls, *steps: Step | Term) -> Self:
        """The path of these steps. A bare predicate is followed forwards."""
        return cls(tuple(step if isinstance(step, Step) else Step(step) for step in steps))

    @classmethod
    def parse(cls, text: str, prefixes: Mapping[str, str] | None = None) -> Self:
        """The path that `text` gives. Predicates may be prefixed names too."""
        match = _PATH.fullmatch(text)
        if not match:
            raise BadInput(
                f"{text[:100]!r} is not a path. Write one property, or two with / between them. "
                "Put whole IRIs in <angle brackets>, and ^ before a step that goes backwards."
            )
        written = (match.group(1, 2), match.group(3, 4))
        steps = [Step(parse_term(name, prefixes or {}), bool(up)) for up, name in written if name]
        for step in steps:
            if not is_iri(step.predicate):
                raise BadInput(f"{step.predicate[:100]} in a path is not a property.")
        return cls(tuple(steps))

    @property
    def text(self) -> str:
        """The path as a SPARQL property path, for addresses and JSON."""
        return "/".join(step.text for step in self.steps)

    def readable(self, label: Callable[[Term], str]) -> str:
        """The path for people to read, with the predicates as `label` calls them."""
        return _THEN.join(step.readable(label) for step in self.steps)

    def renamed(self, name: Callable[[Term], Term]) -> Self:
        return type(self)(tuple(Step(name(step.predicate), step.inverse) for step in self.steps))
