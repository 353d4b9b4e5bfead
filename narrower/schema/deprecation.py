"""How an ontology says that a term is retired, and what should be used in its place."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from types import MappingProxyType

from narrower.errors import BadInput
from narrower.rdf.graph import Graph
from narrower.rdf.terms import Term, iri, is_iri, is_literal, value_of
from narrower.rdf.vocabulary import (
    BRICK,
    DCTERMS,
    OBO,
    OBO_IN_OWL,
    OWL,
    RDF,
    RDFS,
    SKOS,
    TERM_STATUS,
    Namespace,
    is_built_in,
    schema_org,
)


class Sign(StrEnum):
    """What a property says about the retirement of its subject."""

    DEPRECATED = "deprecated"
    """With any value but false."""
    REPLACED_BY = "replaced-by"
    REPLACES = "replaces"
    """Here the object is the retired term."""
    CONSIDER = "consider"
    ALIAS_OF = "alias-of"
    ADVICE = "advice"


Signs = Mapping[Term, Sign]

_QUDT = Namespace("http://qudt.org/schema/qudt/")
_SHACL = Namespace("http://www.w3.org/ns/shacl#")

SIGNS: Signs = MappingProxyType(
    {
        OWL.deprecated: Sign.DEPRECATED,
        _QUDT.deprecated: Sign.DEPRECATED,
        BRICK.deprecation: Sign.DEPRECATED,
        TERM_STATUS.term_status: Sign.DEPRECATED,
        OBO.IAO_0100001: Sign.REPLACED_BY,
        DCTERMS.isReplacedBy: Sign.REPLACED_BY,
        BRICK.isReplacedBy: Sign.REPLACED_BY,
        OBO_IN_OWL.replacedBy: Sign.REPLACED_BY,
        **dict.fromkeys(schema_org("supersededBy"), Sign.REPLACED_BY),
        DCTERMS.replaces: Sign.REPLACES,
        OBO_IN_OWL.hasAlternativeId: Sign.REPLACES,
        OBO_IN_OWL.consider: Sign.CONSIDER,
        BRICK.aliasOf: Sign.ALIAS_OF,
        BRICK.deprecationMitigationMessage: Sign.ADVICE,
    }
)
"""The properties with which publishers retire terms. Their declared subproperties count too."""

MARKERS = frozenset(
    {OWL.DeprecatedClass, OWL.DeprecatedProperty}
    | {OBO_IN_OWL.ObsoleteClass, OBO_IN_OWL.ObsoleteProperty}
)
"""A term that has one of these as its type or its parent is retired. They mean nothing else."""

EQUIVALENCES = (OWL.equivalentClass, OWL.equivalentProperty, OWL.sameAs, SKOS.exactMatch)

_PARENTS = (RDFS.subClassOf, RDFS.subPropertyOf)
_FALSE = ("false", "0", "no", "")
# Brick 1.3 was released with the first spelling.
_MITIGATION_RULE = (BRICK.deprecationMigitationRule, BRICK.deprecationMitigationRule)
_RETYPING = re.compile(r"\s*CONSTRUCT\s*\{\s*\$this\s+(?:a|rdf:type)\s+<([^<>\s]+)>[\s.]*\}")

OTHER_PREDICATES = frozenset(
    {*EQUIVALENCES, *_PARENTS, RDFS.seeAlso, *_MITIGATION_RULE, _SHACL.rule, _SHACL.construct}
)
"""All that is read here besides signs and types, for a caller that indexes only some triples."""

_ABSOLUTE_IRI = re.compile(r"(?:[A-Za-z][\w+.-]*://|urn:)\S+")
_OBO_ID = re.compile(r"([A-Za-z][A-Za-z0-9]*)[:_](\w+)")
# An OBO ontology points into these without defining any of their terms.
_COMMON_ID_SPACES = frozenset(
    {"BFO", "CHEBI", "CL", "DOID", "ECO", "ENVO", "FOODON", "GO", "HP", "IAO", "MONDO", "MP"}
    | {"NCBITaxon", "NCIT", "OBA", "OBI", "PATO", "PO", "PR", "RO", "SO", "UBERON", "UO"}
)


@dataclass(frozen=True, slots=True)
class Retirement:
    """What an ontology says of a term that should no longer be used, and of its successors."""

    deprecated: bool = False
    """Having a replacement counts. An alias alone does not."""
    replaced_by: tuple[Term, ...] = ()
    consider: tuple[Term, ...] = ()
    """Successors among which a person must choose."""
    alias_of: tuple[Term, ...] = ()
    advice: str = ""
    unresolved: tuple[str, ...] = ()
    """Successors given as text that names no IRI, such as a name with an unknown prefix."""
    see_also: tuple[Term, ...] = ()
    """Live terms that it points to without calling them successors."""
    is_former_id: bool = False
    """All that is said is that another term has its id as an alternative one."""


def checked_sign(property_: Term, meaning: str) -> Sign:
    """The meaning that an admin gives a publisher's own property, or `BadInput`."""
    if meaning not in list(Sign):
        raise BadInput(f"The meaning must be one of {', '.join(Sign)}, and not {meaning[:50]!r}.")
    if property_ in SIGNS:
        raise BadInput(f"{property_} is understood already, as {SIGNS[property_]}.")
    # Whatever has a label or a parent would be retired.
    if not is_iri(property_) or is_built_in(property_) or property_.startswith(f"<{SKOS}"):
        raise BadInput(f"{property_[:200]} is not a publisher's own property.")
    return Sign(meaning)


