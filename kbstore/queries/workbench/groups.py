"""A selection's rows as the bulk view shows them."""

from typing import Any

from django.db.models import Q, QuerySet

from kbstore.models import Instance, Link
from kbstore.queries.word_search import named_with
from kbstore.queries.workbench.selections import Selection, matching, row_ids, term_bit
from kbstore.queries.workbench.summaries import InstanceSummary, summaries
from kbstore.storage.snapshot import Snapshot

_MOST_ENDS = 12


def ordered(store: Snapshot, selection: Selection) -> QuerySet[Any, tuple[int, int]]:
    """The ids of subject and other end of a selection's rows, in the table's order."""
    rows = matching(store, selection)
    return rows.order_by(*(("s", "o") if selection.of_links else ("s",))).values_list("s", "o")


def rows_at(store: Snapshot, selection: Selection, span: range) -> list[tuple[int, int]]:
    """Those of `ordered` at these positions. Filtered rows have been read to be counted."""
    if selection == selection.whole:
        return list(ordered(store, selection)[span.start : span.stop])
    return [(s, o) for s, o in row_ids(store, selection)[span.start : span.stop].tolist()]


def other_ends(store: Snapshot, selection: Selection) -> list[InstanceSummary]:
    """Instances that may be the object of an unrelated property, by the selection's search."""
    bit = term_bit(store, selection)
    adding = Link.objects.filter(profile__among=store.link_profiles.where(lambda v: v.added & bit))
    fitting = Instance.objects.filter(
        Q(profile__among=store.profiles.where(lambda profile: profile.as_object & bit))
        | Q(term__in=adding.values("object")),
        named_with(store, selection.other_text, "term"),
    )
    ids = list(fitting.values_list("term", flat=True)[:_MOST_ENDS])
    return sorted(summaries(store, ids, most=0).values(), key=lambda end: end.name.label)
