"""What a page showed of a bulk decision, and whether the decision would still be just that.

A filtered selection's fingerprint is a digest of its rows. A whole question can have millions,
too many to read for every page that offers it. Its form names the changeset that the page saw
instead, and the log proves that the rows are the same: there are as many, and none has come since.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Exists, OuterRef

from kbstore.confirmation import NotAsShown, fingerprint
from kbstore.db import bulk
from kbstore.models import Changeset, Instance, Link
from kbstore.queries.names import Namer
from kbstore.queries.workbench.review import all_flags
from kbstore.queries.workbench.selections import (
    Row,
    Selection,
    decidable,
    decidable_ids,
    filtered,
    flagged,
    matching,
    row_ids,
    term_bit,
)
from kbstore.queries.workbench.since import Since, Terms
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers
from narrower.possibilities.kinds import Kind
from narrower.rdf.terms import Term
from narrower.schema.schema import Schema

NAMED = 5


@dataclass(frozen=True)
class Shown:
    """What the caller was shown. Whatever is None was not shown, and is not checked."""

    count: int | None = None
    fingerprint: str | None = None
    seen: int | None = None
    """The number of the newest changeset when the page was made."""
    as_votes: bool | None = None
    """Whether the page said that the answers would be votes."""
    unticked: tuple[Row, ...] = ()
    """The rows that the fingerprint covers, and that the curator then left out."""


class Offered(NamedTuple):
    """A bulk decision as a page offers it."""

    size: int
    flagged: int
    """How many more match, and are left out because they wait for a reviewer."""
    fingerprint: str


class Offering:
    """Makes the offers of one page. Where no instance has a flag, most take no query."""

    def __init__(self, store: Snapshot, named_like: int = 0) -> None:
        """With `named_like`, all offers will be about instances named like the one of this id."""
        flags = all_flags(store)
        if named_like:
            its = Instance.objects.filter(term=named_like).values("likeness")
            flags = flags.filter(
                Exists(Instance.objects.filter(term=OuterRef("term"), likeness__in=its))
            )
        self._store, self._any_flag = store, flags.exists()

    def of(self, selection: Selection, size: int) -> Offered:
        """The offer to decide a selection. `size` counts its rows, flagged ones included."""
        store = self._store
        if not _is_proved_by_log(store, selection):
            return offered_by_rows(store, selection)
        left_out = _flagged_rows(store, selection) if self._any_flag else np.zeros((0, 2), np.int64)
        return Offered(size - len(left_out), len(left_out), _brief(store, selection, left_out))


def offered_by_rows(store: Snapshot, selection: Selection) -> Offered:
    """The offer whose fingerprint is a digest of its rows, and so holds without a page."""
    rows = decidable_ids(store, selection)
    held = len(row_ids(store, selection)) - len(rows)
    return Offered(len(rows), held, fingerprint_of_rows(store, selection, rows))


def fingerprint_of_rows(
    store: Snapshot, selection: Selection, rows: Numbers, more: Sequence[Row] = ()
) -> str:
    """Stands for the triples that the rows of ids, and `more` rows of numbers, would decide."""
    numbers = (rows - store.kb.base) * (1, selection.of_links)
    numbers = np.concatenate([numbers, np.array(more, np.int64).reshape(-1, 2)])
    return fingerprint(
        selection.term, selection.dimension.predicate, selection.whole.other, numbers
    )


def confirm_rows(store: Snapshot, selection: Selection, rows: Numbers, shown: Shown) -> None:
    """Raise `NotAsShown`, saying what is different, unless these are the rows that were shown."""
    if shown.count in (None, len(rows)) and _are_the_same(store, selection, rows, shown):
        return
    raise NotAsShown(
        changed_count(shown.count, len(rows)),
        fingerprint=fingerprint_of_rows(store, selection, rows),
        differences=_differences(store, selection, shown.seen) if shown.seen else (),
        found=len(rows),
    )


def confirm_no_gain(
    store: Snapshot, shown: Shown, keys: Numbers, profiles: Numbers, terms: Terms
) -> None:
    """Raise `NotAsShown` if one of these instances or links has gained such a term since."""
    gained = (
        keys[Since(store, shown.seen).gained(keys, profiles, terms)] if shown.seen else keys[:0]
    )
    if len(gained):
        raise NotAsShown(
            "That would now reject more than when it was shown. Nothing was decided.",
            differences=sentences(
                store, ((key, "has a new suggestion.") for key in gained.tolist())
            ),
        )


def departed(store: Snapshot, shown: Shown, width: int, terms: Terms) -> list[str]:
    """Sentences on the instances, or with a `width` of 2 the links, that have lost such a term."""
    lost = Since(store, shown.seen).lost(width, terms) if shown.seen else {}
    return _changed_by(store, lost, "was changed by")


def _changed_by(store: Snapshot, changesets: dict[tuple[int, ...], int], words: str) -> list[str]:
    first = Changeset.objects.in_bulk(list(changesets.values())[:NAMED])
    named = {
        id_: f"changeset {each.number} ({each.summary}, by {' and '.join(each.people)})"
        for id_, each in first.items()
    }
    return sentences(store, ((key, f"{words} {named.get(by)}.") for key, by in changesets.items()))


def changed_count(shown: int | None, found: int) -> str:
    if shown in (None, found):
        return "These are no longer the ones that were shown. Nothing was decided."
    return f"That would now decide {found:,}, not {shown:,}. Nothing was decided."


def sentences(store: Snapshot, keys: Iterable[tuple[Sequence[int], str]]) -> list[str]:
    """A sentence for each of the first few instances or pairs, and one that counts the rest.

    Each is given by its ids, with the words that follow its name.
    """
    listed = list(keys)
    names = Namer(store).by_id({id_ for key, _ in listed[:NAMED] for id_ in key})
    said = [
        f"{' → '.join(f'“{names[id_].label[:100]}”' for id_ in key)} {what}"
        for key, what in listed[:NAMED]
    ]
    return said + [f"The same goes for {len(listed) - NAMED:,} more."] * (len(listed) > NAMED)


def _are_the_same(store: Snapshot, selection: Selection, rows: Numbers, shown: Shown) -> bool:
    if shown.fingerprint is None:
        return True
    if shown.seen and selection.only is not None:
        # The page named each row, and no others can match.
        return len(rows) == len(set(selection.only))
    if shown.seen and shown.count is not None and _is_proved_by_log(store, selection):
        before_ticks = replace(selection, without=())
        if shown.fingerprint != _brief(store, selection, _flagged_rows(store, before_ticks)):
            return False
        since = Since(store, shown.seen)
        if not since.anything():
            return True
        if selection.alike:
            named = [store.kb.base + number for number in (*selection.alike, selection.other_alike)]
            renamed = since.edited(store.label_properties)
            if np.isin(renamed, np.append(rows, named)).any():
                return False
        return not len(_arrivals(store, selection, since))
    return shown.fingerprint == fingerprint_of_rows(store, selection, rows, shown.unticked)


def _is_proved_by_log(store: Snapshot, selection: Selection) -> bool:
    """Whether only profiles, and the names of instances, say which rows match."""
    plain = replace(selection, alike=(), other_alike=0, without=())
    if plain != Selection(selection.term, selection.dimension) or selection.dimension.of_values:
        return False
    ruled = selection.of_links and store.kb.rules
    return not (ruled and term_bit(store, selection) & store.rulebook.gives)


def _flagged_rows(store: Snapshot, selection: Selection) -> Numbers:
    return bulk.fetch(flagged(store, selection), "s", "o")


def _brief(store: Snapshot, selection: Selection, left_out: Numbers) -> str:
    """The fingerprint of what the log does not hold: the flags, and the rules."""
    rules = store.kb.rules if selection.of_links else []
    return fingerprint(
        selection.term, selection.dimension.predicate, left_out - store.kb.base, rules
    )


def _asked(selection: Selection, schema: Schema, profile: Any) -> set[Term]:
    """The selection's term, if the profile puts its instance or link in the question."""
    vocabulary = selection.dimension.vocabulary(schema)
    if selection.kind is Kind.REFINEMENT:
        possible = profile.refinements(schema)
    else:
        possible = profile.as_subject if selection.dimension.of_pairs else profile.classes
    return {selection.term} if possible & vocabulary.bit(selection.term) else set()


