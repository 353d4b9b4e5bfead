"""The questions and long shots of a knowledge base, their rows, and what they add up to.

All of it works while scores are missing or old. Expected numbers are then 0, or old.
"""

from collections.abc import Iterable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Q, QuerySet

from kbstore.queries.names import Name, Namer
from kbstore.queries.propagated import is_among
from kbstore.queries.workbench.asked import asked_of_settled, source_of
from kbstore.queries.workbench.group_members import reason_for
from kbstore.queries.workbench.queue_index import index_of
from kbstore.queries.workbench.selections import Selection, decidable_ids, term_bit
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import NONE, Numbers, distinct, pair_keys, positions_in
from narrower.possibilities.dimensions import dimensions
from narrower.possibilities.question_codes import dimensions_in, questions_in, terms_in
from narrower.possibilities.question_tally import WHOLE, Questions, Totals
from narrower.possibilities.questions import Question, QuestionKey, is_asked, representative
from narrower.possibilities.reach import Reach
from narrower.rdf.terms import Term
from narrower.schema.masks import bits, has
from narrower.schema.schema import Vocabulary
from narrower.schema.search import Search


class Example(NamedTuple):
    """A row that has evidence for an option. `s` and `o` are ids, as in `rows_of`."""

    s: int
    o: int
    reason: str
    score: float


def questions(store: Snapshot) -> Questions:
    """The questions, and the long shots that have real evidence, by their expected number."""
    return index_of(store).tally.questions


def long_shots(store: Snapshot) -> Questions:
    return index_of(store).tally.long_shots


def everything(store: Snapshot) -> list[Question]:
    """The questions and then the long shots, in the page's order."""
    tally = index_of(store).tally
    return [*tally.questions, *tally.long_shots]


def question(store: Snapshot, key: QuestionKey) -> Question | None:
    """The question with this key, or None once nothing is left of it."""
    return index_of(store).tally.get(key)


def key_of_question_about(store: Snapshot, stated: Term) -> QuestionKey | None:
    """That of the first open question, in any dimension, to the instances that have this term."""
    keys = (
        QuestionKey(dimension, stated)
        for dimension in dimensions(store.classifying)
        if stated in dimension.vocabulary(store.schema)
    )
    return next((key for key in keys if question(store, key)), None)


def totals(store: Snapshot) -> Totals:
    index = index_of(store)
    return index.tally.totals(scored=index.scored)


def searched(store: Snapshot, found: Questions, text: str) -> Questions:
    """The questions whose stated term, or one of whose options, the words find by any name."""
    if not Search(text):
        return found

    @cache
    def named(vocabulary: Vocabulary) -> Numbers:
        numbers = store.compiled.name_index(vocabulary).search(text, vocabulary.everything).numbers
        inner = vocabulary.of_numbers(numbers.tolist()) & ~vocabulary.leaves
        return np.array([*numbers.tolist(), *(representative(vocabulary, n) for n in bits(inner))])

    return found.naming(named)


def in_branch(found: Questions, term: Term) -> Questions:
    """The questions that state or offer a term at or below this one. The empty term keeps all."""

    @cache
    def named(vocabulary: Vocabulary) -> Numbers:
        return np.fromiter(bits(vocabulary.below(vocabulary.bit(term))), np.int64)

    return found.naming(named) if term else found


def selection_of(key: QuestionKey, term: Term = "") -> Selection:
    """The question's rows for which the option is possible or, without one, all its rows."""
    if key.reach is Reach.SIBLING:
        return Selection(term or key.term, key.dimension, reach=Reach.SIBLING)
    return Selection(term, key.dimension, stated=key.term)


def key_of(selection: Selection) -> QuestionKey | None:
    """The question that a selection lies in, or the long shot whose highest term it names."""
    if selection.stated:
        return QuestionKey(selection.dimension, selection.stated)
    if selection.reach is Reach.SIBLING and selection.term:
        return QuestionKey(selection.dimension, selection.term, Reach.SIBLING)
    return None


def rows_of(store: Snapshot, key: QuestionKey) -> QuerySet[Any]:
    """Rows with the ids `s` and `o`. Without another end, `o` is the knowledge base's base."""
    index = index_of(store)
    asked = Q(profile__among=index.profiles_asked(key))
    if key.dimension.of_pairs and index.settled:
        asking = {
            link
            for link in set(index.settled.values())
            if any(is_asked(store.schema, each, key) for each in asked_of_settled(store, *link))
        }
        still = [ends for ends, link in index.settled.items() if link in asking]
        asked = asked & ~is_among(store, index.settled) | is_among(store, still)
    return source_of(key.dimension).rows(store).filter(asked)


def examples(
    store: Snapshot, key: QuestionKey, terms: Iterable[Term], most: int
) -> dict[Term, list[Example]]:
    """For each of these options, a few rows with high scores. Different reasons come first."""
    index, base = index_of(store), store.kb.base
    vocabulary, rows = key.dimension.vocabulary(store.schema), index.leaders(key)
    found, numbers, reason = {}, terms_in(rows["option"]), cache(partial(reason_for, store))
    for term in terms:
        chosen = rows[numbers == representative(vocabulary, vocabulary.number[term])][:most]
        found[term] = [
            Example(base + s, base + o, reason(index.ground(base + s, ground)), n / WHOLE)
            for s, o, ground, n in chosen[["subject", "other", "ground", "score"]].tolist()
        ]
    return found


def ends_named(store: Snapshot, rows: Iterable[tuple[int, int]]) -> dict[int, Name]:
    """The names of these rows' ends, by id. A row that is no link has only one end."""
    return Namer(store).by_id({id_ for row in rows for id_ in row} - {store.kb.base})


def likely_in(store: Snapshot, selection: Selection) -> int:
    """How many likely suggestions a rejection of the selection would lose.

    They are those at or below its term or, without one, all the options of its question.
    """
    index, dimension = index_of(store), selection.dimension
    codes, rows = index.tally.codes, index.likely()
    if not selection.term and (key := key_of(selection)):
        rows = rows[questions_in(rows["option"]) == codes.of(key)]
    else:
        rows = rows[
            rows["counted"] & (dimensions_in(rows["option"]) == codes.of_dimension(dimension))
        ]
    if selection.term:
        below = dimension.vocabulary(store.schema).below(term_bit(store, selection))
        terms = terms_in(rows["option"])
        rows = rows[np.isin(terms, [n for n in distinct(terms).tolist() if has(below, n)])]
    if not len(rows):
        return 0
    taken = pair_keys(*(decidable_ids(store, selection) - store.kb.base).T)
    return int((positions_in(taken, pair_keys(rows["subject"], rows["other"])) != NONE).sum())
