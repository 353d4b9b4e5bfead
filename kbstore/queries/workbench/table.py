"""The rows of a table or of a group, with all that is shown beside each."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from django.contrib.auth.models import User

from kbstore.db import bulk
from kbstore.models import Flag
from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench import groups
from kbstore.queries.workbench.evidence import judge
from kbstore.queries.workbench.review import all_flags
from kbstore.queries.workbench.selections import Row, Selection, decidable
from kbstore.queries.workbench.summaries import InstanceSummary, summaries
from kbstore.storage.derived.ballots import ballots_of, open_votes
from kbstore.storage.ids import number_of
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, rows_among
from narrower.decisions import voting
from narrower.decisions.voting import Ballot
from narrower.possibilities.claims import term_of, topic_of
from narrower.possibilities.dimensions import Dimension
from narrower.possibilities.kinds import Kind, of_kind
from narrower.ranking import Case, Scored
from narrower.ranking.options import contests
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import union


class TableRow(NamedTuple):
    numbers: Row
    summary: InstanceSummary
    other: Name | None
    """The other end, if the question is about a property."""
    suggestion: Scored | None
    flag: Flag | None
    votes: list[tuple[Ballot, str]]
    """The votes that the viewer may see, each with the label of its term."""


class _Asked(NamedTuple):
    """One row, by the ids of its ends, with the term that it is offered. That may be empty."""

    dimension: Dimension
    subject: int
    other: int
    term: Term


class Answered:
    """What a curator is not asked again: flagged instances, and triples that have their vote.

    Triples are given as the numbers of their terms, as pages hold them.
    """

    def __init__(self, store: Snapshot, user: User) -> None:
        votes = open_votes(store).filter(user=user)
        self._flagged = bulk.fetch(all_flags(store), "term") - store.kb.base
        self._votes = bulk.fetch(votes, "subject", "predicate", "object") - store.kb.base

    def without_flagged(self, triples: Numbers) -> Numbers:
        return triples[~np.isin(triples[:, 0], self._flagged)]

    def voted_on(self, triples: Numbers) -> Numbers:
        return rows_among(triples, self._votes)


def table_rows(store: Snapshot, selection: Selection, span: range, voter: str) -> list[TableRow]:
    """The rows at these positions of the table, as `voter` may see them."""
    ids = groups.rows_at(store, selection, span)
    asked = [_Asked(selection.dimension, *row, selection.term) for row in ids]
    rows = _rows(
        store, asked, voter, _cases(store, asked) if selection.kind is Kind.REFINEMENT else {}
    )
    return [
        row._replace(numbers=_numbers(store, selection, each.subject, each.other))
        for row, each in zip(rows, asked, strict=True)
    ]


def rows_of_triples(
    store: Snapshot, triples: Sequence[tuple[Dimension, Sequence[int]]], voter: str
) -> list[TableRow | None]:
    """A row for each triple, given as numbers, or None where it is no longer possible."""
    base, terms = store.kb.base, store.compiled.terms
    asked = [
        _Asked(dimension, base + s, base + o, terms.get(p, ""))
        if dimension.of_pairs
        else _Asked(dimension, base + s, base, terms.get(o, ""))
        for dimension, (s, p, o) in triples
    ]
    cases = _cases(store, asked)
    rows = iter(_rows(store, [each for each in asked if each in cases], voter, cases))
    return [next(rows) if each in cases else None for each in asked]


def rows_without_option(store: Snapshot, selection: Selection, ids: Numbers) -> list[TableRow]:
    """The rows with these ids of subject and other end, for which no option is suggested."""
    return _rows(store, [_Asked(selection.dimension, s, o, "") for s, o in ids.tolist()], "", {})


def _rows(
    store: Snapshot, asked: Sequence[_Asked], voter: str, cases: Mapping[_Asked, Case]
) -> list[TableRow]:
    subjects = [each.subject for each in asked]
    own = defaultdict[int, set[Term]](set)
    for each in asked:
        own[each.subject].update(filter(None, [each.term]))
    known = summaries(store, subjects, own=own)
    others = Namer(store).by_id(each.other for each in asked if number_of(store.kb, each.other))
    flags = Flag.objects.in_bulk(subjects)
    judged = dict(
        zip(cases, judge(store, cases.values(), [each.term for each in cases]), strict=True)
    )
    return [
        TableRow(
            (number_of(store.kb, each.subject), number_of(store.kb, each.other)),
            known[each.subject],
            others.get(each.other),
            judged.get(each),
            flags.get(each.subject),
            [(vote, store.glossary.label(term_of(store.schema, vote.triple))) for vote in votes],
        )
        for each, votes in zip(asked, _votes_on(store, asked, voter), strict=True)
    ]


def _cases(store: Snapshot, asked: Sequence[_Asked]) -> dict[_Asked, Case]:
    """What ranking needs of those rows whose term is a refinement."""
    triples, schema, cases = _triples(store, asked), store.schema, {}
    batch = store.batch(triples)
    for each, triple in zip(asked, triples, strict=True):
        dimension, nodes = each.dimension, each.dimension.nodes(triple)
        if all(node in batch.instances for node in nodes):
            certain, possible = dimension.certain_and_possible(
                schema, dimension.profile(batch, nodes)
            )
            vocabulary = dimension.vocabulary(schema)
            refinements = of_kind(Kind.REFINEMENT, possible, certain, vocabulary)
            # A record's other values have no bearing on this term's score.
            parts = contests(dimension, vocabulary, certain, refinements)
            if rivals := union(terms for _, terms in parts if terms & vocabulary.bit(each.term)):
                cases[each] = Case(dimension, nodes, certain, rivals)
    return cases


def _triples(store: Snapshot, asked: Sequence[_Asked]) -> list[Triple]:
    texts = store.terms.texts(id_ for each in asked for id_ in (each.subject, each.other))
    return [
        each.dimension.triple((texts.get(each.subject, ""), texts.get(each.other, "")), each.term)
        for each in asked
    ]


def _votes_on(store: Snapshot, asked: Sequence[_Asked], voter: str) -> list[list[Ballot]]:
    """For each row, the voter's open votes that answer it, and then others' on the same triple."""
    votes = open_votes(store).filter(subject__among={each.subject for each in asked})
    schema, found = store.schema, []
    topics = voting.by_topic(schema, ballots_of(store, votes).values()) if voter else {}
    if not topics:
        return [[] for _ in asked]
    for each, triple in zip(asked, _triples(store, asked), strict=True):
        ballots, bit = (
            topics.get(topic_of(schema, triple), []),
            each.dimension.vocabulary(schema).bit(each.term),
        )
        own = [b for b in ballots if b.voter == voter and voting.answered(schema, [b]) & bit]
        others = [b for b in ballots if b.voter != voter and b.triple == triple]
        found.append(own + others if own else [])
    return found


def still_open(store: Snapshot, selection: Selection, rows: tuple[Row, ...]) -> tuple[Row, ...]:
    """Those of the rows that a decision on the selection would take."""
    if not rows:
        return ()
    ids = decidable(store, replace(selection, only=rows)).values_list("s", "o")
    return tuple(sorted(_numbers(store, selection, subject, other) for subject, other in ids))


def first_ends(store: Snapshot, selection: Selection, most: int) -> list[tuple[Term, Term | None]]:
    """The subject and any other end of the first rows that a decision would take."""
    ids = list(decidable(store, selection).order_by("s", "o").values_list("s", "o")[:most])
    texts = store.terms.texts(id_ for row in ids for id_ in row)
    return [(texts[subject], texts[other] or None) for subject, other in ids]


def _numbers(store: Snapshot, selection: Selection, subject: int, other: int) -> Row:
    return number_of(store.kb, subject), number_of(store.kb, other) if selection.of_links else 0
