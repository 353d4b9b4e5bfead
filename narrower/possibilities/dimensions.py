"""The dimensions in which data can be more or less specific, and what a verdict does in each.

A dimension holds no masks, so it is the same value in every version of the ontology.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from narrower.arrays import Numbers
from narrower.decisions.decision import Verdict
from narrower.decisions.effects import as_object_of, as_subject_of
from narrower.possibilities.profiles import Basis, LinkProfile, Pair, Profile, Sort
from narrower.possibilities.values import Holder, Values, concerned
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema, Vocabulary

Nodes = tuple[Term, ...]
"""One instance, or the subject and the object of a pair."""
IdOf = Callable[[Term], int]


class Profiles(Protocol):
    """The profiles of some instances and links, such as a batch of decisions holds."""

    schema: Schema
    instances: dict[Term, Profile]
    links: dict[tuple[Term, Term], LinkProfile]
    values: dict[Holder, Values]


@dataclass(frozen=True)
class Dimension(ABC):
    """A predicate with its hierarchy. Each of its triples says one term of some nodes.

    Where a method takes a `profile`, that is an instance's `Profile`, a `Pair`, or `Values`.
    """

    predicate: Term | None
    """It identifies the dimension. Properties have none, since there the term is the predicate."""
    noun: str
    """What one of its terms is called."""

    @property
    def of_pairs(self) -> bool:
        return self.predicate is None

    @property
    def of_values(self) -> bool:
        return self.predicate not in (None, RDF.type)

    def nodes(self, triple: Triple) -> Nodes:
        return (triple[0],) if self.predicate else (triple[0], triple[2])

    def term(self, triple: Triple) -> Term:
        return triple[2] if self.predicate else triple[1]

    def triple(self, nodes: Sequence[Term], term: Term) -> Triple:
        return (nodes[0], self.predicate, term) if self.predicate else (nodes[0], term, nodes[1])

    def rows(self, nodes: Numbers, terms: Numbers | int, id_of: IdOf) -> Numbers:
        """The triples, as ids, that say these terms of these rows of nodes."""
        rest = (id_of(self.predicate), terms) if self.predicate else (terms, nodes[:, 1])
        return np.column_stack(np.broadcast_arrays(nodes[:, 0], *rest))

    @abstractmethod
    def vocabulary(self, schema: Schema) -> Vocabulary: ...

    @abstractmethod
    def profile(self, profiles: Profiles, nodes: Nodes) -> Any: ...

    @abstractmethod
    def certain_and_possible(self, schema: Schema, profile: Any) -> tuple[Mask, Mask]: ...

    @abstractmethod
    def why_invalid(self, schema: Schema, profile: Any, term: Mask) -> str:
        """Why the ontology does not allow the term here. It is empty if the term is allowed."""

    def ruled_out_by(self, schema: Schema, certain: Mask) -> Mask:
        """The terms that cannot hold together with these."""
        return 0

    @abstractmethod
    def decided(self, schema: Schema, profile: Any, verdict: Verdict, terms: Mask) -> Any:
        """The profile that the instance, or the pair's link, has after the verdict."""

    @abstractmethod
    def apply(self, profiles: Profiles, nodes: Nodes, verdict: Verdict, term: Mask) -> None:
        """Change the nodes' profiles as the verdict does."""

    def _possible_after(self, schema: Schema, profile: Any, verdict: Verdict, terms: Mask) -> Mask:
        """The terms that are still possible after the verdict.

        It trusts that the given terms are possible or, if they are reopened, false.
        """
        vocabulary = self.vocabulary(schema)
        certain, possible = self.certain_and_possible(schema, profile)
        if verdict is Verdict.REJECT:
            return possible & ~vocabulary.below(terms)
        if verdict is Verdict.REOPEN:
            return possible | vocabulary.above(terms) & ~certain
        certain |= vocabulary.above(terms)
        return possible & ~certain & ~self.ruled_out_by(schema, certain)


class _Classes(Dimension):
    def vocabulary(self, schema: Schema) -> Vocabulary:
        return schema.classes

    def profile(self, profiles: Profiles, nodes: Nodes) -> Profile:
        return profiles.instances[nodes[0]]

    def certain_and_possible(self, schema: Schema, profile: Profile) -> tuple[Mask, Mask]:
        return profile.basis.certain(schema), profile.classes

    def why_invalid(self, schema: Schema, profile: Profile, term: Mask) -> str:
        against = schema.disjoint_with(schema.classes.above(term)) & profile.basis.certain(schema)
        if against:
            return f"it is disjoint with {schema.classes.members(against)[0]}, which is certain"
        return ""

    def ruled_out_by(self, schema: Schema, certain: Mask) -> Mask:
        return schema.ruled_out_by(certain)

    def decided(self, schema: Schema, profile: Profile, verdict: Verdict, terms: Mask) -> Profile:
        basis, possible = profile.basis, self._possible_after(schema, profile, verdict, terms)
        if verdict is Verdict.ACCEPT:
            basis = basis._replace(types=basis.types | terms)
        return Profile(basis, possible, profile.as_subject, profile.as_object)

    def apply(self, profiles: Profiles, nodes: Nodes, verdict: Verdict, term: Mask) -> None:
        instances = profiles.instances
        instances[nodes[0]] = self.decided(profiles.schema, instances[nodes[0]], verdict, term)


