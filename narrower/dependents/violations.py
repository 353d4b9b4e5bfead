"""The SHACL violations that an upgrade brings: those after it that were not there before.

The data is validated together with its ontology, so that `sh:class` sees the hierarchy.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from narrower.checks.dependents import Violation
from narrower.dependents.files import QUERY_PREDICATES, Dependent, declared_prefixes, named_in_query
from narrower.dependents.names import named_holder
from narrower.dependents.shacl import Result, Validation, prefixes_of, shapes_of, validate
from narrower.plans.routes import Routes
from narrower.possibilities.contents import Contents
from narrower.progress import Progress
from narrower.rdf.dataset import Dataset
from narrower.rdf.graph import Graph
from narrower.rdf.indexed import IndexedData
from narrower.rdf.terms import (
    Term,
    Triple,
    datatype_of,
    is_blank,
    is_iri,
    is_literal,
    literal,
    local_name,
    value_of,
)
from narrower.rdf.vocabulary import RDF, RDFS, SH

_EXAMPLES = 10
_LONGEST_MESSAGE = 300
_READING_ANYTHING = (SH.closed, *QUERY_PREDICATES)


def new_violations(
    files: Sequence[Dependent],
    before: Contents,
    after: Contents,
    routes: Routes,
    progress: Progress,
) -> tuple[Violation, ...]:
    """The violations that there are after an upgrade and not before it, the largest first.

    It raises `BadInput` if the shapes cannot be used.
    """
    sources = shapes_of(files)
    shapes = Graph(sources)
    prefixes = {**after.ontology.prefixes, **after.data.prefixes}
    prefixes |= prefixes_of(files)
    earlier_shapes = _in_old_names(shapes, prefixes | declared_prefixes(shapes), before, routes)
    (was, _), (now, records) = _seen_by(earlier_shapes, before), _seen_by(sources, after)
    validations = [Validation(earlier_shapes, was, prefixes), Validation(sources, now, prefixes)]
    earlier, later = validate(validations, files, progress)

    known = {_identity(result, routes.end) for result in earlier}
    ontology_only = {term for triple in now for term in triple} - records
    groups: dict[tuple[Term, ...], list[Result]] = defaultdict(list)
    for result in later:
        if _identity(result, routes.end) not in known and result.focus not in ontology_only:
            path = result.path if is_iri(result.path) else ""
            groups[result.shape, path, result.component, result.constraint].append(result)
    holders = {o: s for s, _, o in shapes.triples if is_blank(o)}
    file_of = {subject: name for (subject, _, _), name in sources.items()}
    found = (
        _violation(file_of[shape], named_holder(shape, holders), path, results)
        for (shape, path, *_), results in groups.items()
    )
    return tuple(sorted(found, key=lambda each: (-each.instances, each.describe(str, {}))))


def _seen_by(shapes: Collection[Triple], contents: Contents) -> tuple[set[Triple], set[Term]]:
    """The triples that these shapes can see, and the terms of those that are the data's.

    Only a closed shape or a query can read a property that the shapes do not name.
    """
    named = {term for triple in shapes for term in triple} | {RDF.type, RDFS.subClassOf}

    def seen(data: IndexedData) -> set[Triple]:
        is_all = not named.isdisjoint(_READING_ANYTHING)
        rows = data.match(predicates=None if is_all else data.numbers(filter(is_iri, named)))
        return Dataset(data.terms, rows).triples()

    triples = seen(contents.data)
    records = {term for triple in triples for term in triple}
    triples.update((_apart(s), p, _apart(o)) for s, p, o in seen(contents.ontology.dataset))
    return triples, records


def _in_old_names(
    shapes: Graph, prefixes: Mapping[str, str], before: Contents, routes: Routes
) -> Collection[Triple]:
    """The shapes with the names that their terms had before the plan.

    Shapes that follow the plan already would otherwise find no old violation, or only those.
    """
    sources = defaultdict(list)
    for old in routes.moves:
        sources[routes.end(old)].append(old)
    schema = before.schema
    old_names = {
        new: olds[0]
        for new, olds in sources.items()
        if len(olds) == 1 and not (schema.defines(new) or new in schema.individuals)
    }

    def name(term: Term) -> Term:
        return old_names.get(term, term)

    def in_query(query: Term) -> Term:
        text = value_of(query)
        for mention in reversed(list(named_in_query(query, prefixes, ""))):
            if mention.term in old_names:
                text = f"{text[: mention.start]}{name(mention.term)}{text[mention.end :]}"
        return literal(text)

    return {
        (name(s), p, in_query(o) if p in QUERY_PREDICATES else _moved(o, name))
        for s, p, o in shapes.triples
    }


def _identity(result: Result, name: Callable[[Term], Term]) -> tuple[Term, ...]:
    path = result.path if is_iri(result.path) else ""
    parts = result.focus, result.shape, result.component, result.constraint, path, result.value
    return tuple(_moved(part, name) for part in parts)


def _moved(term: Term, name: Callable[[Term], Term]) -> Term:
    if is_literal(term) and term.endswith(">"):
        return term.removesuffix(datatype := datatype_of(term)) + name(datatype)
    return name(term)


def _violation(source: str, shape: Term, path: Term, results: Iterable[Result]) -> Violation:
    ordered = sorted(results, key=lambda result: (is_blank(result.focus), result))
    first, records = ordered[0], list(dict.fromkeys(result.focus for result in ordered))
    constraint = local_name(first.component).removesuffix("ConstraintComponent")
    if first.component.startswith(f"<{SH}"):
        constraint = (
            "sh:sparql" if constraint == "SPARQL" else f"sh:{constraint[0].lower()}{constraint[1:]}"
        )
    message = " ".join(first.message.split())
    if len(message) > _LONGEST_MESSAGE:
        message = f"{message[:_LONGEST_MESSAGE]}…"
    severity = local_name(first.severity).lower()
    return Violation(
        source, shape, path, constraint, severity, message, len(records), tuple(records[:_EXAMPLES])
    )


def _apart(term: Term) -> Term:
    return f"{term}.ontology" if is_blank(term) else term
