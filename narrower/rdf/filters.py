"""A condition on a record: that a path from it leads, or does not lead, to something.

>>> etched = Filter(Path.of("<urn:x:medium>"), Test.WORDS, "etching")
>>> etched.readable(lambda term: term[7:-1])
'medium contains “etching”'
>>> Filter(Path.of(Step("title", inverse=True)), Test.CLASS, "Work").readable(str)
'linked from any Work (title)'
>>> Filter.from_json(etched.to_json()) == etched
True
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, Self

from narrower.errors import BadInput
from narrower.rdf.paths import Path, Step
from narrower.rdf.terms import Term

MOST_FILTERS = 20
"""Each filter is a few conditions in one SQL query, and SQLite takes 1,000 of those."""


class Test(StrEnum):
    """What a node at the end of the path must be."""

    __test__ = False

    EXISTS = "exists"
    """Anything."""
    VALUE = "value"
    """The operand itself."""
    CLASS = "class"
    """An instance of which the operand is a certain class."""
    WORDS = "words"
    """A literal, or a node with a name, that has all the operand's words as whole words."""


_VERBS = {
    Test.EXISTS: ("is present", "is absent"),
    Test.VALUE: ("is", "is not"),
    Test.CLASS: ("has the class", "lacks the class"),
    Test.WORDS: ("contains", "does not contain"),
}

_SOURCES = {
    Test.EXISTS: "anything",
    Test.VALUE: "{}",
    Test.CLASS: "any {}",
    Test.WORDS: "a name with {}",
}
"""For one step backwards, which is worded as a record's incoming links are."""


@dataclass(frozen=True, order=True)
class Filter:
    """A test on the nodes at the end of a path from a record.

    It names terms and no numbers, so it means the same after a fresh export.
    """

    path: Path
    test: Test
    operand: str = ""
    """A term, or words."""
    absent: bool = False
    """Whether the filter holds when no node at the end of the path passes the test."""
    of_other: bool = False
    """Whether the path starts from a pair's object, and not from its subject."""

    def __post_init__(self) -> None:
        if self.test is Test.EXISTS and not self.path.steps:
            raise BadInput("A filter needs a path, or a value, a class or words to look for.")
        if self.test is Test.EXISTS and self.operand:
            raise BadInput("A filter that asks only whether a path is present takes no value.")
        if self.test is Test.WORDS and not any(map(str.isalnum, self.operand)):
            raise BadInput("A filter by words needs at least one word or number.")
        if self.test is not Test.EXISTS and not self.operand:
            raise BadInput(f"A filter by {self.test} needs the {self.test} to look for.")

    @property
    def opposite(self) -> Self:
        return replace(self, absent=not self.absent)

    @property
    def terms(self) -> list[Term]:
        """The predicates of its path, and then its operand if that is a term."""
        operand = [self.operand] if self.test in (Test.VALUE, Test.CLASS) else []
        return [*(step.predicate for step in self.path.steps), *operand]

    def renamed(self, name: Callable[[Term], Term]) -> Self:
        operand = name(self.operand) if self.test in (Test.VALUE, Test.CLASS) else self.operand
        return replace(self, path=self.path.renamed(name), operand=operand)

    def readable(self, label: Callable[[Term], str]) -> str:
        place, sought = self.place(label), self.sought(label)
        if [step.inverse for step in self.path.steps] == [True]:
            source = _SOURCES[self.test].format(sought)
            link = f"linked from {source} ({label(self.path.steps[0].predicate)})"
            return "other end: " * self.of_other + "not " * self.absent + link
        if place and self.test is Test.VALUE and not self.absent:
            return f"{place}: {sought}"
        return " ".join(filter(None, (place, self.verb, sought)))

    def place(self, label: Callable[[Term], str]) -> str:
        """The filter's path, in words for people."""
        path = self.path.readable(label) or ("name" if self.test is Test.WORDS else "")
        return ": ".join(filter(None, ("other end" * self.of_other, path)))

    @property
    def verb(self) -> str:
        return _VERBS[self.test][self.absent]

    def sought(self, label: Callable[[Term], str]) -> str:
        """The term or the words that the filter looks for, as people read them."""
        if self.test is Test.WORDS:
            return f"“{self.operand}”"
        return self.operand and label(self.operand)

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"path": [*map(list, self.path.steps)], "test": self.test.value}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        path = Path.of(*(Step(*step) for step in stored["path"]))
        return cls(**{**stored, "path": path, "test": Test(stored["test"])})
