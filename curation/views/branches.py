"""The picture of where the specificity stands: a hierarchy's branches, each with a bar."""

from itertools import accumulate
from typing import Any

from django.http import Http404, QueryDict

from curation.forms.selections import number_in
from kbstore.queries import Snapshot
from kbstore.queries.names import Namer
from kbstore.queries.numbers import number_of_schema_term, schema_term_numbered
from kbstore.queries.workbench.branches import dimensions_by_work, likely_by_branch, outline
from narrower.possibilities.branches import Branch
from narrower.possibilities.dimensions import Dimension
from narrower.rdf.terms import Term

_WIDTH, _THINNEST = 1000, 8
_DEEPEST = 5


def picture_in(store: Snapshot, query: QueryDict) -> dict[str, Any]:
    """The context for the picture that an address names with `of`, and perhaps `branch`."""
    keys = {_key(store, each): each for each in dimensions_by_work(store)}
    dimension = keys.get(query.get("of", "")) or next(iter(keys.values()))
    under = schema_term_numbered(store, number_in(query, "branch")) if query.get("branch") else ""
    vocabulary = dimension.vocabulary(store.schema)
    if query.get("branch") and not vocabulary.bit(under) & vocabulary.candidates:
        raise Http404
    choices = [(key, _title(store, each), each == dimension) for key, each in keys.items()]
    return picture_of(store, dimension, under) | {"choices": choices}


def picture_of(
    store: Snapshot, dimension: Dimension | None = None, under: Term = ""
) -> dict[str, Any]:
    """What `overview/branches.html` needs. By default, of the dimension with the most work."""
    dimension = dimension or dimensions_by_work(store)[0]
    (branches, left_out), namer = outline(store, dimension, under), Namer(store)
    vocabulary = dimension.vocabulary(store.schema)
    likely = likely_by_branch(store, dimension, [each.term for each in branches])
    largest = max((each.size for each in branches), default=1)
    path = [*vocabulary.path_down_to(vocabulary.number[under]), under] if under else []
    labels = [namer.label(each.term).casefold() for each in branches]
    return {
        "of": _key(store, dimension),
        "title": _title(store, dimension),
        "unit": "link" if dimension.of_pairs else "instance",
        "path": [namer.name(t) for t in path if vocabulary.bit(t) & vocabulary.candidates],
        "rows": [
            {
                "branch": each,
                "name": namer.name(each.term),
                "has_namesake": labels.count(label) > 1,
                "parent": _parent(branches, place, namer),
                "depth": min(each.depth, _DEEPEST),
                "likely": likely[each.term],
                "segments": _segments(each, largest),
            }
            for place, (each, label) in enumerate(zip(branches, labels, strict=True))
        ],
        "left_out": left_out,
    }


def _parent(branches: list[Branch], place: int, namer: Namer) -> str:
    """The label of the branch above, for those who hear the page and cannot see the indentation."""
    above = (each for each in reversed(branches[:place]) if each.depth < branches[place].depth)
    return next((namer.label(each.term) for each in above), "")


def _segments(branch: Branch, largest: int) -> list[tuple[str, int, int]]:
    """The segments of a branch's bar, each with its kind, start and width.

    One instance among thousands still shows.
    """
    sizes = {
        "specific": branch.specific,
        "long-shots": branch.with_long_shots,
        "questions": branch.with_questions,
    }
    room = _WIDTH - 2 * _THINNEST
    widths = {kind: max(room * size // largest, _THINNEST) for kind, size in sizes.items() if size}
    return list(zip(widths, accumulate(widths.values(), initial=0), widths.values(), strict=False))


def _key(store: Snapshot, dimension: Dimension) -> str:
    if dimension.of_values:
        return str(number_of_schema_term(store, str(dimension.predicate)))
    return "links" if dimension.of_pairs else "classes"


def _title(store: Snapshot, dimension: Dimension) -> str:
    if dimension.of_values:
        return f"Values of “{Namer(store).label(str(dimension.predicate))}”"
    return "Links" if dimension.of_pairs else "Classes"
