"""How many refinements a change brings, and how many it takes away."""

from collections.abc import Callable, Hashable
from functools import cache
from typing import TypeVar

from kbstore.editing.effects import possible_after
from kbstore.editing.outcome import Outcome
from kbstore.editing.repointing import Repointing
from kbstore.storage.profiles import ProfileTable
from narrower.possibilities.kinds import Kind
from narrower.possibilities.profiles import LinkProfile, Profile
from narrower.possibilities.values import ValuePart
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

T = TypeVar("T", bound=Hashable)


def gained_and_lost(outcome: Outcome) -> tuple[int, int]:
    """The numbers of refinements gained and lost, which differ as the totals do."""
    store, old, new = outcome.store, outcome.store.schema, outcome.schema
    ignored = store.value_settings.ignored

    def counted(part: ValuePart, schema: Schema) -> Mask:
        return 0 if part.predicate in ignored else part.counted(schema)

    def gained(
        moves: Repointing[T],
        table: ProfileTable[T],
        refinements: Callable[[T, Schema], Mask],
        hierarchy: Callable[[Schema], Hierarchy],
    ) -> int:
        groups, total = moves.groups()[0], 0
        before = table.get(id_ for id_, _, _ in groups)
        translation = cache(lambda: hierarchy(old).translation(hierarchy(new), str))
        for id_, after, size in groups:
            has = refinements(after, new) if after else 0
            if has and id_ in before:
                had = refinements(before[id_], old)
                has &= ~(had if hierarchy(old) is hierarchy(new) else translation()(had))
            total += has.bit_count() * size
        return total

    more = gained(outcome.instances, store.profiles, Profile.refinements, lambda s: s.classes)
    more += gained(
        outcome.links, store.link_profiles, LinkProfile.refinements, lambda s: s.properties
    )
    more += gained(outcome.value_changes.parts, store.value_profiles, counted, lambda s: s.concepts)
    change: int = (
        possible_after(outcome)[Kind.REFINEMENT] - store.kb.counts["possible"]["refinement"]
    )
    return max(more, change), max(more - change, 0)
