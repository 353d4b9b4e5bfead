"""What ranking asks of a store: three look-ups, none of which grows with the knowledge base."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

from narrower.decisions.decision import Verdict
from narrower.possibilities.profiles import Profile
from narrower.rdf.terms import Term

MOST_NEIGHBOURS = 16
"""How many statements in each direction are worth fetching for one instance."""
MOST_EXAMPLES = 200


class Neighbour(NamedTuple):
    """The other end of one statement. `rdf:type` statements are left out: profiles have them."""

    predicate: Term
    term: Term
    profile: Profile | None
    """None for what is no instance. A literal needs none."""


class Facts(NamedTuple):
    term: Term
    label: str
    """The one that its likeness was computed from, or the empty string."""
    profile: Profile
    outgoing: Sequence[Neighbour] = ()
    incoming: Sequence[Neighbour] = ()


class Precedent(NamedTuple):
    """How often a class or property was accepted, or rejected, for instances of one likeness."""

    likeness: int
    term: Term
    verdict: Verdict
    times: int
    as_object: bool = False
    """Whether those instances were the property's objects, not its subjects."""


class Example(NamedTuple):
    """One decision, with its instance or pair as it is now. Neighbours are not needed."""

    subject: Facts
    term: Term
    verdict: Verdict
    object: Facts | None = None
    """None for a class."""


class Evidence(Protocol):
    """Only accepts and rejects that still stand count: not those undone or reopened."""

    def facts(self, instances: Collection[Term]) -> Mapping[Term, Facts]:
        """For each of these that is an instance. Literals are never asked for."""

    def precedents(self, likenesses: Collection[int]) -> Iterable[Precedent]:
        """All for these keys. Rows may repeat a key, term and verdict: their counts add up."""

    def examples(self) -> Iterable[Example]:
        """Up to `MOST_EXAMPLES` recent decisions: as varied as can be, accepts first."""
