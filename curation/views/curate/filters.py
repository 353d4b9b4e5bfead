"""A selection's filters in words, for the chips that show and remove them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from curation.forms.selections import query_of
from kbstore.queries import Snapshot
from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench.selections import Selection


def filters_of(
    store: Snapshot, namer: Namer, selection: Selection
) -> Iterator[tuple[str, list[Name], str]]:
    """Each filter in force: its words, its terms, and the query without it."""
    names = namer.by_number([selection.other, selection.among])

    def without(**changes: Any) -> str:
        return query_of(store, replace(selection, **changes))

    namer.load(term for each in selection.filters for term in each.terms)
    for each in selection.filters:
        others = tuple(other for other in selection.filters if other != each)
        yield each.readable(lambda term: namer.label(term)[:60]), [], without(filters=others)
    if selection.text:
        yield f"name has “{selection.text}”", [], without(text="")
    if selection.alike:
        yield "look-alikes, least typical first", [], without(alike=())
    if selection.among and selection.among in names:
        yield "may be", [names[selection.among]], without(among=0)
    if selection.other and selection.other in names:
        yield "other end", [names[selection.other]], without(other=0)
    if selection.other_text and selection.of_links:
        yield f"other end has “{selection.other_text}”", [], without(other_text="")
