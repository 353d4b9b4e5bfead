"""A request's filters, checked and turned into the store's `Selection`."""

from collections.abc import Iterator
from typing import Annotated, Literal

from ninja import Field

from curation.api.fields import BadField, Body, TermText, Text, term_in
from kbstore.queries import Snapshot
from kbstore.queries.numbers import (
    number_of_term,
)
from kbstore.queries.workbench.selections import Row, Selection
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, Dimension
from narrower.possibilities.kinds import Kind
from narrower.rdf.filters import MOST_FILTERS, Filter, Test
from narrower.rdf.paths import Path, Step
from narrower.rdf.terms import Term

_MOST_ROWS = 500

Words = Annotated[Text, Field(max_length=200)]


class Value(Body):
    predicate: TermText
    object: TermText


class Pointer(Body):
    subject: TermText
    predicate: TermText


class Ends(Body):
    subject: TermText
    object: TermText | None = Field(None, description="For a refinement of a property.")


class Group(Body):
    """Those for which the term is possible, narrowed by filters that must all hold."""

    term: TermText
    of: Literal["class", "property"] | None = Field(None, description="For a term that is both.")
    kind: Kind = Kind.REFINEMENT
    classes: list[TermText] = Field([], max_length=MOST_FILTERS, description="Certain classes.")
    values: list[Value] = Field([], max_length=MOST_FILTERS, description="Its statements.")
    incoming: list[Pointer] = Field([], max_length=MOST_FILTERS, description="Links to it.")
    text: Words = Field("", description="Words in the subject's label.")
    other: TermText | None = Field(None, description="A property's other end.")
    other_text: Words = Field("", description="Words in the label of a refinement's other end.")
    only: list[Ends] | None = Field(None, max_length=_MOST_ROWS)
    without: list[Ends] = Field([], max_length=_MOST_ROWS)


class Resolver:
    """Refuses a filter that would be ignored, since more would then be decided than was meant."""

    def __init__(self, store: Snapshot, group: Group) -> None:
        self._store, self._group = store, group
        term = term_in(store.kb, group.term, "term")
        self._whole = Selection(term, self._dimension(term), group.kind)

    def selection(self) -> Selection:
        group, whole, number = self._group, self._whole, self._number
        if not whole.dimension.of_pairs and group.other is not None:
            raise BadField("other", "a class has no other end.")
        if group.other_text and not whole.of_links:
            raise BadField("other_text", "it narrows only refinements of a property.")
        return Selection(
            whole.term,
            whole.dimension,
            whole.kind,
            filters=tuple(self._filters()),
            text=group.text,
            other=0 if group.other is None else number(group.other, "other"),
            other_text=group.other_text,
            only=None if group.only is None else self._rows(group.only, "only"),
            without=self._rows(group.without, "without"),
        )

    def _filters(self) -> Iterator[Filter]:
        group, known = self._group, self._known
        for n, text in enumerate(group.classes):
            yield Filter(Path(), Test.CLASS, known(text, f"classes[{n}]"))
        for n, value in enumerate(group.values):
            path = Path.of(known(value.predicate, f"values[{n}].predicate"))
            yield Filter(path, Test.VALUE, known(value.object, f"values[{n}].object"))
        for n, link in enumerate(group.incoming):
            path = Path.of(Step(known(link.predicate, f"incoming[{n}].predicate"), inverse=True))
            yield Filter(path, Test.VALUE, known(link.subject, f"incoming[{n}].subject"))

    def _dimension(self, term: str) -> Dimension:
        schema = self._store.schema
        if self._group.of:
            return CLASSES if self._group.of == CLASSES.noun else PROPERTIES
        if term in schema.classes and term in schema.properties:
            raise BadField("of", f"{term} is both a class and a property. Say which is meant.")
        return PROPERTIES if term in schema.properties else CLASSES

    def _rows(self, rows: list[Ends], field: str) -> tuple[Row, ...]:
        return tuple(self._row(ends, f"{field}[{n}]") for n, ends in enumerate(rows))

    def _row(self, ends: Ends, place: str) -> Row:
        if self._whole.of_links != (ends.object is not None):
            raise BadField(
                f"{place}.object", "give it for a property's refinements, and only then."
            )
        other = 0 if ends.object is None else self._number(ends.object, f"{place}.object")
        return self._number(ends.subject, f"{place}.subject"), other

    def _known(self, text: str, field: str) -> Term:
        self._number(text, field)
        return term_in(self._store.kb, text, field)

    def _number(self, text: str, field: str) -> int:
        kb = self._store.kb
        term = term_in(kb, text, field)
        number = number_of_term(self._store, term)
        if number is None:
            raise BadField(field, f"{term} does not occur in {kb.name}.")
        return number
