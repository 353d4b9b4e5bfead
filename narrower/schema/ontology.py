"""An ontology as its files give it, and the schema that it makes together with some data."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from narrower.arrays import Numbers, distinct
from narrower.rdf.dataset import SUBJECT, Dataset, Ids, TermCounts
from narrower.rdf.datatypes import RANGE_PREDICATES, ranges_in
from narrower.rdf.graph import Graph
from narrower.rdf.indexed import IndexedData, described
from narrower.rdf.terms import Term, Triple, is_blank, is_iri
from narrower.rdf.vocabulary import OWL, RDF, SKOS, is_built_in
from narrower.schema import axiom_reader
from narrower.schema.axioms import Axioms
from narrower.schema.concepts import STANDARD_BROADER_PROPERTIES, BroaderProperties
from narrower.schema.deprecation import Sign, Signs
from narrower.schema.glossary import Glossary
from narrower.schema.modules import Module, bare_iri, together
from narrower.schema.replacing import Replacement
from narrower.schema.schema import Schema

_SCHEMA_PREDICATES = (
    *axiom_reader.CLASS_RELATIONS,
    *axiom_reader.PROPERTY_RELATIONS,
    *axiom_reader.SIGNATURES,
    OWL.disjointWith,
)
_MOST_TITLES = 4
_SCHEMA_TYPES = (*axiom_reader.CLASS_TYPES, *axiom_reader.PROPERTY_TYPES, OWL.AllDisjointClasses)


class Usage(NamedTuple):
    """What some data brings to the schema."""

    classes: frozenset[Term] = frozenset()
    properties: frozenset[Term] = frozenset()
    extension: frozenset[Triple] = frozenset()
    """The data's own schema triples and concepts, with what else it says of their subjects."""

    @classmethod
    def of(cls, data: IndexedData, ontology: "Ontology | None" = None) -> "Usage":
        """The classes, properties and schema triples that this data uses.

        The ontology may declare further properties with which the data links its concepts.
        """
        classes, properties = data.term_counts()
        extension = _schema_triples(data)
        graphs = [Graph(extension), *([ontology.graph] if ontology else [])]
        extension |= _concept_triples(data, BroaderProperties.declared_in(*graphs).all)
        return cls(frozenset(classes), frozenset(properties), extension)


def extension_of(
    data: IndexedData, broader: Collection[Term] = STANDARD_BROADER_PROPERTIES
) -> frozenset[Triple]:
    """The data's own schema triples and concepts, given the properties that link concepts."""
    return _schema_triples(data) | _concept_triples(data, broader)


def _schema_triples(data: IndexedData) -> frozenset[Triple]:
    """The data's triples about classes and properties, with all else about their subjects."""
    rows = _declarations(data, None, _SCHEMA_PREDICATES, _SCHEMA_TYPES)
    return frozenset(described(data, rows[:, SUBJECT]).triples())


def _concept_triples(data: IndexedData, broader: Collection[Term]) -> frozenset[Triple]:
    """What the data says of its own concepts. They stay instances, and so do their blank nodes."""
    subjects = distinct(_declarations(data, None, broader, [SKOS.Concept])[:, SUBJECT])
    if not len(subjects):
        return frozenset()
    return frozenset(
        (s, p, o)
        for s, p, o in Dataset(data.terms, data.match(subjects)).triples()
        if not is_blank(s) and not is_blank(o) and (p != RDF.type or o == SKOS.Concept)
    )


def declares(predicate: Term, object_: Term) -> bool:
    """Whether a triple with these declares a class or a property."""
    return predicate in _SCHEMA_PREDICATES or (predicate == RDF.type and object_ in _SCHEMA_TYPES)


def has_declarations(counts: TermCounts, broader: Collection[Term]) -> bool:
    """Whether data that uses these terms has a statement that extends the schema."""
    return any(map(counts.properties.get, (*_SCHEMA_PREDICATES, *broader))) or any(
        map(counts.classes.get, (*_SCHEMA_TYPES, SKOS.Concept))
    )


def connects_terms(triple: Triple, broader: Collection[Term]) -> bool:
    """Whether the statement extends the schema by more than an unconnected class or property."""
    _, predicate, object_ = triple
    if predicate == RDF.type:
        return object_ in (SKOS.Concept, OWL.AllDisjointClasses)
    return predicate in _SCHEMA_PREDICATES or predicate in broader


def declarations(data: IndexedData, subjects: Numbers, broader: Collection[Term]) -> Ids:
    """The statements about these subjects that extend the schema."""
    predicates, types = (*_SCHEMA_PREDICATES, *broader), (*_SCHEMA_TYPES, SKOS.Concept)
    return _declarations(data, subjects, predicates, types)


