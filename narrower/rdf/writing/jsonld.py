"""JSON-LD in expanded form, a node to a line. With no context, no IRI can be taken for a name."""

import json
from collections.abc import Iterable, Iterator, Mapping

from narrower.rdf.terms import Quad, Term, datatype_of, is_literal, language_of, value_of
from narrower.rdf.vocabulary import RDF
from narrower.rdf.writing.descriptions import Description, descriptions


def write_jsonld(quads: Iterable[Quad], prefixes: Mapping[str, str]) -> Iterator[str]:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    separator = "\n"
    yield "["
    for graph, subject, description in descriptions(quads):
        node = _node(subject, description)
        yield separator + encode({"@id": value_of(graph), "@graph": [node]} if graph else node)
        separator = ",\n"
    yield "\n]\n"


def _node(subject: Term, description: Description) -> dict[str, object]:
    node: dict[str, object] = {"@id": value_of(subject)}
    for predicate, objects in description.items():
        if predicate == RDF.type and not any(map(is_literal, objects)):
            node["@type"] = list(map(value_of, objects))
        else:
            node[value_of(predicate)] = list(map(_value, objects))
    return node


def _value(term: Term) -> dict[str, str]:
    if not is_literal(term):
        return {"@id": value_of(term)}
    value = {"@value": value_of(term)}
    if language := language_of(term):
        value["@language"] = language
    elif term.endswith(">"):
        value["@type"] = value_of(datatype_of(term))
    return value