class _Properties(Dimension):
    def vocabulary(self, schema: Schema) -> Vocabulary:
        return schema.properties

    def profile(self, profiles: Profiles, nodes: Nodes) -> Pair:
        subject, object_ = nodes
        link = profiles.links.get((subject, object_), LinkProfile())
        return Pair(profiles.instances[subject], profiles.instances[object_], link)

    def certain_and_possible(self, schema: Schema, profile: Pair) -> tuple[Mask, Mask]:
        return profile.certain(schema), profile.possible

    def why_invalid(self, schema: Schema, profile: Pair, term: Mask) -> str:
        fits = term & profile.fits(schema)
        return "" if fits else "the pair does not fit the property's domain and range"

    def decided(self, schema: Schema, profile: Pair, verdict: Verdict, terms: Mask) -> LinkProfile:
        stated = profile.link.stated | terms if verdict is Verdict.ACCEPT else profile.link.stated
        link = profile.linked(schema, stated, self._possible_after(schema, profile, verdict, terms))
        if not link.conditional or verdict is Verdict.REOPEN:
            return link
        properties = schema.properties
        decided = properties.above(terms) if verdict is Verdict.ACCEPT else properties.below(terms)
        return link._replace(conditional=link.conditional & ~decided)

    def apply(self, profiles: Profiles, nodes: Nodes, verdict: Verdict, term: Mask) -> None:
        (subject, object_), instances = nodes, profiles.instances
        pair = self.profile(profiles, nodes)
        profiles.links[subject, object_] = self.decided(profiles.schema, pair, verdict, term)
        if verdict is Verdict.ACCEPT:
            instances[subject] = as_subject_of(instances[subject], term)
            instances[object_] = as_object_of(instances[object_], term)


class _Values(Dimension):
    """The dimension of one classifying property's values.

    Disjointness, domains and ranges play no part in what is possible here.
    """

    def vocabulary(self, schema: Schema) -> Vocabulary:
        return schema.concepts

    def profile(self, profiles: Profiles, nodes: Nodes) -> Values:
        return profiles.values.get((nodes[0], str(self.predicate)), Values())

    def certain_and_possible(self, schema: Schema, profile: Values) -> tuple[Mask, Mask]:
        return profile.certain(schema), profile.possible

    def why_invalid(self, schema: Schema, profile: Values, term: Mask) -> str:
        return "" if profile.stated else f"the instance has no value under {self.predicate}"

    def decided(self, schema: Schema, profile: Values, verdict: Verdict, terms: Mask) -> Values:
        stated = profile.stated | terms if verdict is Verdict.ACCEPT else profile.stated
        return Values(stated, self._possible_after(schema, profile, verdict, terms))

    def apply(self, profiles: Profiles, nodes: Nodes, verdict: Verdict, term: Mask) -> None:
        schema, subject = profiles.schema, nodes[0]
        if verdict is Verdict.ACCEPT:
            profiles.values.setdefault((subject, str(self.predicate)), Values())
        for predicate in concerned(schema, str(self.predicate), verdict):
            if (values := profiles.values.get((subject, predicate))) is not None:
                profiles.values[subject, predicate] = self.decided(schema, values, verdict, term)


def link_value(profiles: Profiles, triple: Triple) -> None:
    """Give an accepted value what any statement has: a link, and its place in each end's basis.

    A thesaurus's concept becomes an instance with its first statement. A class never does.
    """
    (subject, predicate, concept), schema, instances = triple, profiles.schema, profiles.instances
    bit = schema.properties.bit(predicate)
    if schema.defines(concept):
        instances[subject] = as_subject_of(instances[subject], bit)
        return
    instances.setdefault(concept, Profile(Basis(Sort.INDIVIDUAL, schema.individuals[concept])))
    PROPERTIES.apply(profiles, (subject, concept), Verdict.ACCEPT, bit)
    # It did not have to fit, so it may have gained the property's range.
    instances[concept] = CLASSES.decided(schema, instances[concept], Verdict.ACCEPT, 0)


CLASSES = _Classes(RDF.type, "class")
PROPERTIES = _Properties(None, "property")


def values_of(predicate: Term) -> Dimension:
    return _Values(predicate, "value")


def dimension_with(predicate: Term | None) -> Dimension:
    """The dimension that a job's arguments, or an address, name by its predicate."""
    if predicate == CLASSES.predicate:
        return CLASSES
    return values_of(predicate) if predicate else PROPERTIES


def dimensions(classifying: Iterable[Term] = ()) -> list[Dimension]:
    """Classes and properties, and the values of these classifying properties."""
    return [CLASSES, PROPERTIES, *map(values_of, classifying)]


def is_value(schema: Schema, triple: Triple) -> bool:
    """Whether the triple would give its subject a value."""
    return schema.may_classify(triple[1]) and schema.is_concept(triple[2])


def dimension_of(schema: Schema, triple: Triple) -> Dimension:
    """The dimension that a triple belongs to by its terms alone.

    A value may be possible as a link instead. Only `DecisionBatch.dimension` can tell that.
    """
    if is_value(schema, triple):
        return values_of(triple[1])
    return CLASSES if triple[1] == CLASSES.predicate else PROPERTIES
