"""Comparing a candidate version with the current one, once, for all the pages of its review."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from narrower.changes import diff_ontologies
from narrower.changes.report import ChangeReport
from narrower.collector import collector_paused
from narrower.plans import Proposal
from narrower.plans.review.impact import Impact
from narrower.plans.review.outline import Node, outline
from narrower.plans.review.term_index import IndexedTerm, TermIndex, labeller
from narrower.plans.uses import Uses
from narrower.plans.versions import Roles
from narrower.possibilities.contents import Contents
from narrower.rdf.names import shorten
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import is_built_in
from narrower.schema.axioms import Axioms
from narrower.schema.ontology import Ontology, Usage
from narrower.serializing import Serializable

# A review is stored whole and read by each of its pages, so it must not grow with a thesaurus.
_MOST_LISTED = 10_000
"""Of the changes of one kind, those that bear on the most statements."""
_MOST_DRAWN = 20_000
_MOST_CONCEPTS_INDEXED = 50_000
"""Of a larger thesaurus, only the concepts that the review names can be found by their labels."""


@dataclass(frozen=True)
class Review(Serializable):
    """All that an admin reads of a new version: its changes, hierarchies and proposed plan."""

    changes: ChangeReport
    classes: tuple[Node, ...]
    properties: tuple[Node, ...]
    proposal: Proposal
    terms: tuple[IndexedTerm, ...]
    prefixes: Mapping[str, str]
    definitions: str
    """Those by which its complex changes were found."""
    missing_imports: tuple[str, ...] = ()
    concepts: tuple[Node, ...] = ()

    @cached_property
    def term_index(self) -> TermIndex:
        return TermIndex(self.terms, self.prefixes)


@collector_paused()
def review(
    contents: Contents,
    ontology: Ontology,
    proposal: Proposal,
    definitions: str,
    prefixes: Mapping[str, str],
) -> Review:
    changes = diff_ontologies(contents.ontology, ontology)
    name_of = labeller([ontology.graph, contents.ontology.graph], prefixes)
    schema, old, new = contents.schema, contents.ontology.schema(Usage()), ontology.schema(Usage())
    names, thesauri = changes.new_names, old.axioms.concepts | new.axioms.concepts
    changed = _with_another_place(old.axioms, new.axioms) & thesauri
    stubs = {change.term() for change in changes.found.get("Deprecate_Term", ())}
    concepts = (
        outline(old.concepts, new.concepts, names, changed, _MOST_DRAWN, stubs) if changed else ()
    )
    terms = {case.term for case in proposal.cases}.union(
        *((*s.classes.terms, *s.properties.terms, *s.individuals) for s in (schema, new))
    )
    uses = Uses(contents.data, schema.axioms, ontology.axioms)
    statements = uses.counts(term for term in terms if not is_built_in(term))
    impact = Impact(contents, new, statements, names)
    if len(thesauri) > _MOST_CONCEPTS_INDEXED:
        terms -= thesauri.difference(_named_in(proposal, concepts))
    before, after = Roles(schema.axioms), Roles(ontology.axioms)
    return Review(
        ChangeReport.of(
            changes,
            definitions,
            name_of,
            prefixes=prefixes,
            weigh=impact.statements,
            count_records=impact.records,
            most=_MOST_LISTED,
        ),
        outline(old.classes, new.classes, names),
        outline(old.properties, new.properties, names),
        proposal,
        tuple(
            IndexedTerm(
                term,
                name_of(term),
                shorten(term, prefixes),
                tuple(sorted(before[term])),
                tuple(sorted(after[term])),
                statements.get(term, 0),
                impact.carrying([term]),
            )
            for term in sorted(terms)
        ),
        prefixes,
        definitions,
        tuple(ontology.missing_imports),
        concepts,
    )


def _with_another_place(old: Axioms, new: Axioms) -> frozenset[Term]:
    moved = (narrower for narrower, _ in old.broader ^ new.broader)
    return (old.concepts ^ new.concepts).union(moved, old.deprecated ^ new.deprecated)


def _named_in(proposal: Proposal, nodes: Iterable[Node]) -> Iterator[Term]:
    for node in nodes:
        yield from (node.term, node.was, *node.old_parents, *node.other_parents)
    for case in proposal.cases:
        yield from (case.term, *case.chain, *case.ancestors, *(s.new for s in case.suggestions))
    yield from (step.new for step in proposal.plan.steps)
