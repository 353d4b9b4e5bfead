"""The profiles that the log's moves name, and what their differences say was decided."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from kbstore.replay.passing_terms import PassingTerms, Role
from kbstore.storage import revisions
from kbstore.storage.profiles import link_profile_table, profile_table
from kbstore.storage.revisions import CompiledRevision
from kbstore.storage.snapshot import Snapshot
from kbstore.storage.value_profiles import ValueProfiles
from narrower.possibilities.profiles import LinkProfile, Profile
from narrower.possibilities.transition import Transition
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, union
from narrower.schema.schema import Schema


class Difference(NamedTuple):
    lost: Mask
    """Possible before and false after, but not for being disjoint with what became certain."""
    gained: Mask


class LoggedProfiles:
    """Reads one revision's profiles, and gives them in the terms of the replay's schema."""

    def __init__(self, store: Snapshot, revision_id: int, passing: PassingTerms) -> None:
        compiled = revisions.compiled(revision_id)
        # A profile may name a term that the data has lost since.
        classes, properties = (
            [term for its, term in passing.logged if its is role]
            for role in (Role.CLASS, Role.PROPERTY)
        )
        if passing.logged:
            ids = store.terms.ids([*classes, *properties])
            numbers = {**compiled.numbers, **{t: id_ - store.kb.base for t, id_ in ids.items()}}
            schema = passing.schema_of(compiled.schema.axioms.with_terms(classes, properties))
            compiled = CompiledRevision(revision_id, schema, numbers)
        self._schema = compiled.schema
        self.instances = profile_table(store.kb, compiled)
        self.links = link_profile_table(store.kb, compiled)
        self.parts = ValueProfiles(store.kb, compiled)
        self._rules: dict[Schema, Transition] = {}

    def _rule(self, schema: Schema) -> Transition:
        if schema not in self._rules:
            self._rules[schema] = Transition(self._schema, schema, new_terms_open=False)
        return self._rules[schema]

    def instance(self, id_: int, schema: Schema) -> Profile:
        profile = self.instances[id_]
        return profile if schema is self._schema else self._rule(schema).carried_profile(profile)

    def link(self, id_: int, schema: Schema) -> LinkProfile:
        return LinkProfile(*(self._properties(mask, schema) for mask in self.links[id_]))

    def possible_values(self, ids: Iterable[int], schema: Schema) -> Mapping[Term, Mask]:
        """What these parts of one instance hold together, by property."""
        masks = defaultdict(list)
        for part in self.parts.get(ids).values():
            masks[part.predicate].append(part.possible)
        found = {predicate: union(its) for predicate, its in masks.items()}
        if schema is self._schema:
            return found
        return {p: schema.concepts.mask(self._schema.concepts.members(m)) for p, m in found.items()}

    def classes(self, before: int, after: int, schema: Schema) -> Difference:
        own, was, now = self._schema, self.instances[before], self.instances[after]
        certain = now.basis.certain(own)
        lost = was.classes & ~now.classes & ~certain & ~own.ruled_out_by(certain)
        masks = lost, now.classes & ~was.classes
        if schema is own:
            return Difference(*masks)
        return Difference(*(schema.classes.mask(own.classes.members(mask)) for mask in masks))

    def closed(self, before: int, after: int, schema: Schema) -> Mask:
        """The properties that an instance may no longer be the subject of."""
        lost = self.instances[before].as_subject & ~self.instances[after].as_subject
        return self._properties(lost, schema)

    def properties(self, before: int, after: int, schema: Schema) -> Difference:
        was, now = self.links[before], self.links[after]
        masks = was.added & ~now.added, now.added & ~was.added | was.removed & ~now.removed
        return Difference(*(self._properties(mask, schema) for mask in masks))

    def _properties(self, mask: Mask, schema: Schema) -> Mask:
        return mask if schema is self._schema else self._rule(schema).carried_properties(mask)
