"""What people decided in a span of the log. Whatever was undone is left out."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, Exists, OuterRef, QuerySet, Sum

from kbstore.models import Changeset, Entry, Voter
from kbstore.queries.names import Namer
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.claims import term_of
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF
from narrower.serializing import Serializable

_CORRECTIONS = (Changeset.Action.CORRECT, Changeset.Action.RETRACT)
_MOST_TERMS = 12


@dataclass(frozen=True)
class Share(Serializable):
    """What one person decided. The name is empty for what votes decided."""

    name: str
    changesets: int
    accepted: int
    rejected: int
    corrections: int


@dataclass(frozen=True)
class Votes(Serializable):
    name: str
    upheld: int
    overruled: int


@dataclass(frozen=True)
class Gain(Serializable):
    """A term with the number of accepted statements that have it."""

    term: Term
    label: str
    under: str
    """For a value, the label of its property."""
    statements: int


@dataclass(frozen=True)
class Decided(Serializable):
    accepted: int
    rejected: int
    corrections: int
    removed_again: int
    """Accepted statements that a correction, a patch or a load has taken out again."""
    people: tuple[Share, ...]
    voters: tuple[Votes, ...]
    terms: int
    gains: tuple[Gain, ...]
    """Of those terms, the ones that were accepted most often."""


def decided(then: Snapshot, span: QuerySet[Changeset]) -> Decided:
    """What people decided in a span of the log, in total, by person and by term.

    `then` has the schema under which the decisions were made.
    """
    standing = span.filter(undone=False)
    decisions = standing.filter(action__in=Changeset.DECISIONS)
    accepted = Entry.objects.filter(changeset__in=decisions.values("id"), effect=Entry.Effect.ADDED)
    people, gains = _people(standing), _gains(then, accepted)
    votes = (
        Voter.objects.filter(changeset__in=decisions.values("id"))
        .values_list("name")
        .annotate(Sum("upheld"), Sum("overruled"))
    )
    namer = Namer(then)
    return Decided(
        sum(each.accepted for each in people),
        sum(each.rejected for each in people),
        sum(each.corrections for each in people),
        _removed_again(standing, accepted),
        people,
        tuple(Votes(name, int(won), int(lost)) for name, won, lost in sorted(votes)),
        len(gains),
        tuple(
            Gain(term, namer.label(term), under and namer.label(under), size)
            for (under, term), size in sorted(gains.items(), key=_largest_first)[:_MOST_TERMS]
        ),
    )


def _largest_first(item: tuple[tuple[Term, Term], int]) -> tuple[int, tuple[Term, Term]]:
    return -item[1], item[0]


def _people(standing: QuerySet[Changeset]) -> tuple[Share, ...]:
    sums = defaultdict[str, Counter[str]](Counter)
    decisions = standing.filter(action__in=Changeset.DECISIONS)
    agreed: dict[str, Any] = {"details__has_key": "agreed"}
    for by_vote, rows in ((True, decisions.filter(**agreed)), (False, decisions.exclude(**agreed))):
        reopened = Entry.objects.filter(
            changeset__in=rows.filter(decided__gt=0).values("id"), effect=Entry.Effect.REOPENED
        )
        for author, size in reopened.values_list("changeset__author").annotate(Count("effect")):
            sums["" if by_vote else author]["rejected"] -= size
        totals = rows.values_list("author").annotate(Count("id"), Sum("added"), Sum("decided"))
        for author, changesets, added, all_ in totals:
            sums["" if by_vote else author].update(
                changesets=changesets, accepted=int(added), rejected=int(all_ - added)
            )
    corrections = standing.filter(action__in=_CORRECTIONS)
    for author, size in corrections.values_list("author").annotate(Count("id")):
        sums[author].update(changesets=size, corrections=size)
    shares = (
        Share(name, its["changesets"], its["accepted"], its["rejected"], its["corrections"])
        for name, its in sums.items()
    )
    return tuple(sorted(shares, key=lambda each: (-each.accepted, -each.rejected, each.name)))


def _gains(then: Snapshot, accepted: QuerySet[Entry]) -> Counter[tuple[Term, Term]]:
    """The number of accepted statements, by classifying property and term.

    The property is empty for classes and links.
    """
    base, terms, gains = then.kb.base, then.compiled.terms, Counter[tuple[Term, Term]]()
    for p, o, size in accepted.values_list("predicate", "object").annotate(Count("subject")):
        predicate, object_ = terms.get(p - base, ""), terms.get(o - base, "")
        # The data may have lost its last use of a term that only it had.
        if term := predicate and term_of(then.schema, ("", predicate, object_)):
            gains["" if predicate in (term, RDF.type) else predicate, term] += size
    return gains


def _removed_again(standing: QuerySet[Changeset], accepted: QuerySet[Entry]) -> int:
    others = standing.exclude(action__in=(*Changeset.DECISIONS, Changeset.Action.UNDO))
    removing = list(others.filter(removed__gt=0).values_list("id", flat=True))
    if not removing:
        return 0
    later = Entry.objects.filter(
        changeset__among=removing,
        changeset__gt=OuterRef("changeset"),
        effect=Entry.Effect.REMOVED,
        **{column: OuterRef(column) for column in ("subject", "predicate", "object")},
    )
    return accepted.filter(Exists(later)).count()
