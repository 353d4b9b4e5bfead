"""Comparing a candidate version with the current one, once, for all the pages of its review."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from narrower.change_report import ChangeReport
from narrower.changes import diff
from narrower.plain import Plain
from narrower.plans import Proposal
from narrower.plans.versions import Roles
from narrower.possibilities.state import State
from narrower.rdf.names import shorten
from narrower.rdf.vocabulary import is_built_in
from narrower.review.bearing import Bearing, counted_twice
from narrower.review.cards import Card, Cards, labeller
from narrower.review.outline import Node, outline
from narrower.schema.ontology import Ontology, Usage
from narrower.term_uses import uses_of


@dataclass(frozen=True)
class Review(Plain):
    changes: ChangeReport
    classes: tuple[Node, ...]
    properties: tuple[Node, ...]
    proposal: Proposal
    terms: tuple[Card, ...]
    prefixes: Mapping[str, str]
    definitions: str
    """Those by which its complex changes were found."""
    missing_imports: tuple[str, ...] = ()

    @cached_property
    def cards(self) -> Cards:
        return Cards(self.terms, self.prefixes)


def review(
    state: State,
    ontology: Ontology,
    proposal: Proposal,
    definitions: str,
    prefixes: Mapping[str, str],
) -> Review:
    changes = diff(state.ontology.dataset, ontology.dataset)
    name_of = labeller([ontology.graph, state.ontology.graph], prefixes)
    old, new = state.ontology.schema(Usage()), ontology.schema(Usage())
    terms = {case.term for case in proposal.cases}.union(
        *((*s.classes.terms, *s.properties.terms, *s.individuals) for s in (state.schema, new))
    )
    uses = uses_of(state.data, (term for term in terms if not is_built_in(term)))
    statements = {term: use.statements for term, use in uses.items()}
    twice = counted_twice(state.data, statements)
    bearing = Bearing(state.schema, statements, changes.new_names, twice)
    before, after = Roles(state.schema.axioms), Roles(ontology.axioms)
    return Review(
        ChangeReport.of(changes, definitions, name_of, prefixes=prefixes, weigh=bearing.statements),
        outline(old.classes, new.classes, changes.new_names),
        outline(old.properties, new.properties, changes.new_names),
        proposal,
        tuple(
            Card(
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
