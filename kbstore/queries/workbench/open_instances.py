"""The instances that still have refinements, in order and by their numbers."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from django.contrib.auth.models import User

from kbstore.queries.listing import ranked, records
from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench import queue
from kbstore.queries.workbench.selections import Selection, matching
from kbstore.queries.workbench.summaries import InstanceSummary, summaries
from kbstore.storage.ids import id_of, number_of
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.claims import term_of
from narrower.ranking import Suggestion

_ROWS_READ = 500


class OpenInstances:
    """The instances of a selection or, without one, all that the words of `text` find.

    Its methods read the rows as they are when called, so it can be used after a decision.
    """

    def __init__(self, store: Snapshot, user: User, selection: Selection | None, text: str) -> None:
        self._kb = store.kb
        self._sources = (
            [matching(store, selection)] if selection else queue.open_instances(store, text)
        )
        self._asked = queue.still_asked(store, user, selection)

    def after(self, number: int, *, only_asked: bool = False) -> Iterator[int]:
        """The numbers above this one. `only_asked` keeps those of which `still_asks` is true."""
        conditions = self._asked if only_asked else ()
        ids = queue.subjects_after(self._sources, id_of(self._kb, number), *conditions)
        return (number_of(self._kb, id_) for id_ in ids)

    def still_asks(self, number: int) -> bool:
        """Whether the instance is open, has no flag, and is not answered by the user's votes."""
        id_ = id_of(self._kb, number)
        return any(rows.filter(*self._asked, s=id_).exists() for rows in self._sources)


class OpenInstance(NamedTuple):
    summary: InstanceSummary
    size: int
    """How many refinements it has."""
    best: Suggestion
    term: Name
    """The class or property that `best` suggests."""


def page_after(
    store: Snapshot, text: str, number: int, most: int
) -> tuple[list[OpenInstance], int | None]:
    """Up to `most` instances above the number, and the number that the next page comes after."""
    sources, after = queue.open_instances(store, text), id_of(store.kb, number)
    ids = [*islice(queue.subjects_after(sources, after, at_once=_ROWS_READ), most + 1)]
    shown, namer = ids[:most], Namer(store)
    choices = [queue.choices_of(store, r) for r in records(store, shown, refining=True)]
    best = ranked(store, [lists[0] for lists in choices if lists], top=1)
    firsts = {first.subject: first for [first] in best}
    known = summaries(store, shown, most=0)
    rows = []
    for id_, lists in zip(shown, choices, strict=True):
        if lists:
            first = firsts[known[id_].name.term]
            term = namer.name(term_of(store.schema, first.triple))
            rows.append(OpenInstance(known[id_], sum(map(len, lists)), first, term))
    return rows, number_of(store.kb, shown[-1]) if len(ids) > most else None
