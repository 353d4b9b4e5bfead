"""A listing: possibilities in their order, cut to the best few, and as rows of text."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Literal

from narrower.possibilities.listing import Possibility

if TYPE_CHECKING:
    from narrower.ranking import Suggestion

Order = Literal["score", "distance"]
Choices = Iterable[Sequence[Possibility]]
Rank = Callable[[Choices, int | None], Iterator[list["Suggestion"]]]


def by_score(top: int | None, order: Order | None) -> bool:
    return order == "score" or (order is None and top is not None)


@dataclass(frozen=True)
class Listing:
    """Can be read once. Without `top` or an `order` it is by distance, which costs no scoring."""

    choices: Choices
    rank: Rank
    top: int | None = None
    order: Order | None = None

    @property
    def is_scored(self) -> bool:
        return by_score(self.top, self.order)

    @property
    def header(self) -> tuple[str, ...]:
        return (*Possibility._fields, *(("score", "confidence", "why") if self.is_scored else ()))

    def __iter__(self) -> Iterator["Possibility | Suggestion"]:
        if self.is_scored:
            return chain.from_iterable(self.rank(self.choices, self.top))
        return chain.from_iterable(choice[: self.top] for choice in self.choices)

    def rows(self) -> Iterator[tuple[str, ...]]:
        for item in self:
            row = (*item[:4], str(item.distance))
            if isinstance(item, Possibility):
                yield row
            else:
                yield *row, f"{item.score:.3f}", item.confidence, " ".join(item.why.split())
