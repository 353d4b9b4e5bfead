"""What closing terms, or rejecting many refinements together, would take. Pages show counts."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from kbstore.confirmation import fingerprint
from kbstore.db import bulk
from kbstore.queries.listing import records
from kbstore.queries.workbench.asked import asked_by_profile, source_of
from kbstore.queries.workbench.questions import key_of, long_shots
from kbstore.queries.workbench.queue import choices_of
from kbstore.queries.workbench.queue_index import index_of
from kbstore.queries.workbench.review import all_flags
from kbstore.queries.workbench.selections import Selection, decidable, flagged
from kbstore.queries.workbench.shown import Offered
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, distinct, pair_keys
from narrower.possibilities.dimensions import Dimension, dimensions
from narrower.possibilities.profiles import LinkProfile
from narrower.possibilities.question_codes import dimensions_in, terms_in
from narrower.possibilities.questions import Asked, asked_of_instance, asked_of_link
from narrower.possibilities.reach import Reach
from narrower.possibilities.tally import PossibleTerm
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, has, union
from narrower.schema.schema import Schema, Vocabulary


def remaining(store: Snapshot) -> Offered:
    """All refinements but those of the instances that wait for a reviewer."""
    waiting = records(store, list(all_flags(store).values_list("term", flat=True)), refining=True)
    held = {each.triple for r in waiting for choice in choices_of(store, r) for each in choice}
    tally = store.tally()
    sizes = [+tally.refinements(dimension) for dimension in dimensions()]
    sizes.append(+tally.values)
    left = store.kb.counts["possible"]["refinement"]
    return Offered(left - len(held), len(held), fingerprint(sizes, held))


def fingerprint_of_terms(questions: Iterable[PossibleTerm]) -> str:
    return fingerprint({(each.term, each.dimension.predicate, each.size) for each in questions})


class SweptRows(NamedTuple):
    """What a sweep takes in one dimension."""

    dimension: Dimension
    rows: Numbers
    """The ids of subject and other end, and of a profile. Values have a row for each part."""
    terms: dict[int, Mask]
    """The refinements that it rejects, by the id of the profile."""

    @property
    def size(self) -> int:
        ids, sizes = np.unique(self.rows[:, 2], return_counts=True)
        return int(sizes @ np.array([self.terms[id_].bit_count() for id_ in ids.tolist()], int))


class Sweep:
    """Rejecting all options of a question, for the rows that pass its filters, or all long shots.

    Rejecting a term rejects all below it. So a long shot spares whatever lies above an option of a
    question that the same instance is asked.
    """

    def __init__(self, store: Snapshot, question: Selection | None) -> None:
        self._store, self.question = store, question
        self._key = key = question and key_of(question)
        self._long_shots: dict[Dimension, Mask] = {}
        if question is None:
            self._long_shots = long_shots(store).highest()
        elif key and key.reach is Reach.SIBLING:
            self._long_shots = {key.dimension: key.dimension.vocabulary(store.schema).bit(key.term)}
        everywhere = [Selection("", each, reach=Reach.SIBLING) for each in self._long_shots]
        self._selections = [question] if question else everywhere
        self.parts = [part for part in map(self._part, self._selections) if len(part.rows)]

    @property
    def instances(self) -> int:
        subjects = [np.zeros(0, np.int64), *(part.rows[:, 0] for part in self.parts)]
        return len(distinct(np.concatenate(subjects)))

    @cached_property
    def named(self) -> list[SweptRows]:
        """Its `parts` with only the highest terms, which are what is logged or voted on."""
        return [
            part._replace(
                terms={
                    id_: vocabulary.one_of_each(vocabulary.highest(terms), 0)
                    for id_, terms in part.terms.items()
                }
            )
            for part in self.parts
            for vocabulary in [part.dimension.vocabulary(self._store.schema)]
        ]

    @property
    def named_size(self) -> int:
        return sum(part.size for part in self.named)

    def offered(self) -> Offered:
        """The sweep as a page offers it.

        The fingerprint covers each row with its terms, but not which profile has them.
        """
        store, digests, waiting = self._store, {}, set[int]()
        for dimension, rows, terms in self.parts:
            members = dimension.vocabulary(store.schema).members
            codes = {
                mask: int(fingerprint(sorted(members(mask)))[:15], 16) for mask in {*terms.values()}
            }
            of_profiles = {id_: codes[mask] for id_, mask in terms.items()}
            of_rows = [of_profiles[id_] for id_ in rows[:, 2].tolist()]
            digests[dimension.predicate or ""] = np.column_stack([rows[:, :2], of_rows])
        if all_flags(store).exists():
            for each in self._selections:
                waiting.update(flagged(store, each).values_list("s", flat=True))
        return Offered(sum(part.size for part in self.parts), len(waiting), fingerprint(digests))

    def likely(self) -> Counter[Term]:
        """How many likely suggestions it would lose, by their terms."""
        store, lost = self._store, Counter[Term]()
        index = index_of(store)
        likely = index.likely()
        for dimension, rows, terms in self.parts:
            code = index.tally.codes.of_dimension(dimension)
            its = likely[likely["counted"] & (dimensions_in(likely["option"]) == code)]
            wanted = pair_keys(its["subject"], its["other"])
            keys = pair_keys(*(rows[:, :2] - store.kb.base).T)
            taken, concerned = defaultdict(list), np.isin(keys, wanted)
            for key, id_ in zip(keys[concerned].tolist(), rows[concerned, 2].tolist(), strict=True):
                taken[key].append(terms[id_])
            names = dimension.vocabulary(store.schema).terms
            lost.update(
                names[number]
                for key, number in zip(
                    wanted.tolist(), terms_in(its["option"]).tolist(), strict=True
                )
                if any(has(mask, number) for mask in taken.get(key, ()))
            )
        return lost

    def asked_of(self, schema: Schema, profile: Any) -> set[Term]:
        """The terms that its questions put to a profile, in this version or an earlier one."""
        ask = asked_of_link if isinstance(profile, LinkProfile) else asked_of_instance
        found: set[Term] = set()
        for each in ask(schema, profile):
            then, now = (each.dimension.vocabulary(s) for s in (schema, self._store.schema))
            highest = self._long_shots.get(each.dimension, 0)
            found.update(then.members(self._taken(then, each, then.mask(now.members(highest)))))
        return found

    def _part(self, selection: Selection) -> SweptRows:
        store, dimension = self._store, selection.dimension
        source, chosen = source_of(dimension), decidable(store, selection)
        if dimension.predicate and dimension.of_values:
            parts = store.value_profiles.under(dimension.predicate)
            parts = parts.filter(narrower=int(bool(selection.stated)))
            chosen = source.rows(store).filter(
                profile__in=parts.values("id"), s__in=chosen.values("s")
            )
        rows = bulk.fetch(chosen, "s", "o", "profile")
        vocabulary, terms = dimension.vocabulary(store.schema), {}
        for id_, asked in asked_by_profile(store, source, distinct(rows[:, 2]).tolist()).items():
            shared = store.value_profiles[id_].shared if dimension.of_values else 0
            if rejected := self._rejected(vocabulary, asked, shared):
                terms[id_] = rejected
        return SweptRows(dimension, rows[np.isin(rows[:, 2], list(terms))], terms)

    def _rejected(self, vocabulary: Vocabulary, asked: Sequence[Asked], shared: Mask) -> Mask:
        """The terms that the sweep rejects for a profile that is asked these questions.

        `shared` are the values that a part holds for another part's question.
        """
        highest = union(self._long_shots.get(each.dimension, 0) for each in asked)
        taken = union(self._taken(vocabulary, each, highest) for each in asked)
        if not highest:
            return taken
        spared = union(each.terms for each in asked if each.key) | shared
        if not self.question:
            spared |= union(
                each.in_long_shots(vocabulary, each.highest & ~highest) for each in asked
            )
        return taken & ~vocabulary.above(spared)

    def _taken(self, vocabulary: Vocabulary, asked: Asked, highest: Mask) -> Mask:
        if asked.key:
            return asked.terms if asked.key == self._key else 0
        return asked.in_long_shots(vocabulary, highest)
