"""RDF/XML, the one syntax that cannot express every triple."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from xml.parsers import expat

from narrower.errors import Refusal
from narrower.rdf.terms import Quad, Term, datatype_of, is_blank, is_literal, language_of, value_of
from narrower.rdf.vocabulary import RDF
from narrower.rdf.writing.descriptions import descriptions
from narrower.rdf.xml_text import escape_attribute, escape_text

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_NAME_CHARACTERS = re.compile(r"[\w.\u00b7-]*")
# As an element, each of these means something else than a property.
_SYNTAX_NAMES = "RDF Description ID about aboutEach aboutEachPrefix bagID datatype li nodeID"
_RESERVED = {RDF[name] for name in (*_SYNTAX_NAMES.split(), "parseType", "resource")}
_XML_NAMESPACES = ("http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/")


def write_rdfxml(quads: Iterable[Quad], prefixes: Mapping[str, str]) -> Iterator[str]:
    prefix_of = {
        namespace: prefix for prefix, namespace in prefixes.items() if _can_bind(prefix, namespace)
    } | {str(RDF): "rdf"}

    @cache
    def tags(predicate: Term) -> tuple[str, str]:
        """What opens and what closes the property's element."""
        namespace, name = _split(predicate)
        if prefix := prefix_of.get(namespace):
            return f"{prefix}:{name}", f"{prefix}:{name}"
        return f'{name} xmlns="{escape_attribute(namespace)}"', name

    yield '<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF'
    for namespace, prefix in prefix_of.items():
        yield f'\n    xmlns:{prefix}="{escape_attribute(namespace)}"'
    yield ">\n"
    for _, subject, description in descriptions(quads):
        yield f"  <rdf:Description {_reference(subject, 'about')}>\n"
        for predicate, objects in description.items():
            opening, closing = tags(predicate)
            for object_ in objects:
                yield f"    {_property(opening, closing, object_)}\n"
        yield "  </rdf:Description>\n"
    yield "</rdf:RDF>\n"


def _property(opening: str, closing: str, object_: Term) -> str:
    if not is_literal(object_):
        return f"<{opening} {_reference(object_, 'resource')}/>"
    if language := language_of(object_):
        opening += f' xml:lang="{language}"'
    elif object_.endswith(">"):
        opening += f" {_reference(datatype_of(object_), 'datatype')}"
    return f"<{opening}>{escape_text(_value(object_))}</{closing}>"


def _reference(term: Term, attribute: str) -> str:
    if is_blank(term):
        # A label may begin with a digit, and an XML name may not.
        return f'rdf:nodeID="{"_" if term[2] in "0123456789_" else ""}{term[2:]}"'
    return f'rdf:{attribute}="{escape_attribute(_value(term))}"'


def _value(term: Term) -> str:
    value = value_of(term)
    if _NOT_IN_XML.search(value):
        raise _inexpressible(term, "XML allows no control characters")
    return value


def _split(predicate: Term) -> tuple[str, str]:
    """The namespace, and the longest end of the IRI that is an XML name."""
    value = _value(predicate)
    backwards = _NAME_CHARACTERS.match(value[::-1])
    for cut in range(len(value) - (backwards.end() if backwards else 0), len(value)):
        namespace, name = value[:cut], value[cut:]
        if _is_xml_name(name) and namespace not in _XML_NAMESPACES and predicate not in _RESERVED:
            return namespace, name
    raise _inexpressible(predicate, "a property's IRI must end in a name that XML allows there")


def _can_bind(prefix: str, namespace: str) -> bool:
    return (
        _is_xml_name(prefix)
        and prefix != "rdf"
        and not prefix.lower().startswith("xml")
        and namespace not in ("", *_XML_NAMESPACES)
        and not _NOT_IN_XML.search(namespace)
    )


def _is_xml_name(name: str) -> bool:
    """Whether expat takes this as the name of an element.

    Editions of XML differ on the letters that they allow, and expat's are the fewest.
    """
    try:
        expat.ParserCreate().Parse(f"<{name}/>", True)
    except expat.ExpatError:
        return False
    return _NAME_CHARACTERS.fullmatch(name) is not None


def _inexpressible(term: Term, reason: str) -> Refusal:
    return Refusal(f"RDF/XML cannot express {term[:200]}: {reason}. Turtle (ttl) can.")
