"""The retired terms that the data still uses."""

from typing import NamedTuple

from kbstore.storage.derived import retired
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.terms import Term


class RetiredTerm(NamedTuple):
    term: Term
    statements: int
    is_deprecated: bool
    """If not, a version dropped it."""
    successors: list[Term]
    """Those that the ontology names, and those that a plan has asked curators about."""


def retired_in_use(store: Snapshot) -> list[RetiredTerm]:
    """The retired terms that the data uses, with their successors, the most used first."""
    axioms, uses = store.schema.axioms, retired.by_term(store)
    asks, glossary = axioms.asks, store.glossary

    def successors(term: Term) -> list[Term]:
        return sorted({*glossary[term].replaced_by, *glossary[term].consider, *asks.get(term, ())})

    return [
        RetiredTerm(term, uses[term], term in axioms.deprecated, successors(term))
        for term in sorted(uses, key=lambda term: (-uses[term], term))
    ]
