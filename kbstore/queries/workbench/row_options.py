"""All that one instance or pair may be, for a curator who gives a row another option."""

from typing import NamedTuple

import numpy as np

from kbstore.queries.names import Name, Namer
from kbstore.queries.numbers import terms_numbered
from kbstore.queries.workbench.evidence import score
from kbstore.queries.workbench.selections import Row, Selection
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers
from narrower.possibilities.kinds import Kind, of_kind
from narrower.ranking import Case, Scored
from narrower.rdf.terms import Term
from narrower.schema.search import Search


class RowOption(NamedTuple):
    name: Name
    numbers: Numbers
    """Those of its triple's terms."""
    suggestion: Scored
    in_place_of: Numbers | None
    """The triple of the row's own option, unless this one implies it."""


def row_options(
    store: Snapshot, selection: Selection, row: Row, text: str, most: int
) -> tuple[list[RowOption], int]:
    """The row's best refinements that go by this name, and how many there are in all.

    Without a search, they are those of the selection's question, if it has one.
    """
    dimension, schema, base = selection.dimension, store.schema, store.kb.base
    numbers = row[: 1 + dimension.of_pairs]
    terms = terms_numbered(store, numbers)
    nodes = tuple(terms.get(number, "") for number in numbers)
    batch = store.batch([dimension.triple(nodes, selection.term or selection.stated)])
    if not all(node in batch.instances for node in nodes):
        return [], 0
    vocabulary, search = dimension.vocabulary(schema), Search(text)
    certain, possible = dimension.certain_and_possible(schema, dimension.profile(batch, nodes))
    refinements = wanted = of_kind(Kind.REFINEMENT, possible, certain, vocabulary)
    if search:
        members, glossary = vocabulary.members(refinements), store.glossary
        wanted = vocabulary.mask(term for term in members if search.finds(term, glossary))
    elif selection.stated:
        wanted &= vocabulary.refining(vocabulary.bit(selection.stated))
    wanted = vocabulary.one_of_each(wanted, 0)
    if not wanted:
        return [], 0
    [scored] = score(store, [Case(dimension, nodes, certain, refinements)], top=None)
    best = [each for each in scored if vocabulary.bit(each.term) & wanted]
    if search:
        best.sort(key=lambda each: not search.equals(store.glossary.label(each.term)))
    ids, namer = np.array([row]) + base, Namer(store)

    def triple(term: Term) -> Numbers:
        found: Numbers = dimension.rows(ids, store.term_id(term), store.term_id)[0] - base
        return found

    own = vocabulary.bit(selection.term) & possible
    rivals = own and wanted & ~vocabulary.below(own)
    return [
        RowOption(
            namer.name(each.term),
            triple(each.term),
            each,
            triple(selection.term) if vocabulary.bit(each.term) & rivals else None,
        )
        for each in best[:most]
    ], len(best)
