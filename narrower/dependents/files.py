"""Reading a file of shapes or a query, for the terms that it names."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from narrower.checks.dependents import DependentKind
from narrower.errors import BadInput
from narrower.rdf.dataset import Dataset
from narrower.rdf.graph import Graph
from narrower.rdf.mentions import Mention, Role, is_sparql, line_of, mentions
from narrower.rdf.reading import DEFAULT_BASE, File
from narrower.rdf.source_text import FileContent, SourceText
from narrower.rdf.terms import Term, datatype_of, iri, is_iri, is_literal, value_of
from narrower.rdf.vocabulary import OWL, RDFS, SH

QUERY_PREDICATES = (SH.select, SH.ask)
_TARGETS = (SH.targetClass, SH.targetSubjectsOf, SH.targetObjectsOf)
_NOT_FOLLOWED = {
    OWL.imports: "its imports are not fetched. Give their files too, if they hold shapes",
    SH.rule: "its rules are not run",
    SH.jsFunctionName: "its JavaScript is not run",
}


@dataclass(frozen=True)
class Dependent:
    kind: DependentKind
    name: str
    terms: Mapping[Term, list[int]]
    """Each term that it names, with the lines where it does, if those are known."""
    notes: tuple[str, ...] = ()
    shapes: Dataset = field(default_factory=lambda: Dataset.of([]))
    targets: frozenset[Term] = frozenset()
    """The terms by which its shapes find their instances."""


def read_dependent(
    kind: DependentKind,
    file: FileContent,
    base: str | None = None,
    contexts: Mapping[str, File] | None = None,
) -> Dependent:
    """Read a file of shapes or a query, or raise `BadInput` if it is broken.

    Only `verify` tells whether shapes are well formed.
    """
    text = SourceText(file, base)
    if kind is DependentKind.QUERY:
        return _query(text)
    if text.is_sparql:
        raise BadInput(f"{file.name} is a SPARQL query, and not a file of shapes.")
    return _shapes(text, file.statements(base, contexts))


def declared_prefixes(shapes: Graph) -> dict[str, str]:
    """The prefixes that the shapes declare for their queries."""
    return {
        value_of(prefix): value_of(namespace)
        for node, prefix in shapes.pairs(SH.prefix)
        for namespace in shapes.objects(node, SH.namespace)
    }


def named_in_query(query: Term, declared: Mapping[str, str], name: str) -> Iterator[Mention]:
    """The IRIs in the text of a SHACL-SPARQL constraint."""
    text = value_of(query)
    if not is_sparql(text):
        raise BadInput(f"{name}: a shape has {text.strip()[:60]!r} in place of a SPARQL query.")
    for mention in mentions(text, f"{name}, in a shape's query", DEFAULT_BASE):
        if mention.term:
            yield mention
        elif mention.prefix is not None and mention.prefix in declared:
            local = text[mention.start : mention.end].partition(":")[2].replace("\\", "")
            yield mention._replace(term=iri(declared[mention.prefix] + local))


def _query(text: SourceText) -> Dependent:
    from narrower.dependents.sparql import check_grammar

    if not text.is_sparql:
        raise BadInput(
            f"{text.name} is not a SPARQL query or update: after its prefixes, it must begin with "
            "a word such as SELECT, CONSTRUCT or INSERT."
        )
    found = list(text.mentions())
    check_grammar(text.text, text.name)
    notes = (
        f"{text.name}: the prefix {prefix}: is not declared, so its terms were not looked at."
        for prefix in dict.fromkeys(mention.prefix for mention in found if not mention.term)
    )
    return Dependent(DependentKind.QUERY, text.name, _lines(text, found), tuple(notes))


def _shapes(text: SourceText, shapes: Dataset) -> Dependent:
    graph = Graph(shapes.triples())
    named = {datatype_of(t) if is_literal(t) else t for triple in graph.triples for t in triple}
    if not any(term.startswith(f"<{SH}") for term in named):
        raise BadInput(f"{text.name} holds no SHACL shapes.")
    lines = {} if text.why_unreadable else _lines(text, list(text.mentions()))
    declared = {**shapes.prefixes, **declared_prefixes(graph)}
    in_queries = {
        (value_of(query)[mention.start : mention.end], mention.term)
        for _, query in graph.pairs(*QUERY_PREDICATES)
        for mention in named_in_query(query, declared, text.name)
    }
    for written, term in in_queries:
        named.add(term)
        places = re.finditer(rf"(?<![\w-]){re.escape(written)}(?![\w-])", text.text)
        found = (line_of(text.text, place.start()) for place in places)
        lines[term] = sorted({*lines.get(term, ()), *found})
    notes = (f"{text.name}: {why}." for term, why in _NOT_FOLLOWED.items() if term in named)
    targets = {term for _, term in graph.pairs(*_TARGETS)}
    targets |= graph.typed(SH.NodeShape) & graph.typed(RDFS.Class, OWL.Class)
    return Dependent(
        DependentKind.SHAPES,
        text.name,
        {term: lines.get(term, []) for term in named if is_iri(term)},
        (*shapes.warnings, *notes),
        shapes,
        frozenset(targets),
    )


def _lines(text: SourceText, found: list[Mention]) -> dict[Term, list[int]]:
    lines: dict[Term, list[int]] = defaultdict(list)
    position, line = 0, 1
    for mention in found:
        line, position = line_of(text.text, mention.start, position, line), mention.start
        if mention.term and mention.role is not Role.GRAPH and line not in lines[mention.term][-1:]:
            lines[mention.term].append(line)
    return dict(lines)
