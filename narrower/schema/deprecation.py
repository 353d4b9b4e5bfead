"""How an ontology says that a term is retired, and what should be used in its place."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType

from narrower.rdf.graph import Graph
from narrower.rdf.terms import Term, iri, is_iri, is_literal, value_of
from narrower.rdf.vocabulary import (
    BRICK,
    DCTERMS,
    OBO,
    OBO_IN_OWL,
    OWL,
    RDF,
    TERM_STATUS,
    Namespace,
    schema_org,
)

REPLACED_BY = (
    OBO.IAO_0100001,
    DCTERMS.isReplacedBy,
    BRICK.isReplacedBy,
    *schema_org("supersededBy"),
)

_DEPRECATED_TYPES = (OWL.DeprecatedClass, OWL.DeprecatedProperty)
_SHACL = Namespace("http://www.w3.org/ns/shacl#")
# Brick 1.3 was released with the first spelling.
_MITIGATION_RULE = (BRICK.deprecationMigitationRule, BRICK.deprecationMitigationRule)
_RETYPING = re.compile(r"\s*CONSTRUCT\s*\{\s*\$this\s+(?:a|rdf:type)\s+<([^<>\s]+)>[\s.]*\}")

PREDICATES = frozenset(
    {OWL.deprecated, TERM_STATUS.term_status, DCTERMS.replaces, OBO_IN_OWL.consider, *REPLACED_BY}
    | {BRICK.aliasOf, BRICK.deprecation, BRICK.deprecationMitigationMessage, *_MITIGATION_RULE}
    | {_SHACL.rule, _SHACL.construct}
)
"""All that is read here besides types, for a caller that will not index a whole dataset."""

_ABSOLUTE_IRI = re.compile(r"(?:[A-Za-z][\w+.-]*://|urn:)\S+")
_OBO_ID = re.compile(r"([A-Za-z][A-Za-z0-9]*)[:_](\w+)")
# An OBO ontology points into these without defining any of their terms.
_COMMON_ID_SPACES = frozenset(
    {"BFO", "CHEBI", "CL", "DOID", "ECO", "ENVO", "FOODON", "GO", "HP", "IAO", "MONDO", "MP"}
    | {"NCBITaxon", "NCIT", "OBA", "OBI", "PATO", "PO", "PR", "RO", "SO", "UBERON", "UO"}
)


@dataclass(frozen=True, slots=True)
class Retirement:
    deprecated: bool = False
    """Having a replacement counts. An alias alone does not."""
    replaced_by: tuple[Term, ...] = ()
    consider: tuple[Term, ...] = ()
    """Successors among which a person must choose."""
    alias_of: tuple[Term, ...] = ()
    advice: str = ""
    unresolved: tuple[str, ...] = ()
    """Successors given as text that names no IRI, such as a name with an unknown prefix."""


def retirements(
    graph: Graph, prefixes: Mapping[str, str] = MappingProxyType({})
) -> dict[Term, Retirement]:
    """Every term that is deprecated, replaced or an alias, in sorted order."""
    resolver = SuccessorResolver(graph, prefixes)
    replacements: dict[Term, list[Term]] = defaultdict(list)
    for term, successor in _replacements(graph, resolver):
        if resolver.resolve(successor) != term:
            replacements[term].append(successor)
    deprecated = _marked_deprecated(graph) | replacements.keys()
    aliases = {term for term, _ in graph.pairs(BRICK.aliasOf)}

    found = {}
    for term in sorted(filter(is_iri, deprecated | aliases)):
        replaced_by = replacements.get(term, [])
        consider = graph.objects(term, OBO_IN_OWL.consider)
        alias_of = graph.objects(term, BRICK.aliasOf)
        found[term] = Retirement(
            deprecated=term in deprecated,
            replaced_by=resolver.resolved(replaced_by),
            consider=resolver.resolved(consider),
            alias_of=resolver.resolved(alias_of),
            advice=_advice(graph, term),
            unresolved=resolver.unresolved([*replaced_by, *consider, *alias_of]),
        )
    return found


def says_deprecated(predicate: Term, value: Term) -> bool:
    """Whether a triple with this predicate and object marks its subject as deprecated."""
    if predicate == RDF.type:
        return value in _DEPRECATED_TYPES
    if predicate == OWL.deprecated:
        return value_of(value).strip().lower() in ("true", "1")
    if predicate == TERM_STATUS.term_status:
        return value_of(value).strip().lower() == "deprecated"
    return predicate == BRICK.deprecation


def _marked_deprecated(graph: Graph) -> set[Term]:
    return graph.typed(*_DEPRECATED_TYPES) | {
        term
        for predicate in (OWL.deprecated, TERM_STATUS.term_status, BRICK.deprecation)
        for term, value in graph.pairs(predicate)
        if says_deprecated(predicate, value)
    }


def _replacements(graph: Graph, resolver: "SuccessorResolver") -> Iterator[tuple[Term, Term]]:
    """Each replaced term with a successor, which may still be text."""
    yield from graph.pairs(*REPLACED_BY)
    for successor, replaced in graph.pairs(DCTERMS.replaces):
        if term := resolver.resolve(replaced):
            yield term, successor
    for term, note in graph.pairs(BRICK.deprecation):
        for successor in (*graph.objects(note, *REPLACED_BY), *_retyped_to(graph, note)):
            yield term, successor


def _retyped_to(graph: Graph, note: Term) -> Iterator[Term]:
    """Brick 1.3 names a successor only inside the SPARQL rule that retypes instances."""
    for shape in graph.objects(note, *_MITIGATION_RULE):
        for rule in graph.objects(shape, _SHACL.rule):
            for query in graph.objects(rule, _SHACL.construct):
                if match := _RETYPING.match(value_of(query)):
                    yield iri(match[1])


def _advice(graph: Graph, term: Term) -> str:
    holders = (term, *graph.objects(term, BRICK.deprecation))
    messages = (
        value_of(message)
        for holder in holders
        for message in graph.objects(holder, BRICK.deprecationMitigationMessage)
    )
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
