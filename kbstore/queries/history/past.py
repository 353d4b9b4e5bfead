"""How an instance or a term stood just after a changeset."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Set
from copy import copy
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from kbstore.models import (
    Changeset,
    Entry,
    InstanceMove,
    Link,
    LinkMove,
    Revision,
    Statement,
    Value,
    ValueMove,
)
from kbstore.models.history import NO_PROFILE
from kbstore.queries.history.lineage import Lineage
from kbstore.queries.history.past_labels import labels_then
from kbstore.queries.names import Name, Namer
from kbstore.queries.records.naming import bare_name
from kbstore.storage import revisions
from kbstore.storage.snapshot import Snapshot
from narrower.errors import BadInput
from narrower.rdf.terms import Term, is_literal
from narrower.rdf.vocabulary import RDF
from narrower.schema.renames import VersionKey

Fact = tuple[Term, Term]
"""A predicate and an object."""


class InstanceState(NamedTuple):
    exists: bool
    stated: list[Fact]
    classes: list[Term]
    """All that were certain, stated or inferred."""
    refinements: list[Fact]

    @property
    def facts(self) -> list[tuple[str, Fact]]:
        """What was stated, inferred and possible, each fact after that word."""
        stated = set(self.stated)
        typings = ((RDF.type, class_) for class_ in self.classes)
        return [
            *(("stated", fact) for fact in self.stated),
            *(("inferred", fact) for fact in typings if fact not in stated),
            *(("possible", fact) for fact in self.refinements),
        ]


class TermState(NamedTuple):
    exists: bool
    name: Term
    """What it was called then."""
    label: str = ""
    definition: str = ""
    deprecated: bool = False
    parents: tuple[Term, ...] = ()
    children: tuple[Term, ...] = ()
    domains: tuple[Term, ...] = ()
    ranges: tuple[Term, ...] = ()

    @property
    def relations(self) -> dict[str, tuple[Term, ...]]:
        ends = {"domain": self.domains, "range": self.ranges}
        return {"below": self.parents, **ends, "above": self.children}


class PastSnapshot(Snapshot):
    """A snapshot with an earlier revision's schema, labels and profiles, and today's rows."""

    def __init__(self, store: Snapshot, revision_id: int) -> None:
        self.kb, self.terms, self._token = copy(store.kb), store.terms, None
        self.languages = store.languages
        self.kb.revision_id = revision_id


def instance_state(store: Snapshot, term: Term, changeset: Changeset) -> InstanceState:
    id_ = store.terms.ids([term])[term]
    return instance_states(store, [id_], changeset)[id_]


def instance_states(
    store: Snapshot, ids: Collection[int], changeset: Changeset
) -> dict[int, InstanceState]:
    then = PastSnapshot(store, changeset.revision_id)
    later = Q(changeset__gt=changeset.id, changeset__lte=store.kb.ids[1])
    stated = _stated(store, ids, later)
    now = {(id_,): profile for id_, profile in store.profile_ids(ids).items()}
    pointers = _taken_back(now, InstanceMove.objects.filter(later, term__among=ids), "term")
    profiles, schema = then.profiles.get(pointers.values()), then.schema
    linked = _link_refinements(then, ids, later)
    for id_, fact in _value_refinements(then, ids, later):
        linked[id_].append(fact)
    states = {}
    for id_ in ids:
        profile = profiles.get(pointers.get((id_,), NO_PROFILE))
        certain = profile.basis.certain(schema) & schema.classes.candidates if profile else 0
        possible = schema.classes.members(profile.refinements(schema)) if profile else []
        states[id_] = InstanceState(
            bool(profile or stated[id_]),
            sorted(stated[id_], key=lambda fact: (fact[0] != RDF.type, fact)),
            schema.classes.members(certain)[::-1],
            [*((RDF.type, class_) for class_ in possible), *sorted(linked[id_])],
        )
    return states


def term_states(
    store: Snapshot, terms: Iterable[Term], revision_id: int, since: VersionKey | None = None
) -> dict[Term, TermState]:
    """How these terms stood in a revision, each under the name that it had there.

    The terms have the names of version `since`. Without it, a name has its latest meaning.
    """
    then, lineage = PastSnapshot(store, revision_id), Lineage(store)
    version, called = then.compiled.renames.current, {}
    for term in terms:
        names = lineage.names_in(version, term, since)
        # A former name may linger in a version, beside the one that took its place.
        names.sort(key=lambda name: (name in then.compiled.renames.former_names, name != term))
        called[term] = next(filter(then.schema.has_term, names), "")
    state_of = term_reader(then, {*called.values()})
    return {t: state_of(name) if name else TermState(False, t) for t, name in called.items()}


def is_term(store: Snapshot, term: Term) -> bool:
    """Whether it has ever been a class, a property or a concept that the data does not describe.

    What the store never held is refused.
    """
    if store.schema.defines(term):
        return True
    id_ = store.terms.id(term)
    if id_ is None or is_literal(term):
        raise BadInput(f"{store.kb.name} has never had an instance, class or property {term}.")
    if store.schema.has_term(term):
        return not Statement.objects.filter(subject=id_).exists()
    if store.profile_ids([id_]) or InstanceMove.objects.filter(term=id_).exists():
        return False
    kept = Revision.objects.filter(version__kb=store.kb).values_list("id", "token")
    return any(revisions.compiled(*revision).schema.has_term(term) for revision in kept)


def names_around(store: Snapshot, changeset: Changeset, terms: Iterable[Term]) -> dict[Term, Name]:
    """The terms and instances as they were called then. Only present instances keep a link."""
    wanted = set(terms)
    names: dict[Term, Name] = {}
    if changeset.revision_before_id and changeset.touches_everything:
        before = PastSnapshot(store, changeset.revision_before_id)
        names = {term: Namer(before).name(term) for term in wanted if before.schema.has_term(term)}
    after = PastSnapshot(store, changeset.revision_id)
    wanted = {term for term in wanted if term not in names or after.schema.has_term(term)}
    namer = Namer(after).load(wanted)
    ids = store.terms.ids(term for term in wanted if not namer.name(term).in_schema)
    present = store.profile_ids(ids.values())
    own = store.terms.ids(term for term in wanted if not is_literal(term))
    labels = labels_then(store, own.values(), changeset.id)
    for term in wanted:
        name = namer.name(term)
        if (label := labels.get(own.get(term, 0))) is not None:
            fallback = name.label if name.in_schema else bare_name(term)
            name = name._replace(label=label or fallback)
        names[term] = name if name.in_schema or ids.get(term) in present else _unlinked(name)
    return names


def _unlinked(name: Name) -> Name:
    return name._replace(number=None)


def term_reader(then: PastSnapshot, among: Set[Term] | None = None) -> Callable[[Term], TermState]:
    """Gives the state of any of that revision's terms, by the name that it has there.

    It is quicker if it will be asked only for terms `among` some.
    """
    axioms, glossary = then.schema.axioms, then.glossary

    def index(*relations: Iterable[tuple[Term, ...]]) -> Callable[[Term], tuple[Term, ...]]:
        found: dict[Term, list[Term]] = defaultdict(list)
        for row in chain(*relations):
            if among is None or row[0] in among:
                found[row[0]] += row[1:]
        return lambda term: tuple(sorted(set(found.get(term, ()))))

    @cache
    def hierarchy(of_concepts: bool) -> list[Callable[[Term], tuple[Term, ...]]]:
        edges = (axioms.subclasses, axioms.broader) if of_concepts else (axioms.subproperties,)
        return [index(*edges), index((parent, child) for child, parent in chain(*edges))]

    domains = index(axioms.domains, axioms.domain_choices)
    ranges = index(axioms.ranges, axioms.range_choices)

    def state(term: Term) -> TermState:
        parents, children = hierarchy(term in axioms.classes or term in axioms.concepts)
        return TermState(
            True,
            term,
            glossary.label(term),
            glossary[term].definition,
            term in axioms.deprecated,
            *(related(term) for related in (parents, children, domains, ranges)),
        )

    return state


def _stated(store: Snapshot, ids: Collection[int], later: Q) -> dict[int, set[Fact]]:
    columns = ("subject", "predicate", "object")
    # A triple may be in several graphs, so count it.
    copies = Counter(Statement.objects.filter(subject__among=ids).values_list(*columns))
    entries = Entry.objects.filter(later, subject__among=ids, effect__in=Entry.STATING)
    for subject, predicate, object_, effect in entries.values_list(*columns, "effect"):
        copies[subject, predicate, object_] -= effect
    texts = store.terms.texts(id_ for triple in +copies for id_ in triple[1:])
    stated = defaultdict(set)
    for subject, predicate, object_ in +copies:
        stated[subject].add((texts[predicate], texts[object_]))
    return stated


def _link_refinements(then: PastSnapshot, ids: Collection[int], later: Q) -> dict[int, list[Fact]]:
    links = Link.objects.filter(subject__among=ids).values_list("subject", "object", "profile")
    moves = LinkMove.objects.filter(later, subject__among=ids)
    pointers = _taken_back({(s, o): profile for s, o, profile in links}, moves, "subject", "object")
    properties = {
        id_: then.schema.properties.members(link.refinements(then.schema))
        for id_, link in then.link_profiles.get(pointers.values()).items()
    }
    refining = {pair: properties[id_] for pair, id_ in pointers.items() if properties.get(id_)}
    texts = then.terms.texts(object_ for _, object_ in refining)
    found: dict[int, list[Fact]] = defaultdict(list)
    for (subject, object_), offered in refining.items():
        found[subject] += [(property_, texts[object_]) for property_ in offered]
    return found


def _value_refinements(
    then: PastSnapshot, ids: Collection[int], later: Q
) -> Iterator[tuple[int, Fact]]:
    key = "subject", "predicate", "object"
    rows = Value.objects.filter(subject__among=ids).values_list(*key, "profile")
    moves = ValueMove.objects.filter(later, subject__among=ids)
    pointers = _taken_back({row[:3]: row[3] for row in rows}, moves, *key)
    parts, schema = then.value_profiles.get(pointers.values()), then.schema
    for (subject, _, _), id_ in pointers.items():
        if (part := parts.get(id_)) and part.predicate not in then.value_settings.ignored:
            concepts = schema.concepts.members(part.counted(schema))
            yield from ((subject, (part.predicate, concept)) for concept in concepts)


def _taken_back(
    pointers: dict[Any, int], moves: QuerySet[Any], *key: str
) -> dict[tuple[int, ...], int]:
    """The profile ids before the earliest of these moves."""
    rows = moves.order_by("-changeset_id").values_list(*key, "before")
    return pointers | {row[:-1]: row[-1] for row in rows}