def signs_in(graph: Graph, added: Signs = MappingProxyType({})) -> dict[Term, Sign]:
    """The usual signs and the added ones, with the properties that the graph puts below them."""
    signs = {**SIGNS, **added}
    below = list(graph.pairs(RDFS.subPropertyOf))
    while more := {c: signs[parent] for c, parent in below if parent in signs and c not in signs}:
        signs |= more
    return signs


def meaning(sign: Sign, signs: Signs = SIGNS) -> list[Term]:
    """The properties that are this sign."""
    return [property_ for property_, its in signs.items() if its is sign]


def retirements(
    graph: Graph,
    prefixes: Mapping[str, str] = MappingProxyType({}),
    added: Signs = MappingProxyType({}),
    described: Container[Term] | None = None,
) -> dict[Term, Retirement]:
    """Every term that is deprecated, replaced or an alias, in sorted order.

    `added` holds a publisher's own signs. `described` holds the subjects of the whole version,
    and is needed only if the graph is a part of it.
    """
    signs, resolver = signs_in(graph, added), SuccessorResolver(graph, prefixes)
    by_sign = {sign: meaning(sign, signs) for sign in Sign}
    is_described = graph.about if described is None else described.__contains__
    marked = _marked_deprecated(graph, signs)
    replacements: dict[Term, list[Term]] = defaultdict(list)
    for term, successor in _replacements(graph, by_sign, resolver):
        if resolver.resolve(successor) != term:
            replacements[term].append(successor)
    # A term that was merged leaves its id to the other. Real files also give it to live terms.
    merged: dict[Term, list[Term]] = defaultdict(list)
    for successor, written in graph.pairs(OBO_IN_OWL.hasAlternativeId):
        former = resolver.resolve(written)
        if former and former != successor and (former in marked or not is_described(former)):
            merged[former].append(successor)
    deprecated = marked | replacements.keys() | merged.keys()
    aliases = {term for term, _ in graph.pairs(*by_sign[Sign.ALIAS_OF])}
    equivalents = equivalents_in(graph, deprecated)

    def live(terms: Iterable[Term]) -> tuple[Term, ...]:
        named = (t for t in terms if is_iri(t) and t not in deprecated and is_described(t))
        return tuple(sorted(set(named) - MARKERS))

    found = {}
    for term in sorted(filter(is_iri, deprecated | aliases)):
        consider = graph.objects(term, *by_sign[Sign.CONSIDER])
        alias_of = graph.objects(term, *by_sign[Sign.ALIAS_OF])
        replaced_by = replacements.get(term) or ([] if consider else merged.get(term, []))
        same = live(equivalents.get(term, ()))
        if len(same) == 1 and not (replaced_by or consider):
            replaced_by = list(same)
        found[term] = Retirement(
            deprecated=term in deprecated,
            replaced_by=resolver.resolved(replaced_by),
            consider=resolver.resolved([*consider, *merged.get(term, ())] if consider else ()),
            alias_of=resolver.resolved(alias_of),
            advice=_advice(graph, term, by_sign[Sign.ADVICE]),
            unresolved=resolver.unresolved([*replaced_by, *consider, *alias_of]),
            see_also=live([*same, *graph.objects(term, RDFS.seeAlso)] if term in marked else ()),
            is_former_id=term in merged and term not in marked and term not in replacements,
        )
    return found