def _declarations(
    data: IndexedData,
    subjects: Numbers | None,
    predicates: Collection[Term],
    types: Collection[Term],
) -> Ids:
    related = data.match(subjects, data.numbers(predicates))
    typed = data.match(subjects, data.numbers([RDF.type]), data.numbers(types))
    return np.concatenate([related, typed])


class Ontology:
    """The statements of one version's files, from which its axioms and its glossary are read."""

    def __init__(
        self,
        dataset: Dataset,
        modules: Sequence[Module] = (),
        replacement: Replacement | None = None,
        signs: Signs = MappingProxyType({}),
    ) -> None:
        self.dataset = dataset
        self.modules = modules or [Module("", dataset)]
        """Its files, whose statements together are the dataset."""
        self.replacement = replacement
        """How it follows from the version before it, if it keeps that one's other files."""
        self.signs = signs
        """The properties with which its publisher retires terms, besides the usual ones."""
        self.prefixes = dataset.prefixes
        self._axioms: dict[frozenset[Triple], Axioms] = {}

    @classmethod
    def of(cls, modules: Sequence[Module]) -> "Ontology":
        return cls(together(modules), modules)

    @classmethod
    def after(cls, replacement: Replacement) -> "Ontology":
        replacement.check()
        modules = replacement.modules()
        return cls(together(modules), modules, replacement)

    def with_signs(self, signs: Mapping[Term, str]) -> "Ontology":
        """This ontology, with these properties taken as signs of retirement."""
        if signs == self.signs:
            return self
        understood = {property_: Sign(meaning) for property_, meaning in signs.items()}
        return Ontology(self.dataset, self.modules, self.replacement, understood)

    @cached_property
    def added(self) -> frozenset[Term]:
        """The terms of the files that it adds beside those that it keeps.

        They do not count as new terms of a version.
        """
        return self.replacement.added_terms() if self.replacement else frozenset()

    @cached_property
    def graph(self) -> Graph:
        return Graph(self.dataset.triples())

    @cached_property
    def axioms(self) -> Axioms:
        """What it says by itself, whatever the data."""
        return self.axioms_with(Usage())

    def axioms_with(self, usage: Usage) -> Axioms:
        if usage.extension not in self._axioms:
            graph = self._extended(usage.extension)
            self._axioms[usage.extension] = axiom_reader.read_axioms(
                graph, self.prefixes, self.signs
            )
        return self._axioms[usage.extension].with_terms(usage.classes, usage.properties)

    def schema(self, usage: Usage) -> Schema:
        return Schema(self.axioms_with(usage))

    def glossary(self, schema: Schema, extension: frozenset[Triple] = frozenset()) -> Glossary:
        terms = {*schema.classes.terms, *schema.properties.terms, *schema.individuals}
        return Glossary.read(self._extended(extension), sorted(terms), self.prefixes, self.signs)

    def _extended(self, extension: frozenset[Triple]) -> Graph:
        if not extension:
            return self.graph
        # The data's blank nodes are not the ontology's, even where their labels are the same.
        apart = ((_apart(s), p, _apart(o)) for s, p, o in extension)
        return Graph([*self.graph.triples, *apart])

    @cached_property
    def declared_ranges(self) -> dict[Term, set[Term]]:
        """Each property's ranges as they are stated, with the datatypes that axioms leave out."""
        data = self.dataset
        rows = data.match(predicates=data.numbers(RANGE_PREDICATES))
        return ranges_in(Graph(data.with_quads(rows).triples()))

    @cached_property
    def names(self) -> set[Term]:
        """The IRIs under which it, and the imports that came with it, can be imported."""
        versions = {version for _, version in self.graph.pairs(OWL.versionIRI)}
        return {name for name in self.graph.typed(OWL.Ontology) | versions if is_iri(name)}

    @cached_property
    def missing_imports(self) -> list[Term]:
        """What it imports and its files do not hold. Nothing is ever fetched."""
        present = {bare_iri(name) for name in self.names}
        wanted = {target for _, target in self.graph.pairs(OWL.imports) if is_iri(target)}
        return sorted(t for t in wanted if bare_iri(t) not in present and not is_built_in(t))

    @cached_property
    def title(self) -> str:
        """The names and versions of its files, but for imported ones. Without any it is empty."""
        imported = {bare_iri(name) for module in self.modules for name in module.imports}
        main = [m for m in self.modules if imported.isdisjoint(map(bare_iri, m.iris))]
        if not any(module.title for module in main):
            return ""
        titles = list(dict.fromkeys(filter(None, (m.title or m.name for m in main))))
        if len(titles) > _MOST_TITLES:
            titles[_MOST_TITLES - 1 :] = [f"{len(titles) - _MOST_TITLES + 1} more"]
        return " + ".join(titles)


def same_ontology(first: Term, second: Term) -> bool:
    return bare_iri(first) == bare_iri(second)


def _apart(term: Term) -> Term:
    return f"{term}.data" if is_blank(term) else term
