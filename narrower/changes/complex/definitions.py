"""A checked set of definitions, and those that come with Narrower."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.resources import files
from types import MappingProxyType

from narrower.changes.complex.parsing import parse
from narrower.changes.complex.syntax import Definition
from narrower.changes.complex.validation import validated


@dataclass(frozen=True)
class Definitions:
    names: tuple[str, ...]
    """As they were written."""
    in_dependency_order: tuple[Definition, ...]


def parse_definitions(text: str, name: str = "definitions") -> Definitions:
    """Parse and check definitions, or raise `DefinitionError` at the first mistake.

    `name` is what its message calls the text.
    """
    written = parse(text, name)
    return Definitions(tuple(each.name for each in written), tuple(validated(written)))


def _ready() -> Iterator[tuple[str, str]]:
    for file in sorted(files(__package__).joinpath("ready").iterdir(), key=lambda file: file.name):
        yield file.name.removesuffix(".changes"), file.read_text("utf-8")


READY_DEFINITIONS: Mapping[str, str] = MappingProxyType(dict(_ready()))
"""The text of each ready set, by name: `brick`, `cidoc-crm` and `obo`."""
