"""Comparing a candidate version with the current one, once, for all the pages of its review."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from narrower.changes import diff_ontologies
from narrower.changes.report import ChangeReport
from narrower.checks.term_uses import use_counts
from narrower.collector import collector_paused
from narrower.plans import Proposal
from narrower.plans.review.impact import Impact, counted_twice
from narrower.plans.review.outline import Node, outline
from narrower.plans.review.term_index import IndexedTerm, TermIndex, labeller
from narrower.plans.versions import Roles
from narrower.possibilities.contents import Contents
from narrower.rdf.names import shorten
from narrower.rdf.vocabulary import is_built_in
from narrower.schema.ontology import Ontology, Usage
from narrower.serializing import Serializable


@dataclass(frozen=True)
class Review(Serializable):
    changes: ChangeReport
    classes: tuple[Node, ...]
    properties: tuple[Node, ...]
    proposal: Proposal
    terms: tuple[IndexedTerm, ...]
    prefixes: Mapping[str, str]
    definitions: str
    """Those by which its complex changes were found."""
    missing_imports: tuple[str, ...] = ()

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
    old, new = contents.ontology.schema(Usage()), ontology.schema(Usage())
    terms = {case.term for case in proposal.cases}.union(
        *((*s.classes.terms, *s.properties.terms, *s.individuals) for s in (contents.schema, new))
    )
    statements = use_counts(contents.data, (term for term in terms if not is_built_in(term)))
    twice = counted_twice(contents.data, statements)
    impact = Impact(contents.schema, statements, changes.new_names, twice)
    before, after = Roles(contents.schema.axioms), Roles(ontology.axioms)
    return Review(
        ChangeReport.of(changes, definitions, name_of, prefixes=prefixes, weigh=impact.statements),
        outline(old.classes, new.classes, changes.new_names),
        outline(old.properties, new.properties, changes.new_names),
        proposal,
        tuple(
            IndexedTerm(
                term,
                name_of(term),
                shorten(term, prefixes),
                tuple(sorted(before[term])),
                tuple(sorted(after[term])),
                statements.get(term, 0),
            )
            for term in sorted(terms)
        ),
        prefixes,
        definitions,
        tuple(ontology.missing_imports),
    )
