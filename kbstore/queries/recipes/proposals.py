"""Recipes that Narrower proposes. None is saved or applied unless a person does so."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import chain, zip_longest
from math import log
from typing import NamedTuple

import numpy as np
from django.contrib.auth.models import User

from kbstore.db import bulk
from kbstore.models import Changeset, Entry
from kbstore.queries.recipes.counter_examples import Ids, answered_otherwise, certain_and_false
from kbstore.queries.recipes.saved import Recipe, saved_recipes, why_no_recipe
from kbstore.queries.workbench.facets import sample
from kbstore.queries.workbench.group_members import ground_of_group
from kbstore.queries.workbench.questions import key_of, questions, selection_of
from kbstore.queries.workbench.queue_index import index_of
from kbstore.queries.workbench.selections import Selection, matching
from kbstore.queries.workbench.survey import Survey
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, pair_keys
from narrower.decisions.decision import Verdict
from narrower.possibilities.dimensions import dimension_of
from narrower.ranking.grounds import Ground, GroundKind
from narrower.ranking.groups import firsts, grouped
from narrower.rdf.filters import Filter, Test
from narrower.rdf.paths import Path
from narrower.schema.search_text import label_text, whole_words
from narrower.text import counted

_RECENT_CHANGESETS = 40
_TERMS, _FOR_A_TERM = 3, 2
_FEW, _MOST_EXAMPLES = 10, 100
_LEAST_SHARE = 0.3
_LEAST_LIFT = 2.5
_MOST_RIVALS = 0.5
_STATEMENTS = 5_000
_QUESTIONS = 20
_LEAST_SCORE = 0.5
_COVERED = 0.9


class Proposal(NamedTuple):
    recipe: Recipe
    why: str


def proposed(store: Snapshot, user: User, within: Selection | None = None) -> Iterator[Proposal]:
    """Yield the recipes to propose, first those from the user's last decisions.

    `within` keeps those of one question or one term.
    """
    found = chain(_from_accepted(store, user, within), _from_evidence(store, within))
    return _unsaved(
        store, (each for each in found if not why_no_recipe(store, each.recipe.selection))
    )


def with_its_evidence(store: Snapshot, selection: Selection) -> Selection:
    """A group as the filter for the evidence that its members share, if a filter can say that."""
    ground = selection.evidence and ground_of_group(store, selection.dimension, selection.evidence)
    if ground and (filter_ := _filter_for(Ground.parse(ground))):
        return replace(selection, evidence="").narrowed(filter_)
    return selection


def _from_evidence(store: Snapshot, within: Selection | None) -> Iterator[Proposal]:
    """The evidence that speaks for one option in the most records."""
    index, key = index_of(store), within and key_of(within)
    keys = [key] if key else [question.key for question in questions(store)[:_QUESTIONS]]
    groups = [
        (key, group)
        for key in keys
        for group in grouped(firsts(index.scores(key)))
        if len(group.members) > 1 and group.expected >= _LEAST_SCORE * len(group.members)
    ]
    for key, group in sorted(groups, key=lambda each: -each[1].expected):
        selection = selection_of(key, key.dimension.vocabulary(store.schema).terms[group.term])
        ground = index.ground(store.kb.base + int(group.members[0, 0]), group.ground)
        if _lies_within(store, selection, within) and (
            filter_ := _filter_for(Ground.parse(ground))
        ):
            narrowed = selection.narrowed(filter_)
            if matching(store, narrowed).exists():
                whom = counted(len(group.members), selection.unit)
                why = f"This is the best evidence for {whom}, and rated {group.confidence}."
                yield Proposal(Recipe(narrowed, Verdict.ACCEPT), why)


def _filter_for(ground: Ground) -> Filter | None:
    if not ground.is_in_record:
        return None
    test = Test.EXISTS if ground.kind is GroundKind.PRESENT else Test(ground.kind)
    return Filter(
        ground.path, test, ground.value * (test is not Test.EXISTS), of_other=ground.of_object
    )


def _lies_within(store: Snapshot, selection: Selection, within: Selection | None) -> bool:
    if within is None:
        return True
    vocabulary = within.dimension.vocabulary(store.schema)
    wanted = vocabulary.bit(within.term) or vocabulary.refining(vocabulary.bit(within.stated))
    return selection.dimension == within.dimension and bool(vocabulary.bit(selection.term) & wanted)


def _unsaved(store: Snapshot, proposals: Iterable[Proposal]) -> Iterator[Proposal]:
    """The proposals that add something to the saved and earlier ones about the same term."""
    known = defaultdict[Selection, list[Selection]](list)
    for each in saved_recipes(store):
        if each.recipe:
            known[_term_of(each.recipe.selection)].append(each.recipe.selection)

    @cache
    def rows(selection: Selection) -> Numbers:
        return pair_keys(*(bulk.fetch(matching(store, selection), "s", "o") - store.kb.base).T)

    for proposal in proposals:
        selection = proposal.recipe.selection
        others = known[_term_of(selection)]
        if any({*other.filters} == {*selection.filters} for other in others):
            continue
        covered = np.isin(rows(selection), np.concatenate([*map(rows, others)])) if others else ()
        if len(covered) and np.mean(covered) >= _COVERED:
            continue
        others.append(selection)
        yield proposal


def _term_of(selection: Selection) -> Selection:
    return Selection(selection.term, selection.dimension)


def _from_accepted(store: Snapshot, user: User, within: Selection | None) -> Iterator[Proposal]:
    """Recipes from what the user's last accepted records share, and few others have."""
    accepted = _lately_accepted(store, user)
    chosen = [s for s, rows in accepted.items() if len(rows) > 1 and _lies_within(store, s, within)]
    for selection in chosen[:_TERMS]:
        yield from _shared(store, selection, accepted[selection][:_MOST_EXAMPLES])


