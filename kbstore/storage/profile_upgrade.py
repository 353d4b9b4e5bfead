"""An upgrade computed from profiles alone, at a cost that does not follow the number of instances.

It serves whenever the upgrade changes no triple, and nothing starts or stops being an instance.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from kbstore.models import Instance, Link, Statement, Version
from kbstore.storage import bulk
from kbstore.storage.packing import pack
from kbstore.storage.reading import Reading
from kbstore.storage.shelves import Shelf
from kbstore.storage.writing import Writing
from narrower.plans import Plan
from narrower.possibilities.census import sort_of
from narrower.possibilities.groups import Numbers, combinations
from narrower.possibilities.profiles import LinkProfile, Pair, Profile, Sort
from narrower.possibilities.transition import Transition
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Term, is_blank
from narrower.schema.masks import union
from narrower.schema.ontology import Ontology, Usage
from narrower.schema.renames import TermMapping
from narrower.schema.schema import Schema

Step = tuple[Profile, Profile]
"""A profile before and after."""


@dataclass(frozen=True)
class Outcome:
    """The next revision's shelves, and the links that must point elsewhere."""

    head: int
    profiles: dict[int, Profile]
    sizes: dict[int, int]
    links: dict[int, LinkProfile]
    link_sizes: Counter[int]
    moves: Numbers
    """Rows of subject, object, and link profile before and after."""


class ProfileUpgrade:
    def __init__(self, store: Reading, ontology: Ontology, plan: Plan) -> None:
        self._ontology, self._plan = ontology, plan
        self._old, self._head = store.compiled, store.kb.head
        self.usage = usage_of(store)
        self.schema = ontology.schema(self.usage)
        self.succession = plan.succession
        self._transition = upgrading(store.schema, self.schema, self.succession)
        self.steps: dict[int, Step] = {}
        """Those computed so far, by profile id."""
        self._link = cache(self._transition.kept_link)

    def serves(self, store: Reading) -> bool:
        """Whether it gives the right result for the store as it is now."""
        usage = self.usage if store.kb.head == self._head else usage_of(store)
        if store.compiled is not self._old or usage.extension != self.usage.extension:
            return False
        if self._ontology.axioms_with(usage) != self.schema.axioms:
            return False
        outsiders = set(store.lexicon.texts(_outsiders(store)).values())
        named = _instances_among(store, {step.old for step in self._plan.steps})
        extension = {term for triple in usage.extension for term in triple}
        used = {*usage.classes, *usage.properties, *outsiders, *named, *extension}
        return not self._plan.changes_any(used) and self._same_instances(store, outsiders)

    def _same_instances(self, store: Reading, outsiders: set[Term]) -> bool:
        old, new = store.schema, self.schema
        if any(not is_blank(t) and sort_of(t, new, described=True) is not None for t in outsiders):
            return False
        defined = {t for t in (*new.classes.terms, *new.properties.terms) if not old.defines(t)}
        individuals = new.individuals.keys() - old.individuals.keys()
        if _instances_among(store, defined | individuals):
            return False
        pointed_at = store.profiles.rows.filter(sort=Sort.INDIVIDUAL).values_list("id", flat=True)
        terms = Instance.objects.filter(profile__among=list(pointed_at)).values_list(
            "term__text", flat=True
        )
        return all(_types_of(term, old) == _types_of(term, new) for term in terms)

    def advance(self, shelf: Shelf[Profile], ids: Iterable[int]) -> None:
        self.steps |= steps_of(shelf, ids, self._transition)

    def compute(self, store: Reading) -> Outcome:
        """A second call computes only what the decisions made in between have brought."""
        sizes = store.profiles.in_use()
        self.advance(store.profiles, sizes.keys() - self.steps.keys())
        before = [self.steps[id_][0] for id_ in sizes]
        profiles = {id_: self.steps[id_][1] for id_ in sizes}
        widest = union(p.as_subject for p in before) & union(p.as_object for p in before)
        link_sizes = Counter(store.link_profiles.live())
        links: dict[int, LinkProfile] = {}
        for id_, link in store.link_profiles.get(link_sizes).items():
            if (settled := self._transition.kept_link_for_any_ends(link, widest)) is not None:
                links[id_] = settled
        moves = self._split(store, links, link_sizes)
        return Outcome(store.kb.head, profiles, sizes, links, link_sizes, moves)

    def _split(
        self,
        store: Reading,
        links: dict[int, LinkProfile],
        sizes: Counter[int],
    ) -> Numbers:
        """Settle the link profiles that depend on their ends. The largest part keeps the id."""
        unsettled = Link.objects.filter(profile__among=sizes.keys() - links.keys())
        rows = bulk.fetch(
            unsettled, "subject", "object", "profile", "subject__profile", "object__profile"
        )
        examples, combination = combinations(*(rows[:, 2:] - store.kb.base).T)
        outcomes = []
        parts = Counter[tuple[int, LinkProfile]]()
        for (id_, s, o), size in zip(
            rows[examples, 2:].tolist(), np.bincount(combination).tolist(), strict=True
        ):
            (old_subject, subject), (old_object, object_) = self.steps[s], self.steps[o]
            before = Pair(old_subject, old_object, store.link_profiles[id_])
            outcomes.append((id_, self._link(before, Pair(subject, object_))))
            parts[outcomes[-1]] += size

        ids: dict[tuple[int, LinkProfile], int] = {}
        next_id = max(sizes, default=store.kb.base) + 1
        for (id_, link), size in parts.most_common():
            new_id = next_id if id_ in links else id_
            next_id += new_id == next_id
            links[new_id], ids[id_, link], sizes[new_id] = link, new_id, size
        after = np.array([ids[outcome] for outcome in outcomes], np.int64)[combination]
        moves: Numbers = np.column_stack([rows[:, :3], after])[after != rows[:, 2]]
        return moves

    @cached_property
    def glossary(self) -> bytes:
        return pack(self._ontology.glossary(self.schema, self.usage.extension).entries)

    def save(self, store: Writing, outcome: Outcome, version: Version, glossary: bytes) -> None:
        store.new_revision(
            self.schema, version=version, glossary=glossary, outsiders=store.outsiders()
        )
        store.profiles.put(outcome.profiles, outcome.sizes)
        store.link_profiles.put(outcome.links, outcome.link_sizes)
        store.move_links(outcome.moves[:, :2], outcome.moves[:, 2], outcome.moves[:, 3])


