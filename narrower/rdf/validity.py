"""Whether other tools will take a term. Narrower itself keeps invalid IRIs as they are."""

import pyoxigraph as ox

from narrower.rdf.terms import Term


def is_valid_iri(term: Term) -> bool:
    """Whether the IRI is absolute and follows RFC 3987."""
    try:
        ox.NamedNode(term[1:-1])
    except ValueError:
        return False
    return True
