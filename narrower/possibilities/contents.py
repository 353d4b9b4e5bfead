"""What proposals, previews and reports read of a knowledge base, in memory or in the store."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

from narrower.decisions.batch import DecisionBatch
from narrower.possibilities.profiles import Profile, Sort
from narrower.possibilities.tally import Tally
from narrower.rdf.indexed import IndexedData
from narrower.rdf.terms import Term, Triple
from narrower.schema.ontology import Ontology
from narrower.schema.schema import Schema


class InstanceGroup(NamedTuple):
    """Instances with the same stated, certain and possible classes, before a change and after it.

    The profiles are those of one of them.
    """

    before: Profile | None
    """None if they are new."""
    after: Profile | None
    """None if they are gone."""
    size: int


class InstanceGroups(NamedTuple):
    groups: Sequence[InstanceGroup]
    examples: Callable[[Collection[int], int], list[Term]]
    """Gives the first so many instances of the groups at these positions."""


class Contents(Protocol):
    """A knowledge base as it is, or as some change would leave it."""

    @property
    def ontology(self) -> Ontology: ...

    @property
    def schema(self) -> Schema: ...

    @property
    def data(self) -> IndexedData: ...

    @property
    def classifying(self) -> Mapping[Term, int]:
        """The classifying properties, with the number of statements that give each a concept."""

    def tally(self) -> Tally:
        """The possibilities by term, whether or not propagation rules have settled them."""

    def batch(self, triples: Iterable[Triple]) -> DecisionBatch:
        """The instances and links that these triples name."""

    def groups(self) -> InstanceGroups:
        """All instances, with the profiles that they had before the change that led here."""

    def touched_groups(self) -> Sequence[InstanceGroup]:
        """At least the groups that this change made, removed, or changed a statement of."""


def is_resource(profile: Profile | None) -> bool:
    """Whether it is the profile of something that is curated."""
    return profile is not None and profile.basis.sort is Sort.RESOURCE
