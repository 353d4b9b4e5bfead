"""The library's `diff`, which compares two files, graphs or datasets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path

from narrower import changes
from narrower.changes.complex import (
    READY_DEFINITIONS,
    ComplexChange,
    Definitions,
    detect,
    parse_definitions,
)
from narrower.changes.mappings import read_mappings
from narrower.errors import BadInput
from narrower.rdf.prefixes import with_new_version
from narrower.rdf.reading import File, Source, read
from narrower.rdf.reading.decoding import decoded
from narrower.rdf.reading.sources import STANDARD_INPUT, name_of, opened


@dataclass(frozen=True, eq=False)
class Comparison(changes.Diff):
    """A diff, with the complex changes that were asked for."""

    complex_changes: Sequence[ComplexChange]
    prefixes: Mapping[str, str] = field(repr=False)
    notes: Sequence[str] = ()
    """Which rows of the mapping table were skipped."""

    def render(self, format: changes.Format = "text") -> str:
        return changes.render(self, format, self.prefixes, self.complex_changes)


def diff(
    old: Source,
    new: Source,
    *,
    matching: bool = True,
    definitions: File | Definitions | None = None,
    mappings: File | None = None,
) -> Comparison:
    """What changed between two files, rdflib graphs or datasets.

    `definitions` of complex changes are a file, the name of a ready set, or parsed already.
    `mappings` is a table of successors that are known: SSSOM, or two columns.
    """
    if definitions is not None and not isinstance(definitions, Definitions):
        definitions = read_definitions(definitions)
    before, after = read(old), read(new)
    prefixes = with_new_version(before.prefixes, after.prefixes)
    table = None if mappings is None else read_mappings(mappings, prefixes)
    found = changes.diff(before, after, matching=matching, mappings=table)
    return Comparison(
        **{each.name: getattr(found, each.name) for each in fields(found)},
        complex_changes=detect(definitions, found) if definitions else [],
        prefixes=prefixes,
        notes=table.notes() if table else (),
    )


def read_definitions(source: File) -> Definitions:
    return parse_definitions(definitions_text(source), name_of(source))


def definitions_text(source: File) -> str:
    """The text of the definitions in a file or, if there is none of that name, in a ready set."""
    if isinstance(source, str) and source != STANDARD_INPUT:
        if source in READY_DEFINITIONS and not Path(source).is_file():
            return READY_DEFINITIONS[source]
        if not Path(source).exists():
            ready = ", ".join(READY_DEFINITIONS)
            raise BadInput(f"{source} is neither a file nor one of the ready sets ({ready}).")
    with opened(source) as document, decoded(document) as plain:
        return plain.text()
