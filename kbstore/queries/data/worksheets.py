"""The refinements as a table with labels, for curators to fill in away from the site."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from itertools import islice

from kbstore.models import KnowledgeBase
from kbstore.queries import listing
from kbstore.queries.names import Namer
from kbstore.queries.workbench.evidence import judge, score
from kbstore.queries.workbench.option_lists import OptionList, own_lists
from kbstore.queries.workbench.selections import Selection, matching
from kbstore.queries.workbench.summaries import summaries
from kbstore.storage.snapshot import Snapshot, reading
from narrower.errors import BadInput
from narrower.possibilities.dimensions import dimensions
from narrower.possibilities.kinds import Kind
from narrower.possibilities.listing_filter import UNFILTERED, ListingFilter
from narrower.possibilities.reach import refinements_below
from narrower.ranking import Scored
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask
from narrower.tables import check_length, write_table

# An upload is read by subject, predicate, object and decision. The rest is for people.
HEADER = (
    *("instance", "suggestion", "other end", "decision", "score", "confidence", "why"),
    *("subject", "predicate", "object"),
    *("refines", "record"),
)
_AT_ONCE = 2_000
_LISTS_AT_ONCE = 200

_Row = tuple[OptionList, Scored]


def worksheet(
    kb: KnowledgeBase,
    format: str,
    about: Selection | Term | None = None,
    top: int | None = None,
    only: ListingFilter = UNFILTERED,
) -> Generator[bytes, None, None]:
    """The `top` refinements of each instance, of each pair and below each value, best first.

    With one term to be `about`, or a selection that names one, its rows come likeliest first.
    """
    with reading(kb) as store:
        found: Iterable[_Row]
        if about:
            selections = [about] if isinstance(about, Selection) else _with_term(store, about)
            found = (
                row
                for each in selections
                for row in _best(store, _selected(store, each), top, only, each)
            )
            if selections[0].term:
                found = sorted(found, key=lambda row: -row[1].score)
        else:
            if top is None and only == UNFILTERED:
                check_length(store.kb.counts["possible"]["refinement"], format)
            pages = listing.subject_pages(store, Kind.REFINEMENT, only=only)
            found = _best(store, (each for ids in pages for each in _lists(store, ids)), top, only)
        yield from write_table(HEADER, _rows(store, iter(found)), format)


def _with_term(store: Snapshot, term: Term) -> list[Selection]:
    schema = store.schema
    every = dimensions(store.classifying)
    if selections := [Selection(term, each) for each in every if term in each.vocabulary(schema)]:
        return selections
    raise BadInput(f"{term} is not a class, a property or a concept in {store.kb.name}.")


def _lists(store: Snapshot, ids: Sequence[int]) -> list[OptionList]:
    lists = own_lists(store, ids)
    return [each for id_ in ids for each in lists.get(id_, ())]


def _selected(store: Snapshot, selection: Selection) -> Iterator[OptionList]:
    rows = set(matching(store, selection).values_list("s", "o"))
    ids = sorted({subject for subject, _ in rows})
    for start in range(0, len(ids), _AT_ONCE):
        for each in _lists(store, ids[start : start + _AT_ONCE]):
            ends = store.terms.ids((each.nodes[0], each.other))
            is_row = (ends[each.nodes[0]], ends[each.other]) in rows
            if is_row and each.dimension == selection.dimension:
                yield each


def _best(
    store: Snapshot,
    lists: Iterable[OptionList],
    top: int | None,
    only: ListingFilter,
    selection: Selection | None = None,
) -> Iterator[_Row]:
    """Yield the `top` options of each list that pass the filters.

    Whole lists are scored, since a term's score depends on its rivals.
    """
    kept = ((each, mask) for each in lists if (mask := _wanted(store, each, only, selection)))
    while page := list(islice(kept, _LISTS_AT_ONCE)):
        whole = [each for each, wanted in page if wanted == each.options]
        parts = [(each, wanted) for each, wanted in page if wanted != each.options]
        asked = [
            (each.case, term)
            for each, wanted in parts
            for term in each.dimension.vocabulary(store.schema).members(wanted)
        ]
        best = score(store, [each.case for each in whole], top)
        judged = judge(store, [case for case, _ in asked], [term for _, term in asked])
        for each, wanted in page:
            if wanted == each.options:
                scored: list[Scored] = next(best)
            else:
                scored = sorted(islice(judged, wanted.bit_count()), key=lambda one: -one.score)
            yield from ((each, one) for one in scored[:top])


def _wanted(
    store: Snapshot, options: OptionList, only: ListingFilter, selection: Selection | None
) -> Mask:
    if options.other and not only.has_object(options.other):
        return 0
    wanted = only.terms(options.dimension, store.schema, options.certain, options.options)
    vocabulary = options.dimension.vocabulary(store.schema)
    if selection and selection.term:
        return wanted & vocabulary.bit(selection.term)
    if selection and selection.stated:
        return refinements_below(vocabulary.bit(selection.stated), vocabulary, wanted)
    return wanted


def _rows(store: Snapshot, found: Iterator[_Row]) -> Iterator[tuple[str, ...]]:
    while page := list(islice(found, _AT_ONCE)):
        names = Namer(store).load(term for each, _ in page for term in each.nodes)
        subjects = store.terms.ids({each.nodes[0] for each, _ in page})
        asked = sorted({scored.term for _, scored in page})
        known = summaries(store, subjects.values(), about=asked)
        records = {term: " ".join(known[id_].text.split()) for term, id_ in subjects.items()}
        for each, scored in page:
            refined = ", ".join(map(names.label, each.refined_by(store.schema, scored.term)))
            predicate = each.under and names.label(each.dimension.predicate or "")
            yield (
                names.label(each.nodes[0]),
                names.label(scored.term),
                each.other and names.label(each.other),
                "",
                f"{scored.score:.2f}",
                scored.confidence.value,
                " ".join(scored.why.split()),
                *each.dimension.triple(each.nodes, scored.term),
                f"{predicate}: {refined}" if predicate else refined,
                records[each.nodes[0]],
            )
