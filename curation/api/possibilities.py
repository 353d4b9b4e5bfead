"""Listing what is possible."""

from typing import Any

from ninja import Field, Query, Router, Schema

from curation.api.access import Member
from curation.api.fields import KindOrAll, Number, TermText, blamed_on, term_in
from curation.pages import Request
from kbstore.models import Role
from kbstore.queries import listing, reading
from kbstore.queries.listing_pages import Position, listing_page
from narrower.possibilities.kinds import Kind
from narrower.possibilities.listing_filter import ListingFilter
from narrower.possibilities.reach import Reach
from narrower.ranking.listing import Order
from narrower.ranking.suggestion import Confidence

router = Router(tags=["Curating"])


class Filters(Schema):
    kind: KindOrAll = "refinement"
    instance: TermText | None = Field(None, description="Only triples with this subject.")
    predicate: TermText | None = Field(None, description="Only triples with this predicate.")
    object: TermText | None = Field(None, description="Only triples with this object.")
    reach: Reach | None = Field(None, description="Only refinements of this reach.")
    top: Number | None = Field(
        None, description="The best N for each instance and each pair, and below each value."
    )
    order: Order | None = Field(None, description="By default score with `top`, else distance.")
    count: bool = Field(False, description="Only count, and list nothing.")
    limit: int = Field(100, ge=1, le=5000)
    cursor: str | None = Field(
        None, pattern=r"^[0-9]{1,9}-[0-9]{1,9}$", description="The last page's `next`."
    )


class Condition(Schema):
    subject: str
    predicate: str
    object: str


class Possible(Schema):
    subject: str
    predicate: str
    object: str
    kind: Kind
    distance: int
    score: float
    confidence: Confidence
    why: str
    reach: Reach | None = Field(description="Null unless it is a refinement.")
    conditions: list[Condition] = Field(
        description="The classes that it waits for. Empty unless it is conditional."
    )


class PossiblePage(Schema):
    count: int = Field(description="In all pages together.")
    items: list[Possible]
    next: str | None = Field(description="The next page's cursor, or null on the last page.")


@router.get("/possible", auth=Member(Role.VIEWER), response=PossiblePage)
def possible(request: Request, filters: Query[Filters]) -> dict[str, Any]:
    """List the possible triples, a page at a time.

    A page never splits one instance's classes or one pair's properties. So it can be shorter than
    `limit`, and is longer if the first of those alone is.
    """
    with reading(request.kb) as store:
        instance = None
        if filters.instance is not None:
            instance = term_in(store.kb, filters.instance, "instance")
            with blamed_on("instance"):
                listing.instance_id(store, instance)
        predicate, object_ = (
            None if text is None else term_in(store.kb, text, field)
            for field, text in (("predicate", filters.predicate), ("object", filters.object))
        )
        with blamed_on("reach"):
            only = ListingFilter.checked(filters.kind, filters.reach, predicate, object_)
        count = listing.count(store, filters.kind, instance, filters.top, only)
        if filters.count or not count:
            return {"count": count, "items": [], "next": None}
        start = Position(*map(int, filters.cursor.split("-"))) if filters.cursor else Position()
        items, following = listing_page(
            store, filters.kind, instance, filters.top, filters.order, start, filters.limit, only
        )
    cursor = following and f"{following.subject}-{following.other}"
    rows = [
        item._asdict()
        | {
            "reach": reach,
            "conditions": [{"subject": s, "predicate": p, "object": o} for s, p, o in conditions],
        }
        for item, reach, conditions in items
    ]
    return {"count": count, "items": rows, "next": cursor}
