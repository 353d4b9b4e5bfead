"""Taking the decisions of a filled-in worksheet: all of them, or none."""

from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from django.db import transaction

from kbstore.caller import Caller
from kbstore.models import Changeset, KnowledgeBase
from kbstore.queries.data.worksheet_faults import WorksheetFaults
from kbstore.services.curating.decisions import decide
from kbstore.storage.snapshot import reading
from narrower.decisions.decision import Decision, DecisionConflict
from narrower.errors import BadInput, Conflict
from narrower.rdf.names import parse_term
from narrower.rdf.reading.sources import File, NamedFile
from narrower.rdf.terms import Term
from narrower.tables import read_decisions, read_table
from narrower.text import counted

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
    file: File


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
    return Worksheet([Decision.answering(r.triple, r.accept, r.place) for r in rows], file)


def read_filled(kb: KnowledgeBase, file: NamedFile) -> Worksheet:
    """An uploaded worksheet, which is refused if it decides nothing."""
    worksheet = read_worksheet(kb, file)
    if not worksheet.decisions:
        raise BadInput(f"{file.name} has no row with yes or no in its decision column.")
    return worksheet


def take(
    kb: KnowledgeBase,
    worksheet: Worksheet,
    caller: Caller,
    finish: Callable[[Taken], None] = lambda _: None,
) -> Taken:
    """Make a worksheet's decisions, or raise `RowsRefused` with the rows that stand in the way.

    `finish` runs in the transaction, also where the decisions make no changeset.
    """
    try:
        with transaction.atomic():
            changeset, pending = decide(kb, worksheet.decisions, caller)
            finish(taken := Taken(changeset, len(pending)))
    except DecisionConflict as conflict:
        caller.progress("Finding the rows that cannot be taken", 0.2)
        labels = _labels(kb, worksheet.file)
        with reading(kb) as store:
            faults = WorksheetFaults(store, labels)
            found = list(islice(faults.of(worksheet.decisions), _FAULTS_LISTED + 1))
            raise RowsRefused(found or [faults.of_conflict(conflict)]) from None
    return taken


def _labels(kb: KnowledgeBase, file: File) -> dict[Term, str]:
    """What the worksheet calls its records, as far as it can be told."""
    labels, columns = {}, {"subject": "instance", "object": "other end"}
    # A pipe cannot be read again.
    if not (isinstance(file, NamedFile) or Path(file).is_file()):
        return {}
    with suppress(BadInput):
        for row in read_table(file, required=[*columns], optional=[*columns.values()]).rows:
            for term, label in columns.items():
                if row[label]:
                    with suppress(BadInput):
                        labels[parse_term(row[term], kb.prefixes)] = row[label]
    return labels
