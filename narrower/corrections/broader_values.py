"""The broader values that are stated in place of a retracted one."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from narrower.corrections.statements import Statements
from narrower.possibilities.dimensions import is_value
from narrower.rdf.terms import Quad, Term, Triple
from narrower.schema.masks import Mask


def broader_values(
    statements: Statements,
    retracted: Triple,
    removed: Collection[Quad],
    added: Collection[Triple],
    *,
    keep_consequences: bool,
) -> Iterator[Triple]:
    """Yield the values that only the removed ones kept certain, and that were stated before them.

    With `keep_consequences` they need not have been. Of each branch, only the narrowest is given.
    """
    schema, subject = statements.rulebook.schema, retracted[0]
    concepts = schema.concepts
    lost: dict[Term, Mask] = defaultdict(int)
    for quad in removed:
        if quad[0] == subject and is_value(schema, quad[:3]):
            lost[quad[1]] |= concepts.above(concepts.bit(quad[2]))
    if not lost:
        return
    stated = {
        quad[:3] for quad in statements.at(subject, lost, outgoing=True) if quad not in removed
    }
    replaced = statements.replaced(subject)

    def under(predicate: Term, triples: Collection[Triple]) -> Mask:
        return concepts.mask(o for s, p, o in triples if (s, p) == (subject, predicate))

    for predicate, were in lost.items():
        coming = were & concepts.candidates & ~concepts.above(under(predicate, {*stated, *added}))
        coming &= ~concepts.below(concepts.bit(retracted[2]))
        earlier = under(predicate, replaced)
        lowest = concepts.lowest(coming if keep_consequences else coming & earlier)
        for concept in concepts.members(concepts.one_of_each(lowest, earlier)):
            yield subject, predicate, concept
