"""Every certain statement of one instance, with where it comes from."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from typing import Any, NamedTuple, Self

from django.db.models import QuerySet

from kbstore.models import Statement
from kbstore.queries.names import Name, Namer
from kbstore.queries.records.naming import is_part
from kbstore.queries.records.unfolding import Limits, Node, unfolded
from kbstore.storage.ids import id_of
from kbstore.storage.propagation import closure_of
from kbstore.storage.snapshot import Snapshot
from kbstore.storage.statements import StoredStatements, pointing_to
from narrower.possibilities.profiles import Profile, Sort
from narrower.propagation.links import Ends
from narrower.rdf.terms import Term, Triple, is_literal
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask

_PARTS = Limits(depth=3, parts=30, values=20)


class LineOrigin(StrEnum):
    DATA = "data"
    CURATOR = "curator"
    SUBCLASS = "subclass"
    SUBPROPERTY = "subproperty"
    DOMAIN = "domain"
    RANGE = "range"
    ONTOLOGY = "ontology"
    RULE = "rule"


class _Line(NamedTuple):
    triple: Triple
    origin: LineOrigin
    grounds: tuple[Term, ...] = ()
    rule: str = ""


class Line(NamedTuple):
    subject: Name
    predicate: Name
    object: Name
    origin: LineOrigin
    grounds: tuple[Name, ...]
    """The term that it is inferred from, or the statement that it is propagated from."""
    rule: str
    part: Node | None = None
    """The object with its own statements, if it is a part of the subject."""

    @property
    def is_stated(self) -> bool:
        return self.origin in (LineOrigin.DATA, LineOrigin.CURATOR)


def profile_of(store: Snapshot, number: int) -> Profile | None:
    """The profile of the term with this number, or None if it is no instance."""
    id_ = id_of(store.kb, number)
    pointer = store.profile_ids([id_]).get(id_)
    return store.profiles[pointer] if pointer else None


def sort_of(store: Snapshot, number: int) -> Sort | None:
    """What sort of instance has this number, or None if it is no instance."""
    profile = profile_of(store, number)
    return profile.basis.sort if profile else None


class Description:
    """The certain statements of one instance, in the sections of its page.

    Links come by their other end, so that a page has all that is certain of each pair.
    """

    def __init__(self, store: Snapshot, id_: int, profile: Profile | None) -> None:
        """Without a profile it is no instance, and has only what is stated of it."""
        self._store = store
        self._id = id_
        self._profile = profile
        self._term = store.terms.texts([id_])[id_]
        self._statements = StoredStatements(store)
        self._namer = Namer(store)
        self._closure = closure_of(store)
        self._propagated = self._closure.about([id_]) if store.kb.rules and profile else {}

    @classmethod
    def of(cls, store: Snapshot, number: int) -> Self:
        return cls(store, id_of(store.kb, number), profile_of(store, number))

    @property
    def sort(self) -> Sort | None:
        return self._profile.basis.sort if self._profile else None

    def classes(self) -> list[Line]:
        store, schema = self._store, self._store.schema
        rows = Statement.objects.filter(subject=self._id, predicate=store.term_id(RDF.type))
        stated = dict(rows.order_by("curated").values_list("object__text", "curated"))
        lines = [_Line((self._term, RDF.type, c), _stated_by(by)) for c, by in stated.items()]
        certain = self._profile.basis.certain(schema) if self._profile else 0
        for number in reversed(schema.classes.in_order(certain & ~schema.classes.mask(stated))):
            triple = self._term, RDF.type, schema.classes.terms[number]
            lines.append(_Line(triple, *self._why_class(number, stated)))
        return self._named(lines)

    def clashes(self) -> list[tuple[Name, Name]]:
        schema, name = self._store.schema, self._namer.name
        certain = self._profile.basis.certain(schema) if self._profile else 0
        return [(name(first), name(second)) for first, second in schema.clashes(certain)]

    def objects(self) -> QuerySet[Any, int]:
        rows = Statement.objects.filter(subject=self._id)
        linking = rows.exclude(predicate=self._store.term_id(RDF.type))
        return linking.order_by("object_id").values_list("object", flat=True).distinct()

    def subjects(self) -> QuerySet[Any, int]:
        rows = pointing_to(self._store, self._id).order_by("subject_id")
        return rows.values_list("subject", flat=True).distinct()

    def outgoing(self, objects: Iterable[int]) -> list[Line]:
        terms = self._store.terms.texts(objects)
        ids = [id_ for id_, term in terms.items() if id_ != self._id and is_part(term, self._term)]
        parts = {terms[id_]: part for id_, part in unfolded(self._store, ids, _PARTS).items()}
        return [
            line._replace(part=parts.pop(line.object.term, None)) if line.is_stated else line
            for line in self._of_pairs([(self._id, other) for other in terms])
        ]

    def incoming(self, subjects: Iterable[int]) -> list[Line]:
        return self._of_pairs([(other, self._id) for other in subjects])

    def propagated_pairs(self) -> list[Ends]:
        """The pairs at this instance to which rules propagate something.

        Each comes in one direction: the one that starts here, if the ontology can spell it.
        """
        found, here = self._propagated, self._id
        is_value = is_literal(self._term)
        return sorted(
            ends
            for ends in found
            if (not is_value if ends[0] == here else is_value or (here, ends[0]) not in found)
        )

    def propagated(self, pairs: Sequence[Ends]) -> list[Line]:
        """The lines for what rules give these pairs, beyond what is stated or inferred."""
        properties, terms = self._store.schema.properties, self._store.terms
        stated = self._stated(pairs)
        derived = [
            (ends, number, self._closure.explain(ends, properties.only(number)))
            for ends in pairs
            for number in reversed(
                properties.in_order(
                    self._propagated[ends] & ~properties.above(properties.mask(stated[ends]))
                )
            )
        ]
        texts = terms.texts({n for ends, _, why in derived for n in (*ends, *why.source[:2])})
        return self._named(
            _Line(
                (texts[s], properties.terms[number], texts[o]),
                LineOrigin.RULE,
                (texts[first], properties.members(said)[-1], texts[second]),
                rule.name,
            )
            for (s, o), number, (rule, (first, second, said)) in derived
            if not is_literal(texts[s])
        )

    def _why_class(
        self, number: int, stated: Iterable[Term]
    ) -> tuple[LineOrigin, tuple[Term, ...]]:
        assert self._profile
        schema, basis = self._store.schema, self._profile.basis
        bit = schema.classes.only(number)
        if below := schema.classes.mask(stated) & schema.classes.down[number]:
            return LineOrigin.SUBCLASS, (schema.classes.members(below)[0],)
        for origin, end, used in (
            (LineOrigin.DOMAIN, schema.domains, basis.subject_of),
            (LineOrigin.RANGE, schema.ranges, basis.object_of),
        ):
            for property_ in schema.properties.in_order(used):
                if end.implied(schema.properties.only(property_)) & bit:
                    return origin, (schema.properties.terms[property_],)
        return LineOrigin.ONTOLOGY, ()

    def _of_pairs(self, pairs: Sequence[Ends]) -> list[Line]:
        """The lines for these pairs by property, each statement above what it implies."""
        texts = self._store.terms.texts({node for ends in pairs for node in ends})
        groups = [
            list(group)
            for (s, o), stated in self._stated(pairs).items()
            for group in self._with_inferred(texts[s], texts[o], stated)
        ]
        label = self._namer.load(t for group in groups for line in group for t in line.triple).label
        groups.sort(key=lambda group: [label(group[0].triple[n]).casefold() for n in (1, 0, 2)])
        return self._named(line for group in groups for line in group)

    def _with_inferred(
        self, subject: Term, object_: Term, stated: dict[Term, bool]
    ) -> Iterator[list[_Line]]:
        properties = self._store.schema.properties
        shown: Mask = properties.mask(stated)
        for predicate, curated in stated.items():
            above = properties.above(properties.bit(predicate)) & ~shown if self._profile else 0
            shown |= above
            yield [
                _Line((subject, predicate, object_), _stated_by(curated)),
                *(
                    _Line((subject, parent, object_), LineOrigin.SUBPROPERTY, (predicate,))
                    for parent in reversed(properties.members(above))
                ),
            ]

    def _stated(self, pairs: Sequence[Ends]) -> dict[Ends, dict[Term, bool]]:
        """Each pair's predicates, and whether a curator stated them."""
        texts = self._store.terms.texts({node for ends in pairs for node in ends})
        named = {(texts[s], texts[o]): (s, o) for s, o in pairs}
        found: dict[Ends, dict[Term, bool]] = defaultdict(dict)
        for (s, p, o, _), curated in sorted(self._statements.curated_between(named).items()):
            if p != RDF.type:
                found[named[s, o]][p] = found[named[s, o]].get(p, False) or curated
        return found

    def _named(self, lines: Iterable[_Line]) -> list[Line]:
        lines = list(lines)
        name = self._namer.load(t for line in lines for t in (*line.triple, *line.grounds)).name
        return [
            Line(name(s), name(p), name(o), origin, tuple(map(name, grounds)), rule)
            for (s, p, o), origin, grounds, rule in lines
        ]


def _stated_by(curated: bool) -> LineOrigin:
    return LineOrigin.CURATOR if curated else LineOrigin.DATA
