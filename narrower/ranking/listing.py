"""A listing: possibilities in their order, cut to the best few, and as rows of text."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Literal

from narrower.possibilities.listing import Choice, Possibility

if TYPE_CHECKING:
    from narrower.ranking import Suggestion

Order = Literal["score", "distance"]
Choices = Iterable[Choice]
Rank = Callable[[Iterable[Sequence[Possibility]], int | None], Iterator[list["Suggestion"]]]

_POSSIBILITIES_AT_ONCE = 200_000


def by_score(top: int | None, order: Order | None) -> bool:
    return order == "score" or (order is None and top is not None)


def best_of(
    choices: Choices, rank: Rank, top: int | None
) -> Iterator[tuple[Choice, list["Suggestion"]]]:
    """Each list with its `top` best. What a filter left out still competes for the scores."""
    for batch in _batches(choices):
        complete = rank([choice for choice, whole in batch if whole is None], top)
        filtered = rank([whole for _, whole in batch if whole is not None], None)
        for choice, whole in batch:
            if whole is None:
                yield choice, next(complete)
            else:
                kept = {possibility.triple for possibility in choice}
                yield choice, [each for each in next(filtered) if each.triple in kept][:top]


def _batches(choices: Choices) -> Iterator[list[tuple[Choice, Choice | None]]]:
    batch, size = [], 0
    for choice in choices:
        whole = choice.whole() if choice.whole else None
        batch.append((choice, whole))
        if (size := size + len(whole or choice)) >= _POSSIBILITIES_AT_ONCE:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


@dataclass(frozen=True)
class Listing:
    """Possibilities as a table, with a `header` and `rows`. It can be read once.

    Without `top` or an `order` it is by distance, which costs no scoring.
    """

    choices: Choices
    rank: Rank
    top: int | None = None
    order: Order | None = None
    with_reach: bool = False
    """Whether its rows have a last column for the reach, which is empty but for refinements."""
    with_conditions: bool = False
    """Whether they end with the triples that a conditional possibility waits for."""

    @property
    def is_scored(self) -> bool:
        return by_score(self.top, self.order)

    @property
    def header(self) -> tuple[str, ...]:
        scores = ("score", "confidence", "why") if self.is_scored else ()
        more = ("reach",) * self.with_reach + ("conditions",) * self.with_conditions
        return (*Possibility._fields, *scores, *more)

    def __iter__(self) -> Iterator["Possibility | Suggestion"]:
        return chain.from_iterable(items for _, items in self._lists())

    def rows(self) -> Iterator[tuple[str, ...]]:
        if not self.with_reach and not self.with_conditions:
            yield from map(_row, self)
            return
        for choice, items in self._lists():
            reaches, term = choice.reaches(), choice.dimension.term
            for item in items:
                row = _row(item)
                if self.with_reach:
                    row += (reaches.get(term(item.triple), ""),)
                if self.with_conditions:
                    needed = choice.conditions.get(item.predicate, ())
                    row += (" ".join(f"{' '.join(triple)} ." for triple in needed),)
                yield row

    def _lists(self) -> Iterator[tuple[Choice, Sequence["Possibility | Suggestion"]]]:
        if self.is_scored:
            return best_of(self.choices, self.rank, self.top)
        return ((choice, choice[: self.top]) for choice in self.choices)


def _row(item: "Possibility | Suggestion") -> tuple[str, ...]:
    row = (*item[:4], str(item.distance))
    if isinstance(item, Possibility):
        return row
    return *row, f"{item.score:.3f}", item.confidence, " ".join(item.why.split())
