"""A selection's rows as the bulk view shows them."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Case, Q, QuerySet, When

from kbstore.models import Instance, Link
from kbstore.queries.listing import records
from kbstore.queries.word_search import named_with
from kbstore.queries.workbench.evidence import StoredEvidence, ranker_of
from kbstore.queries.workbench.queue import choices_of
from kbstore.queries.workbench.selections import Selection, matching, term_bit
from kbstore.queries.workbench.summaries import InstanceSummary, summaries
from kbstore.storage.derived.ballots import ballots_of, open_votes
from kbstore.storage.snapshot import Snapshot
from narrower.decisions import voting
from narrower.decisions.voting import Ballot
from narrower.possibilities.claims import topic_of
from narrower.possibilities.kinds import Kind
from narrower.ranking import Suggestion

_MOST_ENDS = 12


def ordered(store: Snapshot, selection: Selection) -> QuerySet[Any, tuple[int, int]]:
    """Ids of subject and other end. Look-alikes come in the order of their examples."""
    rows = matching(store, selection)
    if len(selection.alike) > 1 and not selection.dimension.of_pairs:
        ids = [store.kb.base + number for number in selection.alike]
        keys = dict(Instance.objects.filter(term__among=ids).values_list("term", "likeness"))
        places = [
            When(likeness=keys[id_], then=place) for place, id_ in enumerate(ids) if id_ in keys
        ]
        return rows.order_by(Case(*places, default=0), "s").values_list("s", "o")
    return rows.order_by(*(("s", "o") if selection.of_links else ("s",))).values_list("s", "o")


def evidence(
    store: Snapshot, selection: Selection, rows: Sequence[tuple[int, int]]
) -> list[Suggestion | None]:
    """For each row of refinements, how the selection's term fares among all its choices."""
    if selection.kind is not Kind.REFINEMENT:
        return [None] * len(rows)
    found = {r.term: r for r in records(store, [subject for subject, _ in rows], refining=True)}
    texts = store.terms.texts(id_ for row in rows for id_ in row)
    dimension, lists, wanted = selection.dimension, [], []
    for subject, other in ((texts[s], texts[o]) for s, o in rows):
        record = found[subject]
        links = {other: record.links[other]} if dimension.of_pairs else {}
        lists.append(choices_of(store, record._replace(links=links))[-1])
        wanted.append(dimension.triple((subject, other), selection.term))
    return list(ranker_of(store.compiled).judge(lists, wanted, StoredEvidence(store)))


def votes_on(
    store: Snapshot, selection: Selection, rows: Sequence[tuple[int, int]], voter: str
) -> list[list[Ballot]]:
    """For each row, the voter's open votes that answer it, and then others' on the same triple."""
    votes = open_votes(store).filter(subject__among={subject for subject, _ in rows})
    groups = voting.by_topic(store.schema, ballots_of(store, votes).values())
    texts = store.terms.texts(id_ for row in rows for id_ in row) if groups else {}
    schema, bit, found = store.schema, term_bit(store, selection), []
    for row in rows:
        triple = selection.dimension.triple([texts.get(id_, "") for id_ in row], selection.term)
        ballots = groups.get(topic_of(schema, triple), [])
        own = [b for b in ballots if b.voter == voter and voting.answered(schema, [b]) & bit]
        others = [b for b in ballots if b.voter != voter and b.triple == triple]
        found.append(own + others if own else [])
    return found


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