def equivalents_in(graph: Graph, terms: Container[Term]) -> dict[Term, list[Term]]:
    """For each of these terms, the named ones that are stated to mean the same, either way."""
    found: dict[Term, list[Term]] = defaultdict(list)
    for pair in graph.pairs(*EQUIVALENCES):
        for term, other in (pair, pair[::-1]):
            if term in terms and other != term and is_iri(other):
                found[term].append(other)
    return found


def says_deprecated(predicate: Term, value: Term, signs: Signs = SIGNS) -> bool:
    """Whether a triple with this predicate and object marks its subject as deprecated."""
    if predicate == RDF.type or predicate in _PARENTS:
        return value in MARKERS
    if signs.get(predicate) is not Sign.DEPRECATED:
        return False
    text = value_of(value).strip().lower()
    if predicate == TERM_STATUS.term_status:
        return text == "deprecated"
    return predicate == BRICK.deprecation or text not in _FALSE


def _marked_deprecated(graph: Graph, signs: Signs) -> set[Term]:
    marked = graph.typed(*MARKERS) | {
        term
        for predicate in meaning(Sign.DEPRECATED, signs)
        for term, value in graph.pairs(predicate)
        if says_deprecated(predicate, value, signs)
    }
    below, pairs = set[Term](), list(graph.pairs(*_PARENTS))
    while more := {c for c, parent in pairs if parent in MARKERS or parent in below} - below:
        below |= more
    return marked | below


def _replacements(
    graph: Graph, by_sign: Mapping[Sign, list[Term]], resolver: "SuccessorResolver"
) -> Iterator[tuple[Term, Term]]:
    """Each replaced term with a successor, which may still be text."""
    replaced_by = by_sign[Sign.REPLACED_BY]
    yield from graph.pairs(*replaced_by)
    replaces = (p for p in by_sign[Sign.REPLACES] if p != OBO_IN_OWL.hasAlternativeId)
    for successor, replaced in graph.pairs(*replaces):
        if term := resolver.resolve(replaced):
            yield term, successor
    for term, note in graph.pairs(BRICK.deprecation):
        for successor in (*graph.objects(note, *replaced_by), *_retyped_to(graph, note)):
            yield term, successor


def _retyped_to(graph: Graph, note: Term) -> Iterator[Term]:
    """The successor that a deprecation note names in the SPARQL rule that retypes instances.

    Brick 1.3 names it nowhere else.
    """
    for shape in graph.objects(note, *_MITIGATION_RULE):
        for rule in graph.objects(shape, _SHACL.rule):
            for query in graph.objects(rule, _SHACL.construct):
                if match := _RETYPING.match(value_of(query)):
                    yield iri(match[1])


def _advice(graph: Graph, term: Term, predicates: Iterable[Term]) -> str:
    holders = (term, *graph.objects(term, BRICK.deprecation))
    messages = (value_of(text) for each in holders for text in graph.objects(each, *predicates))
    return " ".join(dict.fromkeys(messages))


class SuccessorResolver:
    """Finds the IRI that a successor stands for, however it is written."""

    def __init__(self, graph: Graph, prefixes: Mapping[str, str]) -> None:
        self._graph = graph
        self._prefixes = prefixes

    def resolved(self, values: Iterable[Term]) -> tuple[Term, ...]:
        return tuple(sorted({term for value in values if (term := self.resolve(value))}))

    def unresolved(self, values: Iterable[Term]) -> tuple[str, ...]:
        return tuple(sorted({value_of(value) for value in values if not self.resolve(value)}))

    def resolve(self, value: Term) -> Term | None:
        if not is_literal(value):
            return value if is_iri(value) else None
        readings = list(self._readings(value_of(value).strip()))
        return next(filter(self._graph.about, readings), readings[0] if readings else None)

    def _readings(self, text: str) -> Iterator[Term]:
        if _ABSOLUTE_IRI.fullmatch(text):
            yield iri(text)
            return
        prefix, colon, name = text.partition(":")
        if colon and prefix in self._prefixes and len(name.split()) == 1:
            yield iri(self._prefixes[prefix] + name)
        match = _OBO_ID.fullmatch(text)
        if match and (match[1] in _COMMON_ID_SPACES or match[1] in self._id_spaces_in_use):
            yield OBO[f"{match[1]}_{match[2]}"]

    @cached_property
    def _id_spaces_in_use(self) -> set[str]:
        start = f"<{OBO}"
        return {
            term.removeprefix(start).partition("_")[0]
            for triple in self._graph.triples
            for term in triple
            if term.startswith(start)
        }
