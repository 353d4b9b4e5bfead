"""What a curator asks for, and the statements that it comes down to."""

from collections.abc import Mapping
from typing import NamedTuple

from narrower.corrections.retraction import retraction
from narrower.corrections.statements import Edit, Statements
from narrower.errors import BadInput, Conflict
from narrower.possibilities.claims import term_of
from narrower.possibilities.dimensions import PROPERTIES, dimension_of, is_value
from narrower.rdf.datatypes import fitted
from narrower.rdf.terms import Term, Triple, is_iri, is_literal


class Correction(NamedTuple):
    """A triple to retract, a triple to state, or both, which makes it a replacement."""

    retract: Triple | None = None
    state: Triple | None = None
    keep_consequences: bool = False

    def edit(self, statements: Statements, renamed: Mapping[Term, Term]) -> Edit:
        """The statements to remove and to add.

        There are none if it asks to state what is stated.

        A new literal gets the datatype of its property's range.
        """
        new = self.state and _typed(statements, self.state)
        if self.retract == new:
            raise BadInput("The new value is the same as the old one.")
        schema = statements.rulebook.schema
        for triple in filter(None, (self.retract, self.state)):
            term = triple[1] if is_value(schema, triple) else term_of(schema, triple)
            if term in renamed and not schema.defines(term):
                raise Conflict(f"{term} was renamed to {renamed[term]}.")
        edit, there = Edit(), set()
        if new:
            _check_new(statements, new)
            there = {quad for quad in statements.between([(new[0], new[2])]) if quad[:3] == new}
            edit = Edit(added=frozenset({new}))
        if self.retract:
            keep = self.keep_consequences
            edit = retraction(statements, self.retract, keep_consequences=keep, instead=new)
        return Edit(edit.removed - there, edit.added - {quad[:3] for quad in there})


def _typed(statements: Statements, triple: Triple) -> Triple:
    subject, predicate, value = triple
    if not is_literal(value):
        return triple
    ranges = statements.ranges(predicate)
    if not ranges:
        properties = statements.rulebook.schema.properties
        above = properties.members(properties.above(properties.bit(predicate)))
        ranges = {range_ for parent in above for range_ in statements.ranges(parent)}
    return subject, predicate, fitted(value, ranges)


def _check_new(statements: Statements, triple: Triple) -> None:
    """Refuse a triple that cannot be stated, such as one about something that is no instance.

    Its object may be new, and so may its term. What it says of its ends' classes is inferred.
    """
    schema = statements.rulebook.schema
    subject, predicate, object_ = triple
    if is_literal(subject):
        raise BadInput(f"{subject} is a literal, and cannot be the subject of a statement.")
    dimension = PROPERTIES if is_value(schema, triple) else dimension_of(schema, triple)
    if not is_iri(term := dimension.term(triple)):
        raise BadInput(f"{term} cannot be a {dimension.noun}: that takes an IRI.")
    instances = statements.profiles([subject, term])
    if subject not in instances and not schema.defines(subject):
        raise Conflict(f"{subject} is not an instance in this knowledge base.")
    if term in instances:
        raise Conflict(f"{term} is an instance, not a class or a property.")
    if bit := schema.properties.bit(predicate):
        if is_literal(object_) and not bit & schema.taking_literals:
            raise Conflict(f"{predicate} takes an instance as its value, not a literal.")
        if not is_literal(object_) and not bit & schema.taking_resources:
            raise Conflict(f"{predicate} takes a literal as its value, not an instance.")
