"""Terms as people type and read them: `crm:E21_Person` for the whole IRI, and back."""

import re
from collections.abc import Mapping

from narrower.errors import BadInput
from narrower.rdf.grammar import LANGUAGE, PLAIN_NAME, PREFIX, QUOTED, SCHEME
from narrower.rdf.terms import Term, datatype_of, iri, is_iri, is_literal, literal, unescape
from narrower.rdf.vocabulary import RDF, STANDARD_PREFIXES

_BRACKETED = re.compile(r"<([^<>]*)>")
_BLANK = re.compile(f"_:{PLAIN_NAME}")
_LITERAL = re.compile(rf"({QUOTED})(?:@({LANGUAGE})|\^\^(<[^<>]*>|[^\s\"_<]*:.*))?", re.S)
_PREFIXED = re.compile(r"([^\s:/<\"]*):([^\x00-\x1f]*)")
_WITH_AUTHORITY = re.compile(rf"{SCHEME}//")
_ESCAPED_PUNCTUATION = re.compile(r"\\([_~.!$&'()*+,;=/?#@%-])")
# Schemes that are written with no //, and so look like prefixes.
_SCHEMES = {"ark", "data", "did", "doi", "file", "geo", "info", "mailto", "tag", "tel", "urn"}
_SHORT_NAME = re.compile(f"{PREFIX}:(?:{PLAIN_NAME})?")


def parse_term(text: str, prefixes: Mapping[str, str]) -> Term:
    """The term in N-Triples syntax, a bare IRI, a prefixed name or `a`."""
    text = text.strip()
    if not _is_unicode(text):
        raise BadInput(f"{text[:100]!a} has bytes that are not text.")
    if text == "a":
        return RDF.type
    if _BLANK.fullmatch(text):
        return text
    if match := _BRACKETED.fullmatch(text):
        return iri(_unescaped(match[1]))
    if match := _LITERAL.fullmatch(text):
        quoted, language, datatype = match.groups()
        datatype = datatype and parse_term(datatype, prefixes)
        return literal(_unescaped(quoted[1:-1]), datatype=datatype, language=language)
    if _WITH_AUTHORITY.match(text):
        return iri(text)
    if match := _PREFIXED.fullmatch(text):
        return _expanded(match[1], match[2], prefixes)
    raise BadInput(
        f"{text[:100]!r} is not a term. Write an IRI, a prefixed name such as rdf:type, "
        'or a literal in "quotes" (which a spreadsheet may have taken off).'
    )


def shorten(term: Term, prefixes: Mapping[str, str]) -> str:
    """The term with a prefix where one fits. It is valid Turtle, and `parse_term` undoes it."""
    if is_literal(term) and term.endswith(">"):
        datatype = datatype_of(term)
        return term.removesuffix(datatype) + shorten(datatype, prefixes)
    if not is_iri(term):
        return term
    value = term[1:-1]
    fitting = [
        (-len(namespace), name)
        for prefix, namespace in {**STANDARD_PREFIXES, **prefixes}.items()
        if value.startswith(namespace)
        and _SHORT_NAME.fullmatch(name := f"{prefix}:{value[len(namespace) :]}")
    ]
    return min(fitting)[1] if fitting else term


def _expanded(prefix: str, rest: str, prefixes: Mapping[str, str]) -> Term:
    namespace = prefixes.get(prefix, STANDARD_PREFIXES.get(prefix))
    if namespace is not None:
        return iri(namespace + _ESCAPED_PUNCTUATION.sub(r"\1", rest))
    if prefix.lower() in _SCHEMES:
        return iri(f"{prefix}:{rest}")
    raise BadInput(
        f"The prefix {prefix}: in {prefix}:{rest[:100]} is not known. "
        "Write the whole IRI, in <angle brackets>."
    )


def _unescaped(text: str) -> str:
    try:
        # Tools that think in UTF-16 escape a character beyond U+FFFF as two halves.
        return unescape(text).encode("utf-16", "surrogatepass").decode("utf-16")
    except (ValueError, OverflowError):
        raise BadInput(f"{text[:100]} has a \\u escape that stands for no character.") from None


def _is_unicode(text: str) -> bool:
    """Python passes undecodable bytes in arguments on as lone surrogates."""
    return text.isascii() or not re.search("[\ud800-\udfff]", text)
