"""High-level changes between two versions of an ontology or of data."""

from narrower.changes.catalogue import CATALOGUE, Category
from narrower.changes.change import Change
from narrower.changes.detection import diff, diff_ontologies, diff_triples
from narrower.changes.matching import Match, Matcher, MatchKind, Mismatch, match_terms
from narrower.changes.rendering import Format, render
from narrower.changes.result import Diff
from narrower.changes.version import TermSort

__all__ = [
    "CATALOGUE",
    "Category",
    "Change",
    "Diff",
    "Format",
    "Match",
    "MatchKind",
    "Matcher",
    "Mismatch",
    "TermSort",
    "diff",
    "diff_ontologies",
    "diff_triples",
    "match_terms",
    "render",
]
