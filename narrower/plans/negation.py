"""The statements that say the opposite, or more, if their object gives way to a broader term.

"No anion transport" does not mean "no transport". So a replacement, which may be a broadening,
leaves a term alone under a complement, a disjointness, an upper bound or a definition.
"""

from collections import defaultdict

import numpy as np

from narrower.arrays import Numbers
from narrower.plans.rewrite import Rewrite
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT
from narrower.rdf.terms import is_blank
from narrower.rdf.vocabulary import OWL, RDF, RDFS

_NEGATING = (
    *(OWL.complementOf, OWL.datatypeComplementOf, OWL.disjointWith, OWL.propertyDisjointWith),
    *(OWL.differentFrom, OWL.members, OWL.distinctMembers, OWL.disjointUnionOf, OWL.hasKey),
    *(OWL.assertionProperty, OWL.targetIndividual, OWL.sourceIndividual, OWL.propertyChainAxiom),
    *(OWL.equivalentClass, OWL.equivalentProperty, OWL.inverseOf),
)
_NESTING = (
    *(RDF.first, RDF.rest, OWL.unionOf, OWL.intersectionOf, OWL.oneOf, OWL.onProperty),
    *(OWL.onClass, OWL.someValuesFrom, OWL.allValuesFrom, OWL.hasValue),
)
_UPPER_BOUNDS = (
    *(OWL.maxCardinality, OWL.maxQualifiedCardinality),
    *(OWL.cardinality, OWL.qualifiedCardinality),
)


def under_negation(rewrite: Rewrite, rows: Numbers) -> Numbers:
    """Those of these rows whose object stands under a negation, however deep."""
    negating, nesting = (rewrite.numbers(terms) for terms in (_NEGATING, _NESTING))
    rows = rows[np.isin(rewrite.quads[rows, PREDICATE], np.concatenate([negating, nesting]))]
    inner: dict[int, list[int]] = defaultdict(list)
    """For each row of an expression, the rows directly inside its object."""
    negated, seen, level = set[int](), set(rows.tolist()), rows
    while len(level):
        negated.update(level[np.isin(rewrite.quads[level, PREDICATE], negating)].tolist())
        level = level[np.isin(rewrite.quads[level, PREDICATE], nesting)]
        negated.update(_bounded(rewrite, level).tolist())
        by_node = defaultdict(list)
        for row, node in zip(level.tolist(), rewrite.quads[level, SUBJECT].tolist(), strict=True):
            if is_blank(rewrite.terms.texts[node]):
                by_node[node].append(row)
        outer = rewrite.rows(objects=np.array(list(by_node), np.int32))
        for row, node in zip(outer.tolist(), rewrite.quads[outer, OBJECT].tolist(), strict=True):
            inner[row] += by_node[node]
        level = np.array([row for row in outer.tolist() if row not in seen], np.int64)
        seen.update(level.tolist())
    waiting = list(negated)
    while waiting:
        more = set(inner[waiting.pop()]) - negated
        negated |= more
        waiting += more
    found: Numbers = rows[np.isin(rows, list(negated))]
    return found


def _bounded(rewrite: Rewrite, rows: Numbers) -> Numbers:
    """Those of these rows of expressions that limit something, or that are a condition."""
    nodes, predicates = rewrite.quads[rows, SUBJECT], rewrite.quads[rows, PREDICATE]
    conditions = rewrite.numbers([*_UPPER_BOUNDS, RDFS.subClassOf, *_NEGATING])
    limited = rewrite.column(SUBJECT, nodes, conditions)
    universal = rewrite.column(SUBJECT, nodes, rewrite.numbers([OWL.allValuesFrom]))
    on_property = np.isin(predicates, rewrite.numbers([OWL.onProperty]))
    found: Numbers = rows[np.isin(nodes, limited) | (on_property & np.isin(nodes, universal))]
    return found
