"""Whether other tools will take a term. Narrower itself keeps invalid IRIs as they are."""

import pyoxigraph as ox

from narrower.rdf.terms import Term, datatype_of, is_iri, is_literal, language_of


def is_valid(term: Term) -> bool:
    """Whether its IRI is absolute and follows RFC 3987, or its language tag follows BCP 47."""
    try:
        if is_iri(term):
            ox.NamedNode(term[1:-1])
        elif language := language_of(term):
            ox.Literal("", language=language)
        elif is_literal(term):
            return is_valid(datatype_of(term))
    except ValueError:
        return False
    return True
