"""Finding changesets. Each filter follows an index, so a page costs the same in any size of log."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Self

from django.contrib.auth.models import User
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from kbstore.db import bulk
from kbstore.models import (
    Changeset,
    CreditRow,
    Entry,
    InstanceMove,
    LinkMove,
    Mention,
    Statement,
    TermRow,
    Voter,
)
from kbstore.models.history import NO_PROFILE, TOUCHES_EVERYTHING
from kbstore.queries.history.changesets import changeset_numbered
from kbstore.queries.history.lineage import Lineage, NamesByVersion
from kbstore.queries.history.past import is_term
from kbstore.storage.snapshot import Snapshot
from narrower.errors import BadInput
from narrower.rdf.names import parse_term
from narrower.rdf.terms import Term

_AT_ONCE = 2000
_RECENT = 200


@dataclass(frozen=True)
class Filter:
    """Conditions on changesets, which must all hold. Both ends of the period belong to it."""

    author: str = ""
    action: str = ""
    since: datetime | None = None
    until: datetime | None = None
    term: Term = ""
    """A class or property: changes to it or to anything below it, under any of their names."""
    instance: Term = ""
    """Changes to it, to its links either way, and to the blank nodes that hang from it."""

    @classmethod
    def parse(
        cls, store: Snapshot, author: str, action: str, since: str, until: str, **about: str
    ) -> Self:
        """Read a filter from text, as people write it. `about` is `term` and `instance`."""
        if action and action not in Changeset.Action.values:
            known = ", ".join(Changeset.Action.values)
            raise BadInput(f"There is no action {action!r}. Choose one of {known}.")
        terms = {key: parse_term(text, store.kb.prefixes) for key, text in about.items() if text}
        for key, term in terms.items():
            # An empty answer would say that nothing ever happened to it.
            if is_term(store, term) != (key == "term"):
                other = "an instance" if key == "term" else "a term"
                raise BadInput(f"{term} is {other}, so ask for it as that.")
        first = parse_time(since) if since else None
        last = parse_time(until, at_its_end=True) if until else None
        return cls(author, action, first, last, **terms)


def newest(store: Snapshot, wanted: Filter, limit: int, before: int = 0) -> list[Changeset]:
    """The changesets that pass the filter, newest first.

    For the next page, give the last one's number as `before`.
    """
    base = store.kb.base
    first, last = base + 1, base + (min(before - 1, store.kb.head) if before else store.kb.head)
    if wanted.since:
        later = store.kb.changesets.filter(time__gte=wanted.since).order_by("time")
        # Numbers and times are in the same order, so a period is a range of numbers.
        first = later.values_list("id", flat=True).first() or last + 1
    if wanted.until:
        last = min(last, _last_until(store, wanted.until) or base)
    rows = Changeset.objects.filter(id__range=(first, last)).defer("details", "counts")
    rows = rows.prefetch_related("voters")
    if wanted.author:
        by = Q(author=wanted.author)
        for parts in (
            Voter.objects.filter(name=wanted.author, upheld__gt=0),
            CreditRow.objects.filter(author=wanted.author),
        ):
            within = parts.filter(changeset__gte=first, changeset__lte=last).values("changeset")
            by |= Q(id__in=within) if within.exists() else Q()
        rows = rows.filter(by)
    if wanted.action:
        rows = rows.filter(action=wanted.action)
    if wanted.instance:
        rows = rows.filter(id__among=_touching(store, wanted.instance))
    rows = rows.order_by("-id")
    return _mentioning(store, wanted.term, rows, last, limit) if wanted.term else list(rows[:limit])


def every(store: Snapshot, wanted: Filter) -> Iterator[Changeset]:
    before = 0
    while found := newest(store, wanted, _AT_ONCE, before):
        yield from found
        before = found[-1].number


def people(store: Snapshot) -> list[str]:
    """Members, and whoever else has changed something lately."""
    members = User.objects.filter(memberships__kb=store.kb).values_list("username", flat=True)
    recent = store.changesets.order_by("-id").values_list("author", flat=True)[:_RECENT]
    return sorted({*members, *recent}, key=str.casefold)


def changeset_at(store: Snapshot, moment: str) -> Changeset:
    """The one that is named by its number, or the last by a date or time. By default the newest."""
    moment = moment.strip()
    if not moment or (moment.isdecimal() and len(moment) < 20):
        return changeset_numbered(store, int(moment or store.kb.head))
    if id_ := _last_until(store, parse_time(moment, at_its_end=True)):
        return Changeset.objects.get(id=id_)
    raise BadInput(f"{store.kb.name} did not exist yet at {moment}.")


def parse_time(text: str, *, at_its_end: bool = False) -> datetime:
    """Read a date or a time in ISO 8601. One with no zone is in the site's.

    `at_its_end` takes the last moment of the day, minute or second that it names. So the time that
    the log shows for a changeset includes that changeset.
    """
    try:
        if len(text) <= len("2025-03-14"):
            moment = datetime.combine(
                date.fromisoformat(text), time.max if at_its_end else time.min
            )
        else:
            moment = datetime.fromisoformat(text)
            if at_its_end and (unit := _last_unit(text)):
                moment += unit - timedelta.resolution
        # At the calendar's very ends, a change of zone overflows.
        if 1 < moment.year < 9999:
            return moment if moment.tzinfo else timezone.make_aware(moment)
    except (ValueError, OverflowError):
        pass
    raise BadInput(f"{text[:40]!r} is no date or time. Write 2025-03-14, or 2025-03-14T16:30.")


def _last_unit(text: str) -> timedelta | None:
    """The smallest unit that a time names. None if it has fractions of a second."""
    clock = re.match(r"\d\d(:?\d\d)?(:?\d\d)?([.,])?", re.split("[Tt ]", text, maxsplit=1)[-1])
    if not clock or clock[3]:
        return None
    return timedelta(seconds=1 if clock[2] else 60 if clock[1] else 3600)


def _last_until(store: Snapshot, moment: datetime) -> int | None:
    earlier = store.kb.changesets.filter(time__lte=moment).order_by("-time")
    return earlier.values_list("id", flat=True).first()


def _mentioning(
    store: Snapshot, term: Term, rows: QuerySet[Changeset], last: int, limit: int
) -> list[Changeset]:
    """Reads only each term's newest mentions, and goes deeper while other filters leave too few."""
    family = Lineage(store).family(term)
    ids = store.terms.ids(set().union(*family.values()))
    terms, meant = ids.values(), _meaning_them(family, ids)
    own = Mention.objects.filter(term=OuterRef("id"), changeset__lte=last).order_by("-changeset_id")
    depth = limit
    while True:
        deepest = TermRow.objects.filter(id__among=terms).annotate(
            floor=Subquery(own.values("changeset")[depth : depth + 1])
        )
        floor = max(filter(None, deepest.values_list("floor", flat=True)), default=0)
        mentions = Mention.objects.filter(
            meant, term__among=terms, changeset__gte=floor, changeset__lte=last
        )
        found = list(rows.filter(id__among=bulk.fetch(mentions, "changeset")[:, 0])[:limit])
        if len(found) == limit or not floor:
            return found
        depth *= 16


