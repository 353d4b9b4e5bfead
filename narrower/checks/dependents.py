"""What an upgrade does to the things that depend on the ontology's terms, as a preview holds it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from narrower.rdf.names import shorten
from narrower.rdf.terms import Term, is_blank
from narrower.serializing import Serializable
from narrower.text import NameOf, counted

_MOST_LINES = 10


class DependentKind(StrEnum):
    SHAPES = "shapes"
    QUERY = "query"
    EXTENSION = "extension"
    """The data's own classes, properties and concepts, which build on the ontology's."""


@dataclass(frozen=True)
class OutdatedName(Serializable):
    """A term that one file, or one term of the data's own, should no longer name."""

    kind: DependentKind
    source: str
    """The file's name or, for an extension, its term."""
    lines: tuple[int, ...]
    """Empty for an extension, and for a syntax in which they are not known."""
    term: Term
    fate: str
    """Renamed, replaced, inverted, dropped, deprecated or alias."""
    successors: tuple[Term, ...] = ()
    is_target: bool = False
    """Whether a shape finds its instances by this term."""

    def place(self, name_of: NameOf = str) -> str:
        if self.kind is DependentKind.EXTENSION:
            return _node(self.source, name_of)
        if not self.lines:
            return self.source
        lines = ", ".join(map(str, self.lines[:_MOST_LINES]))
        more = " and others" if len(self.lines) > _MOST_LINES else ""
        return f"{self.source}, line{'s' if len(self.lines) > 1 else ''} {lines}{more}"

    def sentence(self, name_of: NameOf = str) -> str:
        term, successors = name_of(self.term), " or ".join(map(name_of, self.successors))
        link = {"renamed": "to", "replaced": "by", "inverted": "as"}.get(self.fate)
        if link:
            silent = " A shape that targets it would check nothing." if self.is_target else ""
            return f"{term} is {self.fate} {link} {successors}.{silent}"
        offer = f" Its successor may be {successors}." if successors else ""
        return f"{term} is {'an alias' if self.fate == 'alias' else self.fate}.{offer}"


@dataclass(frozen=True)
class Violation(Serializable):
    """The instances that come to break one constraint of one shape."""

    source: str
    """The file that has the shape."""
    shape: Term
    """The shape itself if it has an IRI, or else the nearest one that holds it, if any."""
    path: Term
    """Empty unless the shape's path is one property."""
    constraint: str
    """Such as `minCount`."""
    severity: str
    message: str
    """That of the first example."""
    instances: int
    examples: tuple[Term, ...]

    def place(self, prefixes: Mapping[str, str]) -> str:
        shape = f", {shorten(self.shape, prefixes)}" if self.shape else ""
        return f"{self.source}{shape}"

    def sentence(self, name_of: NameOf = str) -> str:
        path = f" of {name_of(self.path)}" if self.path else ""
        severity = "" if self.severity == "violation" else f" ({self.severity})"
        return f"{self.constraint}{path}{severity}"

    def describe(self, name_of: NameOf, prefixes: Mapping[str, str]) -> str:
        examples = ", ".join(dict.fromkeys(_node(term, name_of) for term in self.examples[:3]))
        return (
            f"{self.place(prefixes)}: {self.sentence(name_of)} fails for "
            f"{counted(self.instances, 'instance')}, such as {examples}. {self.message}"
        ).rstrip()


@dataclass(frozen=True)
class DependentFindings(Serializable):
    violations: tuple[Violation, ...] = ()
    names: tuple[OutdatedName, ...] = ()
    notes: tuple[str, ...] = ()
    """What was not checked, and why."""
    files: tuple[str, ...] = ()
    """The names of the shapes and queries that were read."""
    prefixes: Mapping[str, str] = field(default_factory=dict)
    """Those of the shapes' files, for the shapes' own names."""

    @property
    def has_extensions(self) -> bool:
        return any(name.kind is DependentKind.EXTENSION for name in self.names)

    def sections(self, name_of: NameOf = str) -> dict[str, list[str]]:
        """The lines of a report, by their titles."""
        titles = {
            DependentKind.SHAPES: "Shapes that name an outdated term",
            DependentKind.QUERY: "Queries that name an outdated term",
            DependentKind.EXTENSION: "Extensions that name an outdated term",
        }
        found = {
            "New SHACL violations": [
                each.describe(name_of, self.prefixes) for each in self.violations
            ]
        }
        for kind, title in titles.items():
            own = (name for name in self.names if name.kind is kind)
            found[title] = [f"{name.place(name_of)}: {name.sentence(name_of)}" for name in own]
        return found


def _node(term: Term, name_of: NameOf) -> str:
    return "an unnamed node" if is_blank(term) else name_of(term)
