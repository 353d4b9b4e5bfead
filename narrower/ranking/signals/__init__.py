"""The kinds of evidence. To add one, write a `Signal`, list it here and fit the weights again."""

from narrower.ranking.signals.advice import Advisers
from narrower.ranking.signals.definitions import Definitions
from narrower.ranking.signals.descriptions import Descriptions
from narrower.ranking.signals.expectations import Expectations
from narrower.ranking.signals.intersections import Intersections
from narrower.ranking.signals.position import Position
from narrower.ranking.signals.shared_traits import SharedTraits
from narrower.ranking.signals.signal import Batch, Signal
from narrower.ranking.signals.similarity import Similarity
from narrower.ranking.signals.wording import Wording

# In the order in which their reasons are given. A definition, which makes it sure, comes first.
SIGNALS: tuple[type[Signal], ...] = (
    Definitions,
    Wording,
    SharedTraits,
    Expectations,
    Intersections,
    Similarity,
    Advisers,
    Descriptions,
    Position,
)

__all__ = ["SIGNALS", "Batch", "Signal"]
