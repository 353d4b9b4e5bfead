"""What a recipe would decide now."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef

from kbstore.db import bulk
from kbstore.models import Statement
from kbstore.queries.recipes.counter_examples import Ids, answered_otherwise, broader_than
from kbstore.queries.recipes.saved import Recipe
from kbstore.queries.workbench.path_filters import passing
from kbstore.queries.workbench.queue_index import index_of
from kbstore.queries.workbench.selections import decidable
from kbstore.queries.workbench.shown import Offered, offered_by_rows
from kbstore.storage.derived.ballots import open_votes
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, distinct, pair_keys
from narrower.decisions.decision import Verdict
from narrower.possibilities.kinds import Kind
from narrower.possibilities.question_codes import dimensions_in, terms_in
from narrower.possibilities.reach import Reach
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, has


class Matches(NamedTuple):
    offered: Offered
    voted: int
    """For how many of those the user's vote is cast already, and waits for others."""
    doubtful: Ids
    """Those of them for which the evidence says otherwise."""
    caution: str
    """Why it may have come to match other records than were meant."""

    @property
    def is_due(self) -> bool:
        return self.offered.size > self.voted


def matches(
    store: Snapshot, recipe: Recipe, user: User | None, label: Callable[[Term], str]
) -> Matches:
    offered = offered_by_rows(store, recipe.selection)
    if not offered.size:
        return Matches(offered, 0, [], _unused(store, recipe, label))
    voted = _voted(store, recipe, user) if user and store.kb.votes_needed > 1 else 0
    return Matches(offered, voted, _doubtful(store, recipe), _caution(store, recipe, label))


def examples(store: Snapshot, recipe: Recipe, most: int) -> Ids:
    rows = decidable(store, recipe.selection).values_list("s", "o")
    return list(rows[:most])


def _voted(store: Snapshot, recipe: Recipe, user: User) -> int:
    selection, term = recipe.selection, store.term_id(recipe.selection.term)
    own = open_votes(store).filter(user=user, accept=recipe.verdict is Verdict.ACCEPT)
    if predicate := selection.dimension.predicate:
        own = own.filter(subject=OuterRef("s"), predicate=store.term_id(predicate), object=term)
    else:
        own = own.filter(subject=OuterRef("s"), predicate=term, object=OuterRef("o"))
    return decidable(store, selection).filter(Exists(own)).count()


def _doubtful(store: Snapshot, recipe: Recipe) -> Ids:
    """The matching rows whose evidence speaks against the recipe.

    For an acceptance, they have a rival that is likely or certain. For a rejection, the term is
    likely. A record may well have several values, so for those only a rival that is stated counts,
    and only where the term is not likely too.
    """
    selection, index = recipe.selection, index_of(store)
    dimension, accepts = selection.dimension, recipe.verdict is Verdict.ACCEPT
    if accepts and selection.kind is not Kind.REFINEMENT:
        return []
    likely, vocabulary = index.likely(), dimension.vocabulary(store.schema)
    likely = likely[dimensions_in(likely["option"]) == index.tally.codes.of_dimension(dimension)]
    terms, pairs = terms_in(likely["option"]), pair_keys(likely["subject"], likely["other"])

    def with_one_of(wanted: Mask) -> Numbers:
        found: Numbers = pairs[
            np.isin(terms, [n for n in distinct(terms).tolist() if has(wanted, n)])
        ]
        return found

    bit = vocabulary.bit(selection.term)
    against = with_one_of(vocabulary.below(bit))
    if accepts and dimension.of_values:
        answered = bulk.fetch_pair_keys(answered_otherwise(store, selection), store.kb.base)
        against = np.setdiff1d(answered, against)
    elif accepts:
        # A rival refines what the term refines. Any other likely term can be true beside it.
        rivals = vocabulary.below(broader_than(store, selection)) & ~vocabulary.above(bit)
        against = np.setdiff1d(with_one_of(rivals), against)
        if not selection.stated and not selection.reach:
            beside = bulk.fetch(decidable(store, replace(selection, reach=Reach.SIBLING)), "s", "o")
            against = np.append(against, pair_keys(*(beside - store.kb.base).T))
    if not len(against):
        return []
    rows = bulk.fetch(decidable(store, selection).order_by("s", "o"), "s", "o")
    return [
        (s, o) for s, o in rows[np.isin(pair_keys(*(rows - store.kb.base).T), against)].tolist()
    ]


def _unused(store: Snapshot, recipe: Recipe, label: Callable[[Term], str]) -> str:
    for each in recipe.selection.filters:
        for predicate, _ in () if each.absent else each.path.steps:
            if not Statement.objects.filter(predicate=store.term_id(predicate)).exists():
                return f"No instance has the property {label(predicate)} now."
    return ""


def _caution(store: Snapshot, recipe: Recipe, label: Callable[[Term], str]) -> str:
    """A warning if every record passes one of the recipe's filters by absence.

    That happens once an export, or a plan, has put the data elsewhere.
    """
    for each in recipe.selection.filters:
        if (
            each.absent
            and not store.instances.filter(passing(store, each.opposite, "term")).exists()
        ):
            return f"Every instance now passes the filter {each.readable(label)}."
    return ""
