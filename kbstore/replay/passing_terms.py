"""The terms that come and go with the data, followed through a replay.

A class or a property that only the data uses is in the schema from its first statement to its
last, and a property is classifying from its first value to its last. Without a changeset, that
may be at other times. So the uses of the few terms for which it can be are counted along.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from enum import Enum
from functools import cached_property

from django.db.models import Count, Q, Sum

from kbstore.models import Changeset, Entry, Mention, Statement, Version
from kbstore.replay.excerpt import since
from kbstore.replay.timeline import Timeline
from kbstore.storage import revisions
from kbstore.storage.derived import term_counts
from kbstore.storage.documents import ontology_of
from kbstore.storage.stored_data import StoredData
from narrower.possibilities.dimensions import is_value
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDF
from narrower.schema.axiom_reader import CLASS_TYPES, PROPERTY_TYPES
from narrower.schema.axioms import Axioms, is_named
from narrower.schema.ontology import Usage, extension_of
from narrower.schema.schema import Schema


class Role(Enum):
    """What a term is used as. The first two are named as the fields of `Axioms` are."""

    CLASS = "classes"
    PROPERTY = "properties"
    CLASSIFYING = "classifying"


Use = tuple[Role, Term]
_DECLARING = dict.fromkeys(CLASS_TYPES, Role.CLASS) | dict.fromkeys(PROPERTY_TYPES, Role.PROPERTY)


def uses_in(schema: Schema, triple: Triple) -> Iterator[Use]:
    subject, predicate, object_ = triple
    if predicate == RDF.type:
        yield Role.CLASS, object_
        if object_ in _DECLARING:
            yield _DECLARING[object_], subject
    else:
        yield Role.PROPERTY, predicate
        if is_value(schema, triple):
            yield Role.CLASSIFYING, predicate


class PassingTerms:
    """What the log says of such terms since the checkpoint."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline, self._store = timeline, timeline.store
        self.compiled = revisions.compiled(timeline.checkpoint.revision_id)
        """The checkpoint's revision, with the terms that it has now."""
        self._schemas = {self.compiled.schema.axioms: self.compiled.schema}
        self._later = timeline.after(timeline.checkpoint.id)
        edits = self._later.filter(action__in=set(Changeset.Action) - {*Changeset.DECISIONS})
        rows = edits.filter(details__has_key="terms_added").order_by("-id")
        self.logged: dict[Use, list[int]] = defaultdict(list)
        """Those that came or went, with the ids of the changesets in which they did."""
        axioms = self.compiled.schema.axioms
        for id_, revision, *sides in rows.values_list(
            "id", "revision", "details__terms_added", "details__terms_removed"
        ):
            came, went = ({(Role(r), t) for r, ts in side.items() for t in ts} for side in sides)
            for use in came | went:
                self.logged[use].append(id_)
            if revision == self.compiled.revision_id:
                axioms = _with(axioms, went, came)
        self.schema = self.schema_of(axioms)
        """As it was at the checkpoint."""

    def schema_of(self, axioms: Axioms) -> Schema:
        if axioms not in self._schemas:
            self._schemas[axioms] = Schema(axioms)
        return self._schemas[axioms]

    def has_subproperties(self, property_: Term) -> bool:
        properties = self.schema.properties
        return properties.below(bit := properties.bit(property_)) != bit

    def counted(self, uses: Iterable[Use]) -> "Counted":
        """Prepare to count those of these that may come or go, and those that did."""
        candidates = {use for use in {*uses} if self._may_pass(use)}
        if not candidates and not self.logged:
            return Counted(self, Counter(), {}, set())
        now = self._uses_now(candidates | self.logged.keys())
        added = self._later.aggregate(added=Sum("added"))["added"]
        # More uses than were added since cannot all have been gone at any time.
        chosen = {use for use in candidates if now[use] <= added} | self.logged.keys()
        changes = self._changes(chosen)
        for change in changes.values():
            now.subtract(change)
        values = self._timeline.checkpoint.counts.get("values", {})
        then = {u: values.get(u[1], 0) if u[0] is Role.CLASSIFYING else now[u] for u in chosen}
        return Counted(self, Counter(then), changes, chosen)

    def _may_pass(self, use: Use) -> bool:
        role, term = use
        if role is Role.CLASSIFYING:
            return self.has_subproperties(term)
        terms = getattr(self.schema, role.value)
        bit = terms.bit(term)
        return is_named(term) and terms.above(bit) | terms.below(bit) == bit

    def _uses_now(self, uses: Collection[Use]) -> Counter[Use]:
        store, counts = self._store, Counter[Use]()
        stored = term_counts.stored(store)
        texts = store.terms.texts(id_ for key in stored for id_ in key)
        for (predicate, object_), size in stored.items():
            is_class = texts[predicate] == RDF.type
            counts[
                (Role.CLASS, texts[object_]) if is_class else (Role.PROPERTY, texts[predicate])
            ] += size
        counts.update({(Role.CLASSIFYING, p): size for p, size in store.classifying.items()})
        declarations = Statement.objects.filter(
            subject__among=store.terms.ids(term for _, term in uses).values(),
            predicate=store.term_id(RDF.type),
        )
        for subject, _, type_, _ in store.quads(declarations):
            if type_ in _DECLARING:
                counts[_DECLARING[type_], subject] += 1
        return counts

    def _changes(self, uses: Collection[Use]) -> dict[int, Counter[Use]]:
        """By how much each changeset changed their numbers."""
        store, typing = self._store, self._store.term_id(RDF.type)
        ids = [*store.terms.ids(term for _, term in uses).values()]
        stating = Entry.objects.filter(effect__in=Entry.STATING)
        mentions = Mention.objects.filter(since(self._timeline), term__among=ids)
        using = stating.filter(changeset__in=mentions.values("changeset"))
        columns = "changeset", "effect", "predicate"
        typings = using.filter(predicate=typing, object__among=ids)
        pairs = using.filter(predicate__among=ids).exclude(predicate=typing)
        declaring = stating.filter(since(self._timeline), subject__among=ids, predicate=typing)
        valued = Q(
            predicate__among=store.terms.ids(t for r, t in uses if r is Role.CLASSIFYING).values()
        )
        rows = [
            (c, effect * size, store.kb.base, p, o)
            for found in (typings, pairs.filter(valued))
            for c, effect, p, o, size in found.values_list(*columns, "object").annotate(
                Count("graph")
            )
        ]
        rows += [
            (c, effect * size, store.kb.base, p, store.kb.base)
            for c, effect, p, size in pairs.exclude(valued)
            .values_list(*columns)
            .annotate(Count("graph"))
        ]
        texts = store.terms.texts(id_ for row in rows for id_ in row[2:])
        changes: dict[int, Counter[Use]] = defaultdict(Counter)
        for changeset, size, s, p, o in rows:
            for use in uses_in(self.schema, (texts[s], texts[p], texts[o])):
                if use in uses:
                    changes[changeset][use] += size
        said = "changeset", "effect", "subject__text", "object__text"
        for changeset, effect, subject, type_ in declaring.values_list(*said):
            if type_ in _DECLARING and (_DECLARING[type_], subject) in uses:
                changes[changeset][_DECLARING[type_], subject] += effect
        return changes

    def is_declared(self, use: Use) -> bool:
        """Whether it stays without any use."""
        return not self._may_pass(use) or use[1] in getattr(self._declared, use[0].value)

    @cached_property
    def _declared(self) -> Axioms:
        extension = extension_of(StoredData(self._store), self.schema.axioms.broader_properties)
        connections = frozenset(triple for triple in extension if triple[1] != RDF.type)
        ontology = ontology_of(Version.objects.get(revisions=self.compiled.revision_id))
        return ontology.axioms_with(Usage(extension=connections))