def _lately_accepted(store: Snapshot, user: User) -> dict[Selection, Ids]:
    """The rows that the user last accepted, by term, the newest first.

    What recipes have accepted is left out, since it teaches nothing new.
    """
    own = store.changesets.filter(
        user=user, action__in=Changeset.DECISIONS, undone=False, added__gt=0
    )
    recent = own.order_by("-id").values_list("id", "details", "revision__version")
    entries = Entry.objects.filter(effect=Entry.Effect.ADDED).values_list(
        "subject", "predicate", "object"
    )
    queries = [
        entries.filter(changeset=id_)[:_MOST_EXAMPLES]
        for id_, details, version in recent[:_RECENT_CHANGESETS]
        if "recipes" not in details and version == store.compiled.renames.current
    ]
    rows = list(dict.fromkeys(chain.from_iterable(bulk.fetch_each(queries))))
    texts, found = store.terms.texts(chain.from_iterable(rows)), defaultdict[Selection, Ids](list)
    for s, p, o in rows:
        dimension = dimension_of(store.schema, triple := (texts[s], texts[p], texts[o]))
        vocabulary, term = dimension.vocabulary(store.schema), dimension.term(triple)
        if vocabulary.bit(term) & vocabulary.live:
            found[Selection(term, dimension)].append(
                (s, o if dimension.of_pairs else store.kb.base)
            )
    return found


def _shared(store: Snapshot, selection: Selection, examples: Ids) -> Iterator[Proposal]:
    """Yield recipes for the filters that these examples pass far more often than other rows.

    A filter is judged by how unlikely it is that so many examples pass it by chance.
    """
    false = bulk.fetch(certain_and_false(store, selection)[1][:_MOST_EXAMPLES], "s", "o").tolist()
    others = sample(store, selection)[0] or false
    # In turns, so that the survey has some of both wherever it stops.
    rows = [row for both in zip_longest(examples, others) for row in both if row]
    survey, accepted = Survey(store, rows, selection.of_links, _STATEMENTS), set(examples)
    positive = sum(1 << n for n, row in enumerate(rows[: survey.size]) if tuple(row) in accepted)
    size, rest = positive.bit_count(), survey.size - positive.bit_count()
    common = {
        feature: (count, ((its & ~positive).bit_count() + 0.5) / (rest + 1))
        for feature, its in survey.features().items()
        if rest and (count := (its & positive).bit_count()) >= max(2, _LEAST_SHARE * size)
    }
    words = set(whole_words(label_text(store.glossary.label(selection.term))))
    found = []
    for feature, (count, usual) in common.items():
        lift, filter_ = count / size / usual, survey.filter(feature)
        surprise = count * log(lift)
        if lift >= _LEAST_LIFT and surprise > log(len(common)) + 1:
            in_label = filter_.test is Test.WORDS and filter_.operand in words
            is_far = len(filter_.path.steps) > 1
            found.append(((not in_label, -count, is_far, -surprise), filter_, count))
    places: set[tuple[Path, bool]] = set()
    for _, filter_, count in sorted(found):
        place = filter_.path, filter_.of_other
        if (
            len(places) < _FOR_A_TERM
            and place not in places
            and not _follows(store, selection, filter_)
            and not _holds_for_rivals(store, selection.narrowed(filter_))
        ):
            places.add(place)
            whom = f"{count} of {counted(size, selection.unit)}"
            if size > _FEW:
                whom = f"{count} in a sample of {counted(size, selection.unit)}"
            why = f"It holds for {whom} that you just accepted."
            yield Proposal(Recipe(selection.narrowed(filter_), Verdict.ACCEPT), why)


def _holds_for_rivals(store: Snapshot, selection: Selection) -> bool:
    """Whether many that pass the filter were given another value instead.

    Portraits are common among the pictures of men, but they are so among those of women too.
    """
    if not selection.dimension.of_values:
        return False
    others = answered_otherwise(store, selection).count()
    return bool(others) and others > _MOST_RIVALS * certain_and_false(store, selection)[0].count()


def _follows(store: Snapshot, selection: Selection, filter_: Filter) -> bool:
    """Whether accepting the term is what made the examples pass the filter."""
    vocabulary = selection.dimension.vocabulary(store.schema)
    bit = vocabulary.bit(selection.term)
    made = vocabulary.below(bit) if selection.dimension.of_pairs else vocabulary.above(bit)
    return bool(vocabulary.mask(filter_.terms) & made)
