"""What an opening would make possible. It is worked out once for all that share a profile."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from kbstore.confirmation import fingerprint
from kbstore.db import bulk
from kbstore.models import Changeset, Instance, Link
from kbstore.queries.history.refusals import Refusals
from kbstore.queries.names import Name, Namer
from kbstore.storage.renames import version_after
from kbstore.storage.snapshot import Snapshot, StoredBatch
from kbstore.storage.stored_data import StoredData
from narrower.arrays import Groups, Numbers, combinations, distinct
from narrower.possibilities.claims import Named
from narrower.possibilities.dimensions import Dimension, Nodes, values_of
from narrower.possibilities.kinds import Kind, of_kind
from narrower.possibilities.opening import Opened, Opening, open_in_batch, opened
from narrower.possibilities.profiles import Pair, Sort
from narrower.possibilities.tally import by_term
from narrower.possibilities.value_statements import values_among
from narrower.possibilities.values import Holder, Values
from narrower.rdf.dataset import SUBJECT
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask
from narrower.schema.runs import runs_of
from narrower.text import counted

UNLOGGED_REJECTIONS = (
    "Release 0.1.0 did not log every rejection. If this knowledge base was curated with it, "
    "what was rejected by closing a term, or as the rival of an accepted one, may be asked again."
)


class _Rows(NamedTuple):
    """Instances, or pairs, in one dimension."""

    nodes: Numbers
    """A row of one id, or of two, for each."""
    profiles: Groups[Any]
    profile_ids: Numbers
    """That of each instance or link."""


@dataclass(frozen=True, eq=False)
class OpenedRows:
    """What an opening does in one dimension."""

    store: Snapshot
    dimension: Dimension
    nodes: Numbers
    effects: Groups[tuple[Any, Opened]]
    """For each row of nodes, its profile and what is opened for it."""
    profile_ids: Numbers | None = None
    """That of each instance or link. Values have several parts instead."""

    @cached_property
    def changing(self) -> Numbers:
        """For each row, whether anything becomes possible for it."""
        return self.effects.where(bool(effect.terms) for _, effect in self.effects.values)

    @property
    def size(self) -> int:
        return int(self.changing.sum())

    @cached_property
    def refinements(self) -> Counter[Term]:
        """For how many rows each term becomes a refinement."""
        schema, sizes = self.store.schema, Counter[Mask]()
        vocabulary = self.dimension.vocabulary(schema)
        for (profile, effect), size in self.effects.sizes().items():
            certain, _ = self.dimension.certain_and_possible(schema, profile)
            sizes[of_kind(Kind.REFINEMENT, effect.terms, certain, vocabulary)] += size
        return Counter(by_term(sizes, vocabulary))

    @property
    def kept_false(self) -> int:
        sizes = self.effects.sizes().items()
        return sum(effect.kept_false.bit_count() * size for (_, effect), size in sizes)

    @property
    def fingerprint(self) -> str:
        """A fingerprint of the triples that become possible."""
        sets = Groups.merging((e.terms for _, e in self.effects.values), self.effects.index)
        digests = np.array(
            [int(fingerprint([*runs_of(m)])[:15], 16) for m in sets.values], np.int64
        )
        rows = np.column_stack([self.nodes, digests[sets.index]])[self.changing]
        return fingerprint(self.dimension.predicate, rows)


class OpenedValues(NamedTuple):
    batch: StoredBatch
    """It has the values as the opening leaves them."""
    before: dict[Holder, Values]
    found: dict[tuple[Dimension, Nodes], Opened]

    def rows(self, store: Snapshot, dimension: Dimension) -> OpenedRows:
        """What is opened in one property's values, also by way of the properties below it."""
        ids, effects = [], []
        for (subject, predicate), was in self.before.items():
            if predicate == dimension.predicate:
                gained = self.batch.values[subject, predicate].possible & ~was.possible
                own = self.found.get((dimension, (subject,)), Opened())
                ids.append(self.batch.ids[subject])
                effects.append((was, own._replace(terms=gained)))
        nodes = np.array(ids, np.int64).reshape(-1, 1)
        return OpenedRows(store, dimension, nodes, Groups(effects, np.arange(len(ids))))