class Counted:
    """The uses of some terms, and the schema that they give, at one step of a replay."""

    def __init__(
        self,
        terms: PassingTerms,
        counts: Counter[Use],
        changes: dict[int, Counter[Use]],
        uses: set[Use],
    ) -> None:
        self._terms, self._counts, self.uses = terms, counts, uses
        self.changes = changes
        """By the id of each changeset, as it was logged."""
        self.passed: set[Use] = set(terms.logged)
        """Those that came or went, the first time or in the replay."""
        self.schema = terms.schema
        values = terms._timeline.checkpoint.counts.get("values", {})
        self.general = frozenset(filter(terms.has_subproperties, values))
        """The classifying properties that have subproperties."""

    def add(self, change: Counter[Use]) -> None:
        came, went = set(), set()
        for use, size in change.items():
            if size and use in self.uses:
                self._counts[use] += size
                role, term = use
                is_classifying = role is Role.CLASSIFYING
                present = term in (
                    self.general if is_classifying else getattr(self.schema, role.value)
                )
                if self._counts[use] > 0 and not present:
                    came.add(use)
                elif self._counts[use] <= 0 and present:
                    went |= {use} if is_classifying or not self._terms.is_declared(use) else set()
        if came or went:
            self.passed |= came | went
            self.general = self.general - _terms(went, Role.CLASSIFYING) | _terms(
                came, Role.CLASSIFYING
            )
            self.schema = self._terms.schema_of(_with(self.schema.axioms, came, went))


def _terms(uses: Iterable[Use], role: Role) -> frozenset[Term]:
    return frozenset(term for its, term in uses if its is role)


def _with(axioms: Axioms, coming: Collection[Use], going: Collection[Use]) -> Axioms:
    return replace(
        axioms,
        classes=axioms.classes - _terms(going, Role.CLASS) | _terms(coming, Role.CLASS),
        properties=axioms.properties - _terms(going, Role.PROPERTY) | _terms(coming, Role.PROPERTY),
    )
