"""A request's filters, checked and turned into the store's `Selection`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal

from ninja import Field

from curation.api.fields import BadField, Body, TermText, Text, term_in
from kbstore.queries import Snapshot
from kbstore.queries.numbers import (
    number_of_term,
    term_numbered,
)
from kbstore.queries.workbench.selections import Row, Selection
from narrower.errors import BadInput
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, Dimension, values_of
from narrower.possibilities.kinds import Kind
from narrower.possibilities.reach import Reach
from narrower.rdf.filters import MOST_FILTERS, Filter, Test
from narrower.rdf.paths import Path, Step
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF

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


class PathFilter(Body):
    """A condition on what lies at the end of a path.

    Give at most one of `value`, `class` and `words`. With none, the path must lead anywhere.
    """

    path: Text = Field(
        "",
        max_length=4000,
        description="One property or two, with `/` between them and `^` before a step backwards. "
        "Empty for the instance itself.",
        examples=["crm:P67i_is_referred_to_by/crm:P3_has_note"],
    )
    value: TermText | None = Field(None, description="The path leads to this term.")
    class_: TermText | None = Field(None, alias="class", description="To an instance of it.")
    words: Words | None = Field(
        None, description="To a text or a name with these whole words. `etch*` is a beginning."
    )
    absent: bool = Field(False, description="Keeps those for which it does not.")
    other: bool = Field(False, description="The path starts at a pair's other end.")

    @classmethod
    def written(cls, filter_: Filter) -> dict[str, Any]:
        sought = {} if filter_.test is Test.EXISTS else {filter_.test.value: filter_.operand}
        flags = {"absent": filter_.absent, "other": filter_.of_other}
        return {"path": filter_.path.text, **sought, **flags}


class Group(Body):
    """The instances or pairs for which a term is possible, and which pass all the filters."""

    term: TermText
    of: Literal["class", "property"] | None = Field(None, description="For a term that is both.")
    predicate: TermText | None = Field(
        None, description="For a value: the classifying property, of which `term` is the object."
    )
    kind: Kind = Kind.REFINEMENT
    stated: TermText | None = Field(
        None, description="Keeps one question: those whose most specific certain term is this."
    )
    reach: Reach | None = None
    filters: list[PathFilter] = Field([], max_length=MOST_FILTERS)
    classes: list[TermText] = Field([], max_length=MOST_FILTERS, description="Certain classes.")
    values: list[Value] = Field([], max_length=MOST_FILTERS, description="Its statements.")
    incoming: list[Pointer] = Field([], max_length=MOST_FILTERS, description="Links to it.")
    text: Words = Field("", description="Words in the subject's label.")
    other: TermText | None = Field(None, description="A property's other end.")
    other_text: Words = Field("", description="Words in the label of a refinement's other end.")
    only: list[Ends] | None = Field(None, max_length=_MOST_ROWS)
    without: list[Ends] = Field([], max_length=_MOST_ROWS)


def written(store: Snapshot, selection: Selection) -> dict[str, Any]:
    """The `Group` that gives this selection, which must be one that a recipe can hold."""
    dimension = selection.dimension
    fields = {
        "term": selection.term,
        **({"predicate": dimension.predicate} if dimension.of_values else {"of": dimension.noun}),
        "kind": selection.kind,
        "stated": selection.stated,
        "reach": selection.reach,
        "filters": [*map(PathFilter.written, selection.filters)],
        "text": selection.text,
        "other": term_numbered(store, selection.other),
        "other_text": selection.other_text,
    }
    return {name: value for name, value in fields.items() if value}


class Resolver:
    """Refuses a filter that would be ignored, since more would then be decided than was meant."""

    def __init__(self, store: Snapshot, group: Group) -> None:
        self._store, self._group = store, group
        term = term_in(store.kb, group.term, "term")
        dimension = self._dimension(term)
        stated = "" if group.stated is None else term_in(store.kb, group.stated, "stated")
        if stated and stated not in dimension.vocabulary(store.schema):
            raise BadField("stated", f"{stated} is not a {dimension.noun} of the ontology.")
        self._whole = Selection(term, dimension, group.kind, stated, group.reach)

    def selection(self) -> Selection:
        group, whole, number = self._group, self._whole, self._number
        if not whole.dimension.of_pairs and group.other is not None:
            raise BadField("other", f"a {whole.dimension.noun} has no other end.")
        if group.other_text and not whole.of_links:
            raise BadField("other_text", "it narrows only refinements of a property.")
        return replace(
            whole,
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
        for n, given in enumerate(group.filters):
            yield self._filter(given, f"filters[{n}]")

    def _filter(self, given: PathFilter, place: str) -> Filter:
        sought = {Test.VALUE: given.value, Test.CLASS: given.class_, Test.WORDS: given.words}
        tests = [(test, text) for test, text in sought.items() if text is not None]
        if len(tests) > 1:
            raise BadField(place, "give only one of value, class and words.")
        [(test, operand)] = tests or [(Test.EXISTS, "")]
        if test in (Test.VALUE, Test.CLASS):
            operand = self._known(operand, f"{place}.{test}")
        schema = self._store.schema
        if test is Test.CLASS and operand not in schema.classes:
            raise BadField(f"{place}.class", f"{operand} is not a class.")
        if given.other and not self._whole.of_links:
            raise BadField(f"{place}.other", "only refinements of a property have another end.")
        try:
            path = Path.parse(given.path, self._store.kb.prefixes) if given.path else Path()
            found = Filter(path, test, operand, given.absent, given.other)
        except BadInput as error:
            raise BadField(place, str(error)) from None
        for predicate, _ in path.steps:
            if predicate != RDF.type and predicate not in schema.properties:
                raise BadField(f"{place}.path", f"{predicate} is not a property here.")
        return found

    def _dimension(self, term: str) -> Dimension:
        schema = self._store.schema
        if self._group.predicate is not None:
            predicate = term_in(self._store.kb, self._group.predicate, "predicate")
            if self._group.of:
                raise BadField("of", "a value is neither a class nor a property.")
            if predicate not in schema.properties or not schema.may_classify(predicate):
                raise BadField("predicate", f"{predicate} is not a classifying property.")
            return values_of(predicate)
        if term in schema.concepts and term not in schema.classes and not self._group.of:
            raise BadField("predicate", f"{term} is a concept. Give the property that it is for.")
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
