"""Changes that a team defines for itself, on top of those that a diff finds.

The language and its meaning are those of chapter 3 of Theodora Galani, "Managing Evolution in Web
Data through Complex Changes" (2021). A text passes through `parsing` and `validation`; each
definition then through `planning`, `joining` and `grouping`.
"""

from narrower.complex_changes.definitions import READY_DEFINITIONS, Definitions, parse_definitions
from narrower.complex_changes.detection import TooManyMatches, detect
from narrower.complex_changes.instance import EMPTY, ComplexChange
from narrower.complex_changes.syntax import DefinitionError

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