@dataclass(frozen=True, eq=False)
class OpeningPreview:
    opening: Opening
    dimensions: list[OpenedRows]
    values: OpenedValues | None = None

    @property
    def changing(self) -> list[OpenedRows]:
        return [each for each in self.dimensions if each.size]

    @property
    def refinements(self) -> int:
        return sum(each.refinements.total() for each in self.dimensions)

    @cached_property
    def instances(self) -> int:
        """How many get a possibility, for themselves or for a link that they are the subject of."""
        subjects = [each.nodes[each.changing, 0] for each in self.changing]
        return len(distinct(np.concatenate(subjects))) if subjects else 0

    @property
    def kept_false(self) -> int:
        """How many triples stay false because someone rejected or retracted them."""
        return sum(each.kept_false for each in self.dimensions)

    @property
    def size(self) -> str:
        return (
            f"{counted(self.refinements, 'refinement')} for {counted(self.instances, 'instance')}"
        )

    @cached_property
    def fingerprint(self) -> str:
        parts = [(each.store.version.pk, each.fingerprint) for each in self.changing]
        return fingerprint(self.opening.under, parts)

    def figures(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in ("refinements", "instances", "kept_false")}


def preview(store: Snapshot, opening: Opening) -> OpeningPreview:
    refined = store.classifying.keys() - store.value_settings.ignored
    dimensions = opening.dimensions(store.schema, refined)
    found = [_by_profile(store, each, opening.under) for each in dimensions if not each.of_values]
    if not (of_values := [each for each in dimensions if each.of_values]):
        return OpeningPreview(opening, found)
    values = _values(store, of_values, opening.under)
    found += [values.rows(store, values_of(predicate)) for predicate in sorted(refined)]
    return OpeningPreview(opening, found, values)


def _by_profile(store: Snapshot, dimension: Dimension, under: Term) -> OpenedRows:
    schema, vocabulary = store.schema, dimension.vocabulary(store.schema)
    within = vocabulary.below(vocabulary.bit(under))
    rows = _links(store, within) if dimension.of_pairs else _instances(store, within)
    refusals = Refusals(store, distinct(rows.nodes[:, 0]).tolist())
    each = [refusals.of([dimension], nodes) for nodes in rows.nodes.tolist()]
    refused = Groups.merging(each, np.arange(len(each)))
    examples, combination = combinations(rows.profiles.index, refused.index)
    effects = []
    for row in examples.tolist():
        profile = rows.profiles.get(row)
        effects.append((profile, opened(dimension, schema, profile, under, each[row])))
    return OpenedRows(store, dimension, rows.nodes, Groups(effects, combination), rows.profile_ids)


def _values(store: Snapshot, dimensions: list[Dimension], under: Term) -> OpenedValues:
    concepts, data = store.schema.concepts, StoredData(store)
    within = concepts.members(concepts.below(concepts.bit(under)))
    numbers = distinct(values_among(store.schema, data, within)[:, SUBJECT])
    subjects = {data.terms.texts[number] for number in numbers.tolist()}
    batch = StoredBatch(store, Named(subjects, set(), subjects))
    before, refusals = dict(batch.values), Refusals(store, batch.profile_ids)
    topics = ((d, (s,)) for d in dimensions for s, p in before if p == d.predicate)
    found = open_in_batch(
        batch, topics, under, lambda some, nodes: refusals.of(some, [batch.ids[nodes[0]]])
    )
    return OpenedValues(batch, before, found)


def _instances(store: Snapshot, classes: Mask) -> _Rows:
    """The instances of which one of these classes is certain."""
    chosen = store.profiles.where(
        lambda p: p.basis.sort is Sort.RESOURCE and p.basis.certain(store.schema) & classes
    )
    found = bulk.fetch(Instance.objects.filter(profile__among=chosen), "term", "profile")
    return _Rows(found[:, :1], store.profiles.groups(found[:, 1]), found[:, 1])


def _links(store: Snapshot, properties: Mask) -> _Rows:
    """The links that state one of these properties."""
    chosen = store.link_profiles.where(lambda link: link.stated & properties)
    found = bulk.fetch(
        Link.objects.filter(profile__among=chosen),
        *("subject", "object", "subject__profile", "object__profile", "profile"),
    )
    examples, combination = combinations(*(found[:, 2:] - store.kb.base).T)
    ends = store.profiles.get(found[examples, 2:4].ravel().tolist())
    pairs = [
        Pair(ends[s], ends[o], store.link_profiles[link])
        for s, o, link in found[examples, 2:].tolist()
    ]
    return _Rows(found[:, :2], Groups(pairs, combination), found[:, 4])


def offered_after(store: Snapshot, load: Changeset) -> list[Name]:
    """The terms below which a load put narrower ones, unless they have been opened since."""
    extended = load.details.get("refresh", {}).get("extended")
    if not extended:
        return []
    history, version = store.compiled.renames, version_after(store.kb, load.number)
    later = store.changesets.filter(id__gt=load.id, action=Changeset.Action.REOPEN, undone=False)
    opened_since = set(later.values_list("details__opening__under", flat=True))
    terms = (history.name(term, version) for term in extended if term not in opened_since)
    return [Namer(store).name(term) for term in terms if term and term in store.compiled.numbers]
