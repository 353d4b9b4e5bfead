"""Changes that a team defines for itself, on top of those that a diff finds.

The language and its meaning are those of chapter 3 of Theodora Galani, "Managing Evolution in Web
Data through Complex Changes" (2021). A text passes through `parsing` and `validation`; each
definition then through `planning`, `joining` and `grouping`.
"""

from narrower.changes.complex.definitions import READY_DEFINITIONS, Definitions, parse_definitions
from narrower.changes.complex.detection import TooManyMatches, detect
from narrower.changes.complex.instance import EMPTY, ComplexChange
from narrower.changes.complex.syntax import DefinitionError

__all__ = [
    "EMPTY",
    "READY_DEFINITIONS",
    "ComplexChange",
    "DefinitionError",
    "Definitions",
    "TooManyMatches",
    "detect",
    "parse_definitions",
]
