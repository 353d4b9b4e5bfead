"""The table of one question: its rows, with all that is shown beside each."""

from dataclasses import replace
from typing import NamedTuple

from kbstore.models import Flag
from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench import groups
from kbstore.queries.workbench.selections import Row, Selection, decidable
from kbstore.queries.workbench.summaries import InstanceSummary, summaries
from kbstore.storage.ids import number_of
from kbstore.storage.snapshot import Snapshot
from narrower.decisions.voting import Ballot
from narrower.possibilities.claims import term_of
from narrower.ranking import Suggestion
from narrower.rdf.terms import Term


class TableRow(NamedTuple):
    numbers: Row
    summary: InstanceSummary
    other: Name | None
    """The other end, if the question is about a property."""
    suggestion: Suggestion | None
    flag: Flag | None
    votes: list[tuple[Ballot, str]]
    """The votes that the viewer may see, each with the label of its term."""


def table_rows(store: Snapshot, selection: Selection, span: range, voter: str) -> list[TableRow]:
    """The rows at these positions of the table, as `voter` may see them."""
    ids = list(groups.ordered(store, selection)[span.start : span.stop])
    subjects = [subject for subject, _ in ids]
    known = summaries(store, subjects, about=[selection.term])
    others = Namer(store).by_id(other for _, other in ids if number_of(store.kb, other))
    flags = Flag.objects.in_bulk(subjects)
    votes = groups.votes_on(store, selection, ids, voter)
    return [
        TableRow(
            _numbers(store, selection, subject, other),
            known[subject],
            others.get(other),
            suggestion,
            flags.get(subject),
            [
                (vote, store.glossary.label(term_of(store.schema, vote.triple)))
                for vote in its_votes
            ],
        )
        for (subject, other), suggestion, its_votes in zip(
            ids, groups.evidence(store, selection, ids), votes, strict=True
        )
    ]


def still_open(store: Snapshot, selection: Selection, rows: tuple[Row, ...]) -> tuple[Row, ...]:
    """Those of the rows that a decision on the selection would take."""
    if not rows:
        return ()
    ids = decidable(store, replace(selection, only=rows)).values_list("s", "o")
    return tuple(sorted(_numbers(store, selection, subject, other) for subject, other in ids))


def first_ends(store: Snapshot, selection: Selection, most: int) -> list[tuple[Term, Term | None]]:
    """The subject and any other end of the first rows that a decision would take."""
    ids = list(decidable(store, selection).order_by("s", "o").values_list("s", "o")[:most])
    texts = store.terms.texts(id_ for row in ids for id_ in row)
    return [(texts[subject], texts[other] or None) for subject, other in ids]


def _numbers(store: Snapshot, selection: Selection, subject: int, other: int) -> Row:
    return number_of(store.kb, subject), number_of(store.kb, other) if selection.of_links else 0