def _meaning_them(family: NamesByVersion, ids: Mapping[Term, int]) -> Q:
    """Keeps the mentions of a name to the versions in which it stood for one of the family."""
    always = set(ids).intersection(*family.values())
    if len(always) == len(ids):
        return Q()
    meant = Q(term__among=[ids[term] for term in always])
    for version, names in family.items():
        if some := [ids[term] for term in names - always if term in ids]:
            after = Q(changeset__revision__version=version)
            before = Q(changeset__revision_before__version=version)
            meant |= Q(term__among=some) & (after | before)
    return meant


def _touching(store: Snapshot, instance: Term) -> set[int]:
    names = Lineage(store).names(instance)
    ids = set(store.terms.ids(set().union(*names.values())).values())
    nodes = with_blank_nodes(ids)
    sources = (
        Entry.objects.filter(subject__among=nodes),
        InstanceMove.objects.filter(term__among=nodes),
        LinkMove.objects.filter(object__among=ids),
        Mention.objects.filter(term__among=ids),
    )
    found = {id_ for rows in sources for id_ in bulk.fetch(rows, "changeset")[:, 0].tolist()}
    # Release 0.1.0 did not mention the instances to which a change was propagated.
    if store.kb.rules:
        retractions = store.changesets.filter(
            action__in=(Changeset.Action.RETRACT, Changeset.Action.CORRECT)
        )
        asked = retractions.values_list("id", "details__correction__retract")
        found.update(id_ for id_, triple in asked if triple and instance in triple[::2])
    # An upgrade counts as touching every instance that there is, and so does the creation.
    moves = InstanceMove.objects.filter(term__among=ids).order_by("changeset_id")
    first = moves.values_list("changeset", "before").first()
    if first or store.profile_ids(ids):
        born = first[0] if first and first[1] == NO_PROFILE else store.kb.base
        upgrades = Changeset.objects.filter(TOUCHES_EVERYTHING, id__range=(born, store.kb.ids[1]))
        found.update(upgrades.values_list("id", flat=True))
    return found


def with_blank_nodes(ids: set[int]) -> set[int]:
    """These ids, with the blank nodes that hang from them or ever did."""
    found, newest = set(ids), ids
    while newest:
        below = {"subject__among": newest, "object__text__startswith": "_:"}
        newest = {
            id_
            for model in (Statement, Entry)
            for id_ in model.objects.filter(**below).values_list("object", flat=True)
        } - found
        found |= newest
    return found