def _value_of(selection: Selection) -> tuple[Term, Term]:
    return str(selection.dimension.predicate), selection.term


def _arrivals(store: Snapshot, selection: Selection, since: Since) -> Numbers:
    """The keys of the rows that were not in the question when the page was made."""
    rows = bulk.fetch(decidable(store, selection), "s", "o", "profile")
    keys = rows[:, : 1 + selection.of_links]
    return keys[since.gained(keys, rows[:, 2], partial(_asked, selection))]


def _differences(store: Snapshot, selection: Selection, seen: int) -> list[str]:
    since, width = Since(store, seen), 1 + selection.of_links
    if selection.dimension.of_values:
        came = {(subject,) for subject in since.gained_values(*_value_of(selection))}
    else:
        came = {*map(tuple, _arrivals(store, selection, since).tolist())}
    waiting = _flagged_rows(store, selection)[:, :width].tolist()
    said = [
        *sentences(store, ((key, "has come into it.") for key in sorted(came))),
        *_changed_by(store, _departures(store, selection, since), "has left it, through"),
        *sentences(store, ((key, "waits for a reviewer, and is left out.") for key in waiting)),
    ]
    if not came and selection != selection.whole:
        edited = matching(store, selection).filter(s__among=since.edited())
        keys = bulk.fetch(edited, "s", "o")[:, :width].tolist()
        said += sentences(store, ((key, "has been edited.") for key in keys))
    return said


def _departures(store: Snapshot, selection: Selection, since: Since) -> dict[tuple[int, ...], int]:
    """The keys of the rows that pass the filters and have left, with the ids of the changesets."""
    width = 1 + selection.of_links
    if selection.dimension.of_values:
        lost = since.lost_values(*_value_of(selection))
    else:
        lost = since.lost(width, partial(_asked, selection))
    subjects = {key[0] for key in lost}
    rows = (
        Link.objects.filter(subject__among=subjects)
        if selection.of_links
        else Instance.objects.filter(term__among=subjects)
    )
    there = {
        *map(
            tuple, bulk.fetch(rows, *(("subject", "object") if width == 2 else ("term",))).tolist()
        )
    }
    passing = {
        *map(tuple, bulk.fetch(filtered(store, selection, rows), "s", "o")[:, :width].tolist())
    }
    # What has left the data cannot be filtered any more, so it is named in any case.
    return {key: by for key, by in lost.items() if key in passing or key not in there}