def upgrading(old: Schema, new: Schema, succession: TermMapping) -> Transition:
    return Transition(old, new, new_terms_open=True, succession=succession)


def steps_of(shelf: Shelf[Profile], ids: Iterable[int], transition: Transition) -> dict[int, Step]:
    return {id_: (old, transition.kept_profile(old)) for id_, old in shelf.get(ids).items()}


def usage_of(store: Reading) -> Usage:
    """What the data brings to the schema, found without reading the instances' triples."""
    schema, notation = store.schema, store.compiled.notation
    resources = store.profiles.rows.filter(size__gt=0, sort=Sort.RESOURCE)
    types, properties = (
        " ".join(set("".join(resources.values_list(column, flat=True).distinct()).split()))
        for column in ("types", "subject_of")
    )
    local = Statement.objects.filter(subject__among=_outsiders(store))
    usage = Usage.of(Dataset.of(store.quads(local)))
    return Usage(
        usage.classes.union(schema.classes.members(notation.classes.read_list(types))),
        usage.properties.union(
            schema.properties.members(notation.properties.read_list(properties))
        ),
        usage.extension,
    )


def _outsiders(store: Reading) -> set[int]:
    ids = {store.kb.base + number for number in store.outsiders()}
    return ids - set(Instance.objects.filter(term__among=ids).values_list("term", flat=True))


def _instances_among(store: Reading, terms: set[Term]) -> list[Term]:
    instances = Instance.objects.filter(term__among=store.lexicon.ids(terms).values())
    return list(instances.values_list("term__text", flat=True))


def _types_of(individual: Term, schema: Schema) -> set[Term] | None:
    types = schema.individuals.get(individual)
    return None if types is None else set(schema.classes.members(types))
