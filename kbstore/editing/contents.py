"""A stored knowledge base as the engine's proposals, previews and reports read it."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from kbstore.db import bulk
from kbstore.models import Instance
from kbstore.storage.documents import ontology_of
from kbstore.storage.pointers import instances_at, links_at
from kbstore.storage.snapshot import Snapshot
from kbstore.storage.stored_data import StoredData
from narrower.arrays import Groups, Numbers, pair_keys
from narrower.decisions.batch import DecisionBatch
from narrower.possibilities.claims import nodes_of
from narrower.possibilities.contents import InstanceGroup, InstanceGroups
from narrower.possibilities.profiles import LinkProfile, Pair, Profile
from narrower.possibilities.tally import Tally
from narrower.propagation.links import Ends
from narrower.rdf.terms import Term, Triple
from narrower.schema.ontology import Ontology
from narrower.schema.schema import Schema


class ProfileLookup(ABC):
    """Finds the profiles of a few instances and links, in the store or in a change's outcome."""

    store: Snapshot
    schema: Schema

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
        named = {nodes_of(self.schema, triple) for triple in triples}
        nodes = self.nodes({node for ends in named for node in ends})
        profiles = self.profiles_at(np.array(list(nodes.values()), np.int64))
        pairs = [(n[0], n[1]) for n in named if len(n) == 2 and n[0] in nodes and n[1] in nodes]
        links = self.links_at(np.array([nodes[s] << 32 | nodes[o] for s, o in pairs], np.int64))
        return DecisionBatch(
            self.schema,
            {term: found for n, term in enumerate(nodes) if (found := profiles.get(n))},
            {pair: link for n, pair in enumerate(pairs) if (link := links.get(n))},
        )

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
        self.data = StoredData(store)
        self._ontology = ontology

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
        return replace(self.store.tally(), propagated=Counter(), propagated_refinements=Counter())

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
