"""A table that says which old terms go to which new ones."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum

from narrower.rdf.terms import Term
from narrower.text import counted


class Relation(IntEnum):
    """What a row says, the weakest first."""

    NO_SUCCESSOR = 0
    CANDIDATE = 1
    """It does not hold of every statement, so a person must look at each."""
    REPLACED = 2
    FOLLOWED = 3
    """The table does not say whether the successor is the same thing."""
    SAME = 4


@dataclass(frozen=True)
class TermPair:
    old: Term
    new: Term
    relation: Relation
    place: str
    comment: str = ""
    reverse: Relation | None = None
    """What it says of the new term, in case the table has the two the other way round."""

    def reversed(self) -> "TermPair":
        assert self.reverse is not None
        return replace(self, old=self.new, new=self.old, relation=self.reverse, reverse=None)


@dataclass
class MappingTable:
    name: str
    pairs: list[TermPair] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    """The number of rows for each reason."""
    first_skipped: dict[str, str] = field(default_factory=dict)

    def skip(self, place: str, reason: str) -> None:
        """Count a row as skipped. The reason reads on from "rows"."""
        self.skipped[reason] += 1
        self.first_skipped.setdefault(reason, place.rpartition(", ")[2])

    def notes(self) -> list[str]:
        """A sentence for each reason to skip a row."""
        return [
            f"{self.name}: skipped {counted(count, 'row')} {reason} "
            f"({'the first is ' if count > 1 else ''}{self.first_skipped[reason]})."
            for reason, count in self.skipped.items()
        ]

    def strongest(self, pairs: Iterable[TermPair]) -> list[TermPair]:
        """For each old term, only the rows that say most. Rivals among them become candidates."""
        by_term = defaultdict(list)
        for pair in pairs:
            by_term[pair.old].append(pair)
        found = []
        for rivals in by_term.values():
            most, chosen = max(pair.relation for pair in rivals), dict[Term, TermPair]()
            for pair in rivals:
                if pair.relation is most:
                    chosen.setdefault(pair.new, pair)
                else:
                    self.skip(pair.place, "beside a stronger match of the same term")
            relation = most if len(chosen) == 1 else Relation.CANDIDATE
            found += [replace(pair, relation=relation) for pair in chosen.values()]
        return found
