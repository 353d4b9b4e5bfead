"""What a triple claims: a class of an instance, or a property of a pair."""

from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDF
from narrower.schema.schema import Schema, Vocabulary


def nodes_of(triple: Triple) -> tuple[Term, ...]:
    """The instance, or the pair, that a triple is about."""
    subject, predicate, object_ = triple
    return (subject,) if predicate == RDF.type else (subject, object_)


def term_of(triple: Triple) -> Term:
    """The class or the property that a triple says of it."""
    return triple[2] if triple[1] == RDF.type else triple[1]


def vocabulary_of(schema: Schema, triple: Triple) -> Vocabulary:
    return schema.classes if triple[1] == RDF.type else schema.properties
