"""One version of an ontology or of data, with what change detection asks of it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set
from enum import StrEnum
from functools import cached_property
from itertools import chain
from operator import itemgetter
from types import MappingProxyType

from narrower.rdf.graph import Graph
from narrower.rdf.terms import Term, Triple, is_iri
from narrower.rdf.vocabulary import OWL, RDF, RDFS, SKOS, XSD, is_built_in, schema_org
from narrower.schema import deprecation
from narrower.schema.concepts import BroaderProperties, concept_classes


class TermSort(StrEnum):
    """What a term is. Each has one sort in a version, spelled as in the names of changes."""

    CLASS = "Class"
    PROPERTY = "Property"
    CONCEPT = "Concept"
    INDIVIDUAL = "Individual"
    METACLASS = "Metaclass"
    METAPROPERTY = "Metaproperty"


CLASS_TYPES = (RDFS.Class, OWL.Class)
PROPERTY_TYPES = (RDF.Property, OWL.ObjectProperty, OWL.DatatypeProperty, OWL.AnnotationProperty)
LABELS = (RDFS.label, SKOS.prefLabel)
DOMAINS = (RDFS.domain, *schema_org("domainIncludes"))
RANGES = (RDFS.range, *schema_org("rangeIncludes"))
PARENTS = (RDFS.subClassOf, RDFS.subPropertyOf)

_TOP = (RDFS.Resource, OWL.Thing)
_LITERAL_TYPES = (RDFS.Literal, RDF.langString, RDF.XMLLiteral, RDF.HTML, RDF.PlainLiteral)
_CHARACTERISTICS = tuple(
    OWL[f"{name}Property"]
    for name in ("Functional", "InverseFunctional", "Transitive", "Symmetric", "Deprecated")
)
_BETWEEN_CLASSES = (RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith)
_BETWEEN_PROPERTIES = (RDFS.subPropertyOf, OWL.equivalentProperty, OWL.inverseOf)
_SCHEMA_PREDICATES = frozenset((*_BETWEEN_CLASSES, *_BETWEEN_PROPERTIES, *DOMAINS, *RANGES))
_SCHEMA_TYPES = frozenset(
    {*CLASS_TYPES, *PROPERTY_TYPES, *_CHARACTERISTICS, *deprecation.MARKERS}
    | {OWL.Ontology, RDFS.Datatype}
)


class ComparedVersion:
    """One of the two versions in a diff. Only its schema is indexed, since data may be large."""

    def __init__(
        self,
        triples: Set[Triple],
        prefixes: Mapping[str, str],
        signs: deprecation.Signs = MappingProxyType({}),
    ) -> None:
        """`signs` are a publisher's own ways to retire a term."""
        self.triples = triples
        self.prefixes = prefixes
        self.described = set(filter(is_iri, set(map(itemgetter(0), triples))))
        """The named terms that it says something about."""
        self._by_predicate: dict[Term, list[Triple]] = defaultdict(list)
        for triple in triples:
            self._by_predicate[triple[1]].append(triple)
        self.signs = deprecation.signs_in(Graph(self._with(RDFS.subPropertyOf)), signs)
        self.schema = Graph(
            chain(
                self._with(*_SCHEMA_PREDICATES | deprecation.OTHER_PREDICATES | self.signs.keys()),
                (triple for triple in self._with(RDF.type) if triple[2] in _SCHEMA_TYPES),
            )
        )
        self._ancestors: dict[Term, frozenset[Term]] = {}

    def sort_of(self, term: Term) -> TermSort:
        return self.vocabulary.get(term, TermSort.INDIVIDUAL)

    def parents(self, term: Term) -> list[Term]:
        above = (*self.schema.objects(term, *PARENTS), *self.broader.get(term, ()))
        return [parent for parent in above if is_iri(parent)]

    def types(self, term: Term) -> list[Term]:
        """The stated classes of an individual."""
        return self._types.get(term, [])

    def broader_pair(self, triple: Triple) -> tuple[Term, Term] | None:
        """The concept and the broader one, if the triple links such two in either direction."""
        subject, predicate, object_ = triple
        if predicate in self.broader_properties.upward:
            pair = subject, object_
        elif predicate in self.broader_properties.downward:
            pair = object_, subject
        else:
            return None
        return pair if is_iri(subject) and is_iri(object_) else None

    def ancestors(self, term: Term) -> frozenset[Term]:
        if term not in self._ancestors:
            found: set[Term] = set()
            waiting = [term]
            while waiting:
                unseen = set(self.parents(waiting.pop())) - found
                found |= unseen
                waiting += unseen
            self._ancestors[term] = frozenset(found)
        return self._ancestors[term]

    def is_below(self, term: Term, other: Term) -> bool:
        if other in _TOP:
            return term not in _TOP and not self.is_datatype(term)
        if other == RDFS.Literal:
            return term != other and self.is_datatype(term)
        return other in self.ancestors(term)

    def is_datatype(self, term: Term) -> bool:
        return (
            term.startswith(f"<{XSD}")
            or term in _LITERAL_TYPES
            or RDFS.Datatype in self.schema.objects(term, RDF.type)
        )

    @cached_property
    def broader_properties(self) -> BroaderProperties:
        return BroaderProperties.declared_in(self.schema)

    @cached_property
    def broader(self) -> Mapping[Term, tuple[Term, ...]]:
        """For each concept, those that are stated to be broader."""
        found: dict[Term, tuple[Term, ...]] = {}
        for pair in map(self.broader_pair, self._with(*sorted(self.broader_properties.all))):
            if pair and pair[1] not in (known := found.get(pair[0], ())):
                found[pair[0]] = (*known, pair[1])
        return found

    @cached_property
    def vocabulary(self) -> dict[Term, TermSort]:
        """Its classes, properties and concepts, whether declared or only used."""
        schema = self.schema
        metaclasses = self._descendants(CLASS_TYPES)
        metaproperties = self._descendants(PROPERTY_TYPES)
        typings = [(s, o) for s, _, o in self._with(RDF.type)]
        of_concepts = concept_classes(schema.pairs(RDFS.subClassOf))
        # From the weakest sign to the strongest, so that the last word wins.
        signs: list[tuple[Iterable[Term], TermSort]] = [
            (chain(self.broader, *self.broader.values()), TermSort.CONCEPT),
            ((term for term, class_ in typings if class_ in of_concepts), TermSort.CONCEPT),
            ((term for term, _, _ in self._with(SKOS.topConceptOf)), TermSort.CONCEPT),
            ((term for _, _, term in self._with(SKOS.hasTopConcept)), TermSort.CONCEPT),
            (self._by_predicate, TermSort.PROPERTY),
            ({class_ for _, class_ in typings}, TermSort.CLASS),
            ((class_ for _, class_ in schema.pairs(*DOMAINS, *RANGES)), TermSort.CLASS),
            (chain(*schema.pairs(*_BETWEEN_CLASSES)), TermSort.CLASS),
            ((term for term, _ in schema.pairs(*DOMAINS, *RANGES)), TermSort.PROPERTY),
            (chain(*schema.pairs(*_BETWEEN_PROPERTIES)), TermSort.PROPERTY),
            ((term for term, class_ in typings if class_ in metaclasses), TermSort.CLASS),
            ((term for term, class_ in typings if class_ in metaproperties), TermSort.PROPERTY),
            (schema.typed(*CLASS_TYPES, OWL.DeprecatedClass), TermSort.CLASS),
            (schema.typed(*PROPERTY_TYPES, *_CHARACTERISTICS), TermSort.PROPERTY),
            (metaclasses, TermSort.METACLASS),
            (metaproperties, TermSort.METAPROPERTY),
        ]
        sorts = {term: sort for terms, sort in signs for term in terms}
        return {term: sort for term, sort in sorts.items() if is_iri(term)}

    @cached_property
    def own_vocabulary(self) -> set[Term]:
        return {term for term in self.vocabulary if not is_built_in(term)}

    @cached_property
    def in_schema(self) -> set[Term]:
        """The terms that its hierarchies, domains and ranges name."""
        pairs = self.schema.pairs(*_SCHEMA_PREDICATES)
        return set(chain(*pairs, self.broader, *self.broader.values()))

    @cached_property
    def mentioned(self) -> set[Term]:
        """The IRIs in its triples."""
        return set(filter(is_iri, set(chain.from_iterable(self.triples))))

    @cached_property
    def labels(self) -> Mapping[Term, list[Term]]:
        labels = defaultdict(list)
        for subject, _, label in self._with(*LABELS):
            labels[subject].append(label)
        return dict(labels)

    @cached_property
    def retirements(self) -> dict[Term, deprecation.Retirement]:
        return deprecation.retirements(self.schema, self.prefixes, self.signs, self.described)

    @cached_property
    def _types(self) -> dict[Term, list[Term]]:
        found = defaultdict(list)
        for term, _, class_ in self._with(RDF.type):
            if term not in self.vocabulary:
                found[term].append(class_)
        return dict(found)

    def _with(self, *predicates: Term) -> Iterator[Triple]:
        return chain.from_iterable(self._by_predicate.get(p, ()) for p in predicates)

    def _descendants(self, roots: Iterable[Term]) -> set[Term]:
        children = defaultdict(list)
        for child, parent in self.schema.pairs(RDFS.subClassOf):
            children[parent].append(child)
        found: set[Term] = set()
        waiting = list(roots)
        while waiting:
            unseen = set(children.get(waiting.pop(), ())) - found
            found |= unseen
            waiting += unseen
        return found
