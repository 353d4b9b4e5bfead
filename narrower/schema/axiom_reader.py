"""Reading axioms from an ontology, however untidy it is."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations

from narrower.rdf.graph import Graph
from narrower.rdf.terms import Term, is_blank, is_iri
from narrower.rdf.vocabulary import OWL, RDF, RDFS, XSD, schema_org
from narrower.schema.axioms import TOPS, Axioms, is_named
from narrower.schema.concepts import BroaderProperties, declared_concepts
from narrower.schema.deprecation import SIGNS, Signs, retirements

DOMAIN_INCLUDES = schema_org("domainIncludes")
RANGE_INCLUDES = schema_org("rangeIncludes")

CLASS_TYPES = (RDFS.Class, OWL.Class, OWL.DeprecatedClass, RDFS.Datatype)
PROPERTY_TYPES = (
    RDF.Property,
    *(
        OWL[f"{kind}Property"]
        for kind in (
            *("Object", "Datatype", "Annotation", "Ontology", "Deprecated", "Functional"),
            *("InverseFunctional", "Transitive", "Symmetric", "Asymmetric"),
            *("Reflexive", "Irreflexive"),
        )
    ),
)
CLASS_RELATIONS = (RDFS.subClassOf, OWL.equivalentClass)
PROPERTY_RELATIONS = (RDFS.subPropertyOf, OWL.equivalentProperty)
SIGNATURES = (RDFS.domain, RDFS.range, *DOMAIN_INCLUDES, *RANGE_INCLUDES)

_STANDARD_DATATYPES = frozenset(
    {RDFS.Literal, OWL.real, OWL.rational, *schema_org("DataType")}
    | {RDF[name] for name in ("langString", "dirLangString", "PlainLiteral", "XMLLiteral")}
    | {RDF.HTML, RDF.JSON}
)


def read_axioms(graph: Graph, prefixes: Mapping[str, str], signs: Signs = SIGNS) -> Axioms:
    subclasses = set(_subclass_pairs(graph))
    subproperties = set(graph.pairs(*PROPERTY_RELATIONS)) | _flipped(
        graph.pairs(OWL.equivalentProperty)
    )
    domain_choices = set(_choices(graph, RDFS.domain, DOMAIN_INCLUDES))
    range_choices = set(_choices(graph, RDFS.range, RANGE_INCLUDES))

    classes = _named(
        graph.typed(*CLASS_TYPES),
        *graph.pairs(*CLASS_RELATIONS),
        *subclasses,
        (class_ for _, class_ in graph.pairs(*SIGNATURES)),
        *(choice[1:] for choice in domain_choices | range_choices),
    )
    properties = _named(
        graph.typed(*PROPERTY_TYPES),
        *subproperties,
        (property_ for property_, _ in graph.pairs(*SIGNATURES)),
    )
    datatypes = _datatypes(graph, classes, subclasses)
    literals_only, no_literals = _kinds_of_object(graph, datatypes)
    retired = retirements(graph, prefixes, signs)
    broader_properties = BroaderProperties.declared_in(graph)
    broader = set(broader_properties.pairs(graph))
    concepts = _named(declared_concepts(graph, subclasses), *broader) - properties | classes

    return Axioms(
        classes=classes,
        properties=properties,
        subclasses=_among(subclasses, classes, classes),
        subproperties=_among(subproperties, properties, properties),
        universal=_named(parent for child, parent in subclasses if child in TOPS),
        disjoint=frozenset(pair for pair in _disjoint_pairs(graph) if all(map(is_named, pair))),
        domains=_among(graph.pairs(RDFS.domain), properties, classes),
        ranges=_among(graph.pairs(RDFS.range), properties, classes - datatypes),
        domain_choices=frozenset(c for c in domain_choices if all(map(is_named, c))),
        range_choices=frozenset(c for c in range_choices if all(map(is_named, c))),
        literals_only=properties & literals_only,
        no_literals=properties & no_literals,
        datatypes=datatypes,
        deprecated=(concepts | properties) & frozenset(retired),
        individuals=frozenset(
            (individual, class_)
            for individual, class_ in graph.pairs(RDF.type)
            if is_iri(individual) and individual not in classes and individual not in properties
        ),
        inverses=_among(_inverse_pairs(graph), properties, properties),
        concepts=concepts - classes,
        broader=_among(broader, concepts, concepts),
        broader_properties=broader_properties.all,
    )


def _inverse_pairs(graph: Graph) -> Iterator[tuple[Term, Term]]:
    yield from graph.pairs(OWL.inverseOf, *schema_org("inverseOf"))
    yield from ((property_, property_) for property_ in graph.typed(OWL.SymmetricProperty))


def _subclass_pairs(graph: Graph) -> Iterator[tuple[Term, Term]]:
    stated = [*graph.pairs(*CLASS_RELATIONS), *_flipped(graph.pairs(OWL.equivalentClass))]
    # OWL 1 files put the intersection on the named class itself.
    stated += [(class_, class_) for class_, _ in graph.pairs(OWL.intersectionOf)]
    for child, parent in stated:
        if is_blank(child):
            continue
        yield child, parent
        if is_blank(parent) or parent == child:
            yield from ((child, member) for member in _operands(graph, parent, OWL.intersectionOf))


def _operands(graph: Graph, expression: Term, operator: Term) -> list[Term]:
    """The members of a union or an intersection, with anonymous ones of its kind opened up."""
    found, seen, waiting = [], {expression}, [expression]
    while waiting:
        for head in graph.objects(waiting.pop(), operator):
            for member in graph.members(head):
                if not (is_blank(member) and graph.objects(member, operator)):
                    found.append(member)
                elif member not in seen:
                    seen.add(member)
                    waiting.append(member)
    return found


def _choices(graph: Graph, strict: Term, loose: tuple[Term, ...]) -> Iterator[tuple[Term, ...]]:
    for property_, expression in graph.pairs(strict):
        if is_blank(expression) and (members := _operands(graph, expression, OWL.unionOf)):
            yield property_, *sorted(set(members))
    for property_ in {property_ for property_, _ in graph.pairs(*loose)}:
        yield property_, *sorted(set(graph.objects(property_, *loose)))


def _datatypes(
    graph: Graph, classes: frozenset[Term], subclasses: set[tuple[Term, Term]]
) -> frozenset[Term]:
    found = graph.typed(RDFS.Datatype, *schema_org("DataType")) | _STANDARD_DATATYPES
    found |= {class_ for class_ in classes if class_.startswith(f"<{XSD}")}
    while more := {child for child, parent in subclasses if parent in found} - found:
        found |= more
    return classes & found


def _kinds_of_object(graph: Graph, datatypes: frozenset[Term]) -> tuple[set[Term], set[Term]]:
    """The properties that take literals only, and those that take none."""
    literals_only = graph.typed(OWL.DatatypeProperty)
    no_literals = graph.typed(OWL.ObjectProperty)
    data_ranges = datatypes | graph.typed(RDFS.Datatype, OWL.DataRange)
    for property_, range_ in graph.pairs(RDFS.range):
        members = (_operands(graph, range_, OWL.unionOf) if is_blank(range_) else []) or [range_]
        if all(member in data_ranges for member in members):
            literals_only.add(property_)
        elif all(is_iri(m) and m not in data_ranges and m != RDFS.Resource for m in members):
            no_literals.add(property_)
    return literals_only, no_literals


def _disjoint_pairs(graph: Graph) -> Iterator[tuple[Term, Term]]:
    yield from graph.pairs(OWL.disjointWith)
    for axiom in graph.typed(OWL.AllDisjointClasses):
        for head in graph.objects(axiom, OWL.members):
            yield from combinations(graph.members(head), 2)


def _named(*groups: Iterable[Term]) -> frozenset[Term]:
    return frozenset(term for group in groups for term in group if is_named(term))


def _flipped(pairs: Iterable[tuple[Term, Term]]) -> set[tuple[Term, Term]]:
    return {(second, first) for first, second in pairs}


def _among(
    pairs: Iterable[tuple[Term, Term]], firsts: frozenset[Term], seconds: frozenset[Term]
) -> frozenset[tuple[Term, Term]]:
    return frozenset(pair for pair in pairs if pair[0] in firsts and pair[1] in seconds)
