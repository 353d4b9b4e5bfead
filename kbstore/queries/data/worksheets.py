"""The refinements as a table with labels, for curators to fill in away from the site."""

from collections.abc import Generator, Iterable, Iterator
from functools import partial
from itertools import chain, islice

from kbstore.models import KnowledgeBase
from kbstore.queries import listing
from kbstore.queries.names import Namer
from kbstore.queries.workbench.selections import Selection, matching
from kbstore.queries.workbench.summaries import summaries
from kbstore.storage.snapshot import Snapshot, reading
from narrower.errors import BadInput
from narrower.possibilities.claims import nodes_of, term_of
from narrower.possibilities.dimensions import dimensions
from narrower.possibilities.kinds import Kind
from narrower.possibilities.listing import Choice, Lister
from narrower.possibilities.listing_filter import UNFILTERED, ListingFilter
from narrower.ranking import Suggestion
from narrower.ranking.listing import best_of
from narrower.rdf.terms import Term
from narrower.tables import write_table

# An upload is read by subject, predicate, object and decision. The rest is for people.
HEADER = (
    *("instance", "suggestion", "other end", "decision", "score", "confidence", "why"),
    *("subject", "predicate", "object"),
    "record",
)
_AT_ONCE = 2_000


def worksheet(
    kb: KnowledgeBase,
    format: str,
    term: Term | None = None,
    top: int | None = None,
    only: ListingFilter = UNFILTERED,
) -> Generator[bytes, None, None]:
    """Each instance's and pair's `top` refinements, best first; or one term's, likeliest first."""
    with reading(kb) as store:
        if term:
            choices = _choices_with(store, term, only)
        else:
            choices = listing.choices(store, Kind.REFINEMENT, None, only)
        ranked = best_of(choices, partial(listing.ranked, store), top)
        found: Iterable[Suggestion] = chain.from_iterable(best for _, best in ranked)
        if term:
            its_own = (s for s in found if term_of(store.schema, s.triple) == term)
            found = sorted(its_own, key=lambda s: -s.score)
        yield from write_table(HEADER, _rows(store, iter(found)), format)


def _choices_with(store: Snapshot, term: Term, only: ListingFilter) -> Iterator[Choice]:
    """Whole lists of choices, since a term's score depends on its rivals."""
    schema = store.schema
    selections = [Selection(term, d) for d in dimensions(schema) if term in d.vocabulary(schema)]
    if not selections:
        raise BadInput(f"{term} is not a class or a property in {store.kb.name}.")
    ids = sorted(
        {s for each in selections for s in matching(store, each).values_list("s", flat=True)}
    )
    pages = (ids[start : start + _AT_ONCE] for start in range(0, len(ids), _AT_ONCE))
    records = (record for page in pages for record in listing.records(store, page, refining=True))
    # A refinement is never about a pair that is no link, so no other objects are needed.
    for choice in Lister(store.schema, Kind.REFINEMENT, only).choices(records, lambda _: ()):
        if any(term_of(store.schema, possibility.triple) == term for possibility in choice):
            yield choice


def _rows(store: Snapshot, suggestions: Iterator[Suggestion]) -> Iterator[tuple[str, ...]]:
    while page := list(islice(suggestions, _AT_ONCE)):
        names = Namer(store).load(term for suggestion in page for term in suggestion.triple)
        subjects = store.terms.ids({suggestion.subject for suggestion in page})
        asked = {term_of(store.schema, suggestion.triple) for suggestion in page}
        known = summaries(store, subjects.values(), about=sorted(asked))
        records = {term: " ".join(known[id_].text.split()) for term, id_ in subjects.items()}
        for suggestion in page:
            subject, *other = nodes_of(store.schema, suggestion.triple)
            yield (
                names.label(subject),
                names.label(term_of(store.schema, suggestion.triple)),
                "".join(map(names.label, other)),
                "",
                f"{suggestion.score:.2f}",
                suggestion.confidence.value,
                " ".join(suggestion.why.split()),
                *suggestion.triple,
                records[subject],
            )
