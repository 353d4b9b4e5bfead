"""The instances that still have refinements, in order and by their numbers."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from django.contrib.auth.models import User

from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench import queue
from kbstore.queries.workbench.evidence import score
from kbstore.queries.workbench.option_lists import OptionList, has_near_options, own_lists
from kbstore.queries.workbench.selections import Selection, matching
from kbstore.queries.workbench.summaries import InstanceSummary, summaries
from kbstore.storage.ids import id_of, number_of
from kbstore.storage.snapshot import Snapshot, reading
from narrower.ranking import Scored

_ROWS_READ = 500
_LISTS_SCORED = 6
_LOOK_AHEAD = (2, 10, 60)


class OpenInstances:
    """The instances of a selection or, without one, all that the words of `text` find.

    Its methods read the rows as they are when called, so it can be used after a decision.
    """

    def __init__(self, store: Snapshot, user: User, selection: Selection | None, text: str) -> None:
        self._kb, self._is_in_question = store.kb, selection is not None
        self._sources = (
            [matching(store, selection)] if selection else queue.open_instances(store, text)
        )
        self._asked = queue.still_asked(store, user, selection)

    def after(self, number: int, *, only_asked: bool = False) -> Iterator[int]:
        """The numbers above this one. `only_asked` keeps those of which `still_asks` is true.

        Outside a question, those with only long shots give way to the next few that have more.
        """
        conditions = self._asked if only_asked else ()
        ids = queue.subjects_after(self._sources, id_of(self._kb, number), *conditions)
        ordered = ids if self._is_in_question else self._long_shots_last(ids)
        return (number_of(self._kb, id_) for id_ in ordered)

    def _long_shots_last(self, ids: Iterator[int]) -> Iterator[int]:
        passed_over = []
        for size in _LOOK_AHEAD:
            if not (some := list(islice(ids, size))):
                break
            with reading(self._kb) as store:
                lists = own_lists(store, some)
            near = [id_ for id_ in some if has_near_options(lists.get(id_, ()))]
            passed_over += [id_ for id_ in some if id_ not in near]
            yield from near
        yield from chain(passed_over, ids)

    def still_asks(self, number: int) -> bool:
        """Whether the instance is open, has no flag, and is not answered by the user's votes."""
        id_ = id_of(self._kb, number)
        return any(rows.filter(*self._asked, s=id_).exists() for rows in self._sources)


class OpenInstance(NamedTuple):
    summary: InstanceSummary
    size: int
    """How many refinements it has."""
    best: Scored
    term: Name
    """The term that `best` suggests."""


def page_after(
    store: Snapshot, text: str, number: int, most: int
) -> tuple[list[OpenInstance], int | None]:
    """Up to `most` instances above the number, and the number that the next page comes after."""
    sources, after = queue.open_instances(store, text), id_of(store.kb, number)
    ids = [*islice(queue.subjects_after(sources, after, at_once=_ROWS_READ), most + 1)]
    shown, namer = ids[:most], Namer(store)
    lists = {id_: its for id_, its in own_lists(store, shown).items() if its}
    asked = [(id_, each) for id_, its in lists.items() for each in _nearest(its)]
    cases = (each.case for _, each in asked)
    best: dict[int, Scored] = {}
    for (id_, _), [first, *_] in zip(asked, score(store, cases, 1), strict=True):
        best[id_] = max(best.get(id_, first), first, key=lambda scored: scored.score)
    known = summaries(store, shown, most=0)
    namer.load(scored.term for scored in best.values())
    rows = [
        OpenInstance(
            known[id_],
            sum(each.options.bit_count() for each in lists[id_]),
            best[id_],
            namer.name(best[id_].term),
        )
        for id_ in shown
        if id_ in lists
    ]
    return rows, number_of(store.kb, shown[-1]) if len(ids) > most else None


def _nearest(lists: list[OptionList]) -> list[OptionList]:
    """The lists in which an instance's best suggestion is looked for."""
    return ([each for each in lists if has_near_options([each])] or lists)[:_LISTS_SCORED]
