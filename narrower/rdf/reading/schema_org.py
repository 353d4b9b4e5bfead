"""What schema.org's JSON-LD context does, in short. Most JSON-LD on the web names it."""

import re
from typing import Any

from narrower.rdf.vocabulary import DC, DCTERMS, FOAF, SKOS, STANDARD_PREFIXES

ADDRESS = re.compile(r"https?://(?:www\.)?schema\.org/?(?:docs/jsonldcontext\.json(?:ld)?)?")

# The published context maps to http, also when it is fetched by https.
_NAMESPACE = "http://schema.org/"
_TAKE_ADDRESSES = """url sameAs image logo"""

CONTEXT: dict[str, Any] = {
    "@vocab": _NAMESPACE,
    "id": "@id",
    "type": "@type",
    "schema": _NAMESPACE,
    **STANDARD_PREFIXES,
    "dc": str(DC),
    "dct": str(DCTERMS),
    "dcterms": str(DCTERMS),
    "foaf": str(FOAF),
    "skos": str(SKOS),
    **{name: {"@type": "@id"} for name in _TAKE_ADDRESSES.split()},
}
