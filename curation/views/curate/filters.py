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
    numbers = [*selection.classes, *sum(selection.values + selection.incoming, ())]
    numbers += [selection.other, selection.among]
    names = namer.by_number(numbers)

    def without(**changes: Any) -> str:
        return query_of(store, replace(selection, **changes))

    for field, words in (("classes", "is"), ("values", ""), ("incoming", "object of")):
        for item in (items := getattr(selection, field)):
            terms = [names[n] for n in ([item] if field == "classes" else item) if n in names]
            yield words, terms, without(**{field: tuple(other for other in items if other != item)})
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
