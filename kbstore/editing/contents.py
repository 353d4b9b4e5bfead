"""A stored knowledge base as the engine's proposals, previews and reports read it."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from kbstore.db import bulk
from kbstore.models import Instance
from kbstore.storage.documents import ontology_of
from kbstore.storage.pointers import instances_at, links_at
from kbstore.storage.snapshot import Snapshot
from kbstore.storage.stored_data import StoredData
from narrower.arrays import Groups, Numbers, pair_keys
from narrower.decisions.batch import DecisionBatch
from narrower.possibilities.claims import Named
from narrower.possibilities.contents import InstanceGroup, InstanceGroups
from narrower.possibilities.profiles import LinkProfile, Pair, Profile
from narrower.possibilities.tally import Tally
from narrower.possibilities.value_statements import giving_values
from narrower.possibilities.values import Holder, ValuePart, Values, assembled
from narrower.propagation.links import Ends
from narrower.rdf.dataset import Dataset
from narrower.rdf.indexed import IndexedData
from narrower.rdf.terms import Term, Triple
from narrower.schema.ontology import Ontology, Usage
from narrower.schema.schema import Schema


class ProfileLookup(ABC):
    """Finds the profiles of a few instances and links, in the store or in a change's outcome."""

    store: Snapshot
    schema: Schema

    @property
    @abstractmethod
    def data(self) -> IndexedData: ...

    @property
    @abstractmethod
    def classifying(self) -> Mapping[Term, int]: ...

    @abstractmethod
    def parts_at(self, nodes: Numbers) -> list[tuple[int, ValuePart]]:
        """The parts of the values of these term numbers, each with its instance's."""

    @abstractmethod
    def nodes(self, terms: Collection[Term]) -> Mapping[Term, int]:
        """The term numbers of those of these terms that have one."""

    @abstractmethod
    def profiles_at(self, nodes: Numbers) -> Groups[Profile]:
        """The profile of each of these term numbers that is an instance."""

    @abstractmethod
    def links_at(self, pairs: Numbers) -> Groups[LinkProfile]:
        """The profile of each of these pair keys that is a link."""

    def batch(self, triples: Iterable[Triple]) -> DecisionBatch:
        named = Named.by(self.schema, triples)
        nodes = self.nodes(named.nodes)
        profiles = self.profiles_at(np.array(list(nodes.values()), np.int64))
        pairs = [(s, o) for s, o in named.pairs if s in nodes and o in nodes]
        links = self.links_at(np.array([nodes[s] << 32 | nodes[o] for s, o in pairs], np.int64))
        return DecisionBatch(
            self.schema,
            {term: found for n, term in enumerate(nodes) if (found := profiles.get(n))},
            {pair: link for n, pair in enumerate(pairs) if (link := links.get(n))},
            values=self.values({term: nodes[term] for term in named.valued if term in nodes}),
        )

    def values(self, nodes: Mapping[Term, int]) -> dict[Holder, Values]:
        """The values of these instances, which are given with their term numbers."""
        if not nodes or not self.classifying:
            return {}
        data, texts = self.data, {number: term for term, number in nodes.items()}
        quads = data.match(data.numbers(nodes), data.numbers(self.classifying))
        stated = Dataset(data.terms, giving_values(self.schema, data.terms, quads)).triples()
        parts = self.parts_at(np.array(list(texts), np.int64))
        return assembled(self.schema, self.classifying, stated, ((texts[n], p) for n, p in parts))

    def pairs(self, ids: Collection[Ends]) -> dict[Ends, Pair]:
        """Those of these pairs of term ids whose ends are both instances."""
        ends = np.array(list(ids), np.int64).reshape(-1, 2) - self.store.kb.base
        profiles, links = self.profiles_at(ends.ravel()), self.links_at(pair_keys(*ends.T))
        return {
            pair: Pair(subject, object_, links.get(n) or LinkProfile())
            for n, pair in enumerate(ids)
            if (subject := profiles.get(2 * n)) and (object_ := profiles.get(2 * n + 1))
        }


class StoredContents(ProfileLookup):
    """The engine's `Contents` for the knowledge base as it is. Each part is read when asked for."""

    def __init__(self, store: Snapshot, ontology: Ontology | None = None) -> None:
        """`ontology` is the current version's, if the caller has read it already."""
        self.store, self.schema = store, store.schema
        self._data = StoredData(store)
        self._ontology = ontology

    @property
    def data(self) -> StoredData:
        return self._data

    @property
    def classifying(self) -> Mapping[Term, int]:
        return self.store.classifying

    @cached_property
    def schema_with_concepts(self) -> Schema:
        return with_concepts(self.schema, lambda: self.ontology, self.data)

    def parts_at(self, nodes: Numbers) -> list[tuple[int, ValuePart]]:
        base = self.store.kb.base
        return [(id_ - base, part) for id_, _, part in self.store.parts((nodes + base).tolist())]

    @property
    def ontology(self) -> Ontology:
        self._ontology = self._ontology or ontology_of(self.store.version)
        return self._ontology

    def nodes(self, terms: Collection[Term]) -> dict[Term, int]:
        base = self.store.kb.base
        return {term: id_ - base for term, id_ in self.store.terms.ids(terms).items()}

    def profiles_at(self, nodes: Numbers) -> Groups[Profile]:
        return self.store.profiles.groups(instances_at(self.store, nodes).at(nodes))

    def links_at(self, pairs: Numbers) -> Groups[LinkProfile]:
        return self.store.link_profiles.groups(links_at(self.store, pairs).at(pairs))

    def tally(self) -> Tally:
        tally = replace(self.store.tally(), propagated=Counter(), propagated_refinements=Counter())
        tally.propagated_conditional.clear()
        tally.take_covered(Tally())
        return tally

    def groups(self) -> InstanceGroups:
        table = self.store.profiles
        sizes = table.live()
        ids = list(sizes)

        def examples(positions: Collection[int], most: int) -> list[Term]:
            nodes = self.instances_of([ids[position] for position in positions], most)
            return [self.data.terms.texts[number] for number in self.data.numbered(nodes).tolist()]

        groups = [InstanceGroup(table[id_], table[id_], size) for id_, size in sizes.items()]
        return InstanceGroups(groups, examples)

    def touched_groups(self) -> Sequence[InstanceGroup]:
        return ()

    def instances_of(self, profile_ids: Collection[int], most: int) -> Numbers:
        """The lowest term numbers among the instances that point to one of these profiles."""
        rows = Instance.objects.filter(profile__among=profile_ids).order_by("term_id")[:most]
        nodes: Numbers = bulk.fetch(rows, "term")[:, 0] - self.store.kb.base
        return nodes


def with_concepts(schema: Schema, ontology: Callable[[], Ontology], data: IndexedData) -> Schema:
    """The schema, or what it would be if release 0.1.0 had stored its concepts.

    An upgrade needs them to tell which concepts are new.
    """
    if schema.axioms.knows_concepts:
        return schema
    axioms, its_ontology = schema.axioms, ontology()
    extension = Usage.of(data, its_ontology).extension
    return its_ontology.schema(Usage(axioms.classes, axioms.properties, extension))
