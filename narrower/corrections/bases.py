"""What the ends of a few removed and added statements rest on afterwards."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from narrower.corrections.statements import Statements
from narrower.possibilities.census import sort_of
from narrower.possibilities.profiles import Basis, Sort
from narrower.rdf.terms import Quad, Term, Triple, is_literal
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask

_ByEnd = dict[tuple[Term, bool], set[Quad]]
"""By node, and by whether it is the subject."""


def bases_after(
    statements: Statements, removed: Collection[Quad], added: Collection[Triple]
) -> dict[Term, Basis | None]:
    """None for what is then no instance. All that is `removed` must be stated."""
    schema = statements.rulebook.schema
    gone, new = _by_end(removed), _by_end((*triple, "") for triple in added)
    nodes = {node for node, _ in (*gone, *new)}
    before = statements.profiles(nodes)

    def remains(node: Term, predicates: Collection[Term] | None, outgoing: bool) -> bool:
        """One more than is removed is enough to tell, however many a hub has."""
        leaving = gone[node, outgoing]
        found = statements.at(node, predicates, outgoing=outgoing, limit=len(leaving) + 1)
        return not leaving.issuperset(found)

    def properties(node: Term, was: Mask, outgoing: bool) -> Mask:
        leaving = {quad[1] for quad in gone[node, outgoing]} - {RDF.type}
        lost = schema.properties.mask(p for p in leaving if not remains(node, [p], outgoing))
        return was & ~lost | schema.properties.mask(quad[1] for quad in new[node, outgoing])

    def types(node: Term, was: Basis) -> Mask:
        kept = was.types if was.sort is Sort.RESOURCE else 0
        if any(quad[1] == RDF.type for quad in gone[node, True]):
            left = set(statements.at(node, [RDF.type], outgoing=True)) - gone[node, True]
            kept = schema.classes.mask(quad[2] for quad in left)
        return kept | schema.classes.mask(q[2] for q in new[node, True] if q[1] == RDF.type)

    def has_any(node: Term, outgoing: bool) -> bool:
        return bool(new[node, outgoing]) or (node in before and remains(node, None, outgoing))

    def basis(node: Term) -> Basis | None:
        if is_literal(node):
            return Basis(Sort.LITERAL) if has_any(node, False) else None
        was = before[node].basis if node in before else Basis()
        classes, subject_of = types(node, was), properties(node, was.subject_of, True)
        object_of = properties(node, was.object_of, False)
        described = bool(classes or subject_of) or has_any(node, True)
        sort = sort_of(node, schema, described=described)
        if sort is None or not (described or object_of or has_any(node, False)):
            return None
        if sort is Sort.INDIVIDUAL:
            classes = schema.individuals[node]
        return Basis(sort, classes, subject_of, object_of)

    return {node: basis(node) for node in nodes}


def _by_end(quads: Iterable[Quad]) -> _ByEnd:
    ends: _ByEnd = defaultdict(set)
    for quad in quads:
        ends[quad[0], True].add(quad)
        if quad[1] != RDF.type:
            ends[quad[2], False].add(quad)
    return ends
