"""A matcher's claim that old terms live on in new ones."""

from dataclasses import dataclass
from enum import StrEnum

from narrower.changes.version import TermSort
from narrower.rdf.terms import Term


class Matcher(StrEnum):
    GIVEN = "given"
    """A row of a mapping table."""
    NAMESPACE = "namespace"
    SPELLING = "spelling"
    CODE = "code"
    LABEL = "label"
    DECLARED = "declared"
    NEIGHBOURHOOD = "neighbourhood"
    EDIT_DISTANCE = "edit distance"
    """For labels, comments and annotations. It matches texts, and so gives no `Match`."""


class MatchKind(StrEnum):
    RENAME = "rename"
    """One old term and one new term that stands for nothing else."""
    REPLACE = "replace"
    """One old term and a successor that is more than it: an existing or a shared term."""
    MERGE = "merge"
    """Several old terms and one new term."""
    SPLIT = "split"
    """One old term and several terms, all new but for the old term itself, if it stays."""
    CHOICE = "choice"
    """One old term and successors among which the ontology leaves a person to choose."""


class Mismatch(StrEnum):
    """Why a property's statements would mean something else under its successor."""

    NONE = ""
    REVERSED = "it runs the other way"
    INVERSE = "it is the inverse"
    LITERALS = "it takes literals, and the old one took resources"
    RESOURCES = "it takes resources, and the old one took literals"
    DOMAIN = "it has an unrelated domain"
    RANGE = "it has an unrelated range"


@dataclass(frozen=True, slots=True)
class Match:
    """Some old terms, the new ones in which they live on, and the evidence for that."""

    kind: MatchKind
    old: tuple[Term, ...]
    new: tuple[Term, ...]
    matcher: Matcher
    evidence: str
    """A clause in plain English: "both have the code E22"."""
    strong: bool
    """Whether the data may follow it without a person looking."""
    sort: TermSort
    via: tuple[Term, ...] = ()
    """The retired terms of the new version that lie between `old` and `new`."""
    mismatch: Mismatch = Mismatch.NONE
    """No statement follows it then. With only another domain or range, the name alone may."""
