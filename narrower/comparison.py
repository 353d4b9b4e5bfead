"""The library's door to change detection."""

from narrower import changes
from narrower.rdf.reading import Source, read


def diff(old: Source, new: Source, *, matching: bool = True) -> changes.Diff:
    """What changed between two files, rdflib graphs or datasets."""
    return changes.diff(read(old), read(new), matching=matching)
