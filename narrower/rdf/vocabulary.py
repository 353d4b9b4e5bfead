"""The terms that Narrower gives a meaning to."""

from narrower.rdf.terms import Term


class Namespace:
    """Makes terms by attribute: `RDFS.label`."""

    def __init__(self, base: str) -> None:
        self._base = base

    def __getattr__(self, name: str) -> Term:
        if name.startswith("__"):
            raise AttributeError(name)
        term = self.__dict__[name] = self[name]
        return term

    def __getitem__(self, name: str) -> Term:
        return f"<{self._base}{name}>"

    def __str__(self) -> str:
        return self._base


RDF = Namespace("http://www.w3.org/1999/02/22-rdf-syntax-ns#")
RDFS = Namespace("http://www.w3.org/2000/01/rdf-schema#")
OWL = Namespace("http://www.w3.org/2002/07/owl#")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")

BRICK = Namespace("https://brickschema.org/schema/Brick#")
DC = Namespace("http://purl.org/dc/elements/1.1/")
DCTERMS = Namespace("http://purl.org/dc/terms/")
FOAF = Namespace("http://xmlns.com/foaf/0.1/")
OBO = Namespace("http://purl.obolibrary.org/obo/")
OBO_IN_OWL = Namespace("http://www.geneontology.org/formats/oboInOwl#")
SH = Namespace("http://www.w3.org/ns/shacl#")
SKOS = Namespace("http://www.w3.org/2004/02/skos/core#")
SKOS_XL = Namespace("http://www.w3.org/2008/05/skos-xl#")
TERM_STATUS = Namespace("http://www.w3.org/2003/06/sw-vocab-status/ns#")

STANDARD_PREFIXES = {"rdf": str(RDF), "rdfs": str(RDFS), "owl": str(OWL), "xsd": str(XSD)}
_BUILT_IN = tuple(f"<{base}" for base in STANDARD_PREFIXES.values())


def schema_org(name: str) -> tuple[Term, Term]:
    """A schema.org term under both of the namespaces in use."""
    return f"<http://schema.org/{name}>", f"<https://schema.org/{name}>"


def is_built_in(term: Term) -> bool:
    """Whether the term is RDF's, RDFS's, OWL's or XSD's own."""
    return term.startswith(_BUILT_IN)
