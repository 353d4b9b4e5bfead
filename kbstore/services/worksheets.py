"""Taking the decisions of a filled-in worksheet: all of them, or none."""

from itertools import islice
from typing import NamedTuple

from kbstore.caller import Caller
from kbstore.models import Changeset, KnowledgeBase
from kbstore.queries.data.worksheet_faults import WorksheetFaults
from kbstore.services.votes import answer
from kbstore.storage.reading import reading
from narrower.errors import BadInput, Conflict
from narrower.possibilities.desk import Decision, DecisionConflict
from narrower.rdf.reading.sources import File, NamedFile
from narrower.rdf.terms import Term
from narrower.tables import read_decisions
from narrower.wording import counted

_FAULTS_LISTED = 50


class RowsRefused(Conflict):
    """Some rows cannot be taken. `faults` has a sentence for each, up to a limit."""

    def __init__(self, faults: list[str]) -> None:
        self.faults = faults[:_FAULTS_LISTED]
        rows = counted(len(faults), "row")
        if len(faults) > _FAULTS_LISTED:
            rows = f"More than {_FAULTS_LISTED} rows"
        self.headline = f"{rows} cannot be taken, so nothing was decided."
        super().__init__("\n".join([self.headline, *self.faults]))


class Worksheet(NamedTuple):
    decisions: list[Decision]
    labels: dict[Term, str]
    """What its rows call their records."""


class Taken(NamedTuple):
    changeset: Changeset | None
    votes: int
    """How many of its decisions are votes that wait for others'."""

    @property
    def summary(self) -> str:
        sentences = []
        if self.changeset:
            sentences.append(f"{self.changeset.summary} (changeset {self.changeset.number}).")
        if self.votes:
            sentences.append(f"Recorded {counted(self.votes, 'vote')}, waiting for others'.")
        return " ".join(sentences) or "Nothing changed: all of that holds already."


def read_worksheet(kb: KnowledgeBase, file: File) -> Worksheet:
    rows = read_decisions(file, kb.prefixes)
    labels = {row.triple[0]: row.instance for row in rows if row.instance}
    labels |= {row.triple[2]: row.other_end for row in rows if row.other_end}
    return Worksheet([Decision.answering(r.triple, r.accept, r.place) for r in rows], labels)


def read_filled(kb: KnowledgeBase, file: NamedFile) -> Worksheet:
    """An uploaded worksheet, which is refused if it decides nothing."""
    worksheet = read_worksheet(kb, file)
    if not worksheet.decisions:
        raise BadInput(f"{file.name} has no row with yes or no in its decision column.")
    return worksheet


def take(kb: KnowledgeBase, worksheet: Worksheet, caller: Caller) -> Taken:
    try:
        changeset, pending = answer(kb, worksheet.decisions, caller)
    except DecisionConflict as conflict:
        caller.progress("Finding the rows that cannot be taken", 0.5)
        with reading(kb) as store:
            faults = WorksheetFaults(store, worksheet.labels)
            found = list(islice(faults.of(worksheet.decisions), _FAULTS_LISTED + 1))
            raise RowsRefused(found or [faults.of_conflict(conflict)]) from None
    return Taken(changeset, len(pending))
