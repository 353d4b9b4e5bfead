"""A knowledge base as a change would leave it, held as its difference from the stored one."""

from collections.abc import Collection, Hashable, Mapping
from functools import cached_property
from typing import TypeVar

import numpy as np

from kbstore.editing.contents import ProfileLookup
from kbstore.editing.context import Context
from kbstore.editing.repointing import Repointing, remaining
from kbstore.editing.values import ValueChanges
from kbstore.storage.pointers import links_at
from kbstore.storage.profiles import ProfileTable
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Groups, Numbers, looked_up
from narrower.possibilities.contents import InstanceGroup, InstanceGroups
from narrower.possibilities.profiles import LinkProfile, Profile
from narrower.possibilities.tally import Tally
from narrower.possibilities.values import ValuePart
from narrower.rdf.indexed import EditedData
from narrower.rdf.terms import Term
from narrower.schema.ontology import Ontology

T = TypeVar("T", bound=Hashable)


class Outcome(ProfileLookup):
    """The engine's `Contents` after a change. It reads the store, so use it before `save`."""

    def __init__(
        self,
        context: Context,
        instances: Repointing[Profile],
        links: Repointing[LinkProfile],
        value_changes: ValueChanges,
    ) -> None:
        self.context, self.instances, self.links = context, instances, links
        self.before, self.store = context.contents, context.store
        self.schema, self.value_changes = context.after.schema, value_changes

    @property
    def data(self) -> EditedData:
        return self.context.change.data

    @property
    def classifying(self) -> Mapping[Term, int]:
        return self.value_changes.classifying

    @property
    def ontology(self) -> Ontology:
        return self.context.change.ontology or self.before.ontology

    @cached_property
    def glossary(self) -> bytes | None:
        """The labels and definitions of the next schema's terms, unless they stay as they are."""
        after = self.context.after
        if not after.is_new_revision and not after.extension_changes:
            return None
        return after.glossary(self.ontology, self.store.compiled.glossary)

    def is_current(self, store: Snapshot) -> bool:
        """Whether the knowledge base is still as it was when this was worked out."""
        return (store.kb.head, len(store.terms)) == (
            self.store.kb.head,
            self.context.stored_terms,
        )

    def nodes(self, terms: Collection[Term]) -> Mapping[Term, int]:
        return self.context.nodes(terms)

    def profiles_at(self, nodes: Numbers) -> Groups[Profile]:
        changes = self.context.untouched.at(nodes, self.instances.keys)
        others = Groups([new for _, new in changes.values], changes.index)
        return self.instances.overlaid(nodes, others)

    def links_at(self, pairs: Numbers) -> Groups[LinkProfile]:
        others = links_at(self.store, np.setdiff1d(pairs, self.links.keys))
        ids, positions = np.unique(others.profiles, return_inverse=True)
        values = [self._untouched_link(id_) for id_ in ids.tolist()]
        return self.links.overlaid(pairs, Groups(values, looked_up(others.keys, positions, pairs)))

    def parts_at(self, nodes: Numbers) -> list[tuple[int, ValuePart]]:
        keys, changed = self.value_changes[1:]
        subjects, base = self.context.stored(keys[:, 0]), self.store.kb.base
        found = [
            (int(subjects[row]), part)
            for row in np.flatnonzero(np.isin(subjects, nodes)).tolist()
            if (part := changed.after.get(row))
        ]
        others = self.store.parts((np.setdiff1d(nodes, subjects) + base).tolist())
        return found + [(id_ - base, self._untouched_part(n, part)) for id_, n, part in others]

    def _untouched_part(self, id_: int, part: ValuePart) -> ValuePart:
        if self.context.after.is_new_revision:
            return self.value_changes.parts.kept[id_][0]
        old, new = self.store.schema.concepts, self.schema.concepts
        if old is new:
            return part
        possible, shared = (new.mask(old.members(mask)) for mask in (part.possible, part.shared))
        return part._replace(possible=possible, shared=shared)

    def _untouched_link(self, id_: int) -> LinkProfile:
        if self.context.after.is_new_revision:
            return self.links.kept[id_][0]
        carried = self.context.by_name.carried_properties
        return LinkProfile(*map(carried, self.store.link_profiles[id_]))

    def tally(self) -> Tally:
        store, instances, links = self.store, self.instances, self.links
        values, ignored = self.value_changes.parts, store.value_settings.ignored
        ignored_next = {*ignored, *map(self.context.change.mapping.name, ignored)}
        if self.context.after.is_new_revision:
            untouched = self.context.untouched
            sizes = untouched.sizes(instances.copied).items()
            others = [(untouched.changes[group][1], size) for group, size in sizes]
            tally = Tally().add(
                self.schema, [*instances.kept.values(), *others], links.kept.values()
            )
            tally.add_values(self.schema, values.kept.values(), ignored_next)
        else:
            leaving = _leaving(store.profiles, instances), _leaving(store.link_profiles, links)
            tally = self.before.tally().add(store.schema, *leaving)
            tally.add_values(store.schema, _leaving(store.value_profiles, values), ignored)
        tally.add_values(self.schema, values.after.sizes().items(), ignored_next)
        tally.add(self.schema, instances.after.sizes().items(), links.after.sizes().items())
        return Tally.of(tally.counters())

    def touched_groups(self) -> list[InstanceGroup]:
        groups, _ = self.instances.groups()
        before = self.store.profiles.get(id_ for id_, _, _ in groups)
        return [InstanceGroup(before.get(id_), after, size) for id_, after, size in groups]

    def groups(self) -> InstanceGroups:
        touched, untouched = self.instances, self.context.untouched
        sizes = remaining(self.store.profiles.live(), touched.before)
        groups, (_, combination) = self.touched_groups(), touched.groups()
        positions_of = {}
        for group, size in untouched.sizes(sizes).items():
            positions_of[group] = len(groups)
            groups.append(
                InstanceGroup(untouched.present[group], untouched.changes[group][1], size)
            )

        def examples(positions: Collection[int], most: int) -> list[Term]:
            members, wanted = zip(sizes, untouched.groups(sizes), strict=True), set(positions)
            chosen = [id_ for id_, group in members if positions_of[group] in wanted]
            others = self.before.instances_of(
                chosen, most + int(np.isin(touched.before, chosen).sum())
            )
            own = touched.keys[np.isin(combination, list(positions))]
            return self.context.texts(np.union1d(np.setdiff1d(others, touched.keys), own)[:most])

        return InstanceGroups(groups, examples)


def _leaving(table: ProfileTable[T], repointing: Repointing[T]) -> list[tuple[T, int]]:
    """The present profiles of those that are repointed, with their numbers as negative sizes."""
    return [(value, -size) for value, size in table.groups(repointing.before).sizes().items()]
