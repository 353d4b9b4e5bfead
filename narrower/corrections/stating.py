"""What a curator may not state."""

from collections.abc import Mapping

from narrower.corrections.statements import Statements
from narrower.errors import BadInput, Conflict
from narrower.possibilities.desk import term_of
from narrower.rdf.terms import Term, Triple, is_iri, is_literal
from narrower.rdf.vocabulary import RDF


def check_statement(statements: Statements, triple: Triple, renamed: Mapping[Term, Term]) -> None:
    """Its object may be new, and so may its term. Whatever it says of the classes is inferred."""
    schema = statements.rulebook.schema
    subject, predicate, object_ = triple
    if is_literal(subject):
        raise BadInput(f"{subject} is a literal, and cannot be the subject of a statement.")
    if not is_iri(term := term_of(triple)):
        what = "class" if predicate == RDF.type else "property"
        raise BadInput(f"{term} cannot be a {what}: that takes an IRI.")
    if term in renamed and not schema.defines(term):
        raise Conflict(f"{term} was renamed to {renamed[term]}.")
    if not schema.defines(subject) and not statements.profiles([subject]):
        raise Conflict(f"{subject} is not an instance in this knowledge base.")
    if predicate == RDF.type and not schema.defines(term) and statements.profiles([term]):
        raise Conflict(f"{term} is an instance, not a class.")
    if bit := schema.properties.bit(predicate):
        if is_literal(object_) and not bit & schema.taking_literals:
            raise Conflict(f"{predicate} takes an instance as its value, not a literal.")
        if not is_literal(object_) and not bit & schema.taking_resources:
            raise Conflict(f"{predicate} takes a literal as its value, not an instance.")
