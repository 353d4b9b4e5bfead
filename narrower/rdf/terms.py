"""RDF terms, held as their N-Triples text.

Text is hashable, compact, and the same in memory, in the database and in listings. Each term has
one spelling, so equal terms are equal strings.
"""

import re

Term = str
Triple = tuple[Term, Term, Term]
Quad = tuple[Term, Term, Term, Term]

DEFAULT_GRAPH: Term = ""

_XSD_STRING = "<http://www.w3.org/2001/XMLSchema#string>"
_LANG_STRING = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>"

_W3C = ("<http://www.w3.org/2001/XMLSchema#", "<http://www.w3.org/1999/02/22-rdf-syntax-ns#")

_CONTROLS = {code: f"\\u{code:04X}" for code in (*range(0x20), 0x7F, 0xFFFE, 0xFFFF)}
_SHORT_ESCAPES = {"b": "\b", "t": "\t", "n": "\n", "f": "\f", "r": "\r", '"': '"', "\\": "\\"}
_LITERAL_ESCAPES = _CONTROLS | {ord(char): f"\\{code}" for code, char in _SHORT_ESCAPES.items()}
# An invalid IRI stays as it is, but for what would end the term, the line or a listing's cell.
_IRI_ESCAPES = _CONTROLS | {ord(char): f"\\u{ord(char):04X}" for char in "<>\\"}
_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|(.))")


def iri(value: str) -> Term:
    return f"<{value.translate(_IRI_ESCAPES)}>"


def literal(value: str, *, datatype: Term | None = None, language: str | None = None) -> Term:
    quoted = f'"{value.translate(_LITERAL_ESCAPES)}"'
    if language:
        return f"{quoted}@{language.lower()}"
    return quoted if datatype in (None, _XSD_STRING) else f"{quoted}^^{datatype}"


def is_iri(term: Term) -> bool:
    return term.startswith("<") and not term.startswith("<<")


def is_blank(term: Term) -> bool:
    return term.startswith("_:")


def is_literal(term: Term) -> bool:
    return term.startswith('"')


def value_of(term: Term) -> str:
    """An IRI without its brackets, or a literal's lexical form. Anything else as it is."""
    if is_literal(term):
        return unescape(term[1 : term.rindex('"', 0, _suffix_start(term))])
    return unescape(term[1:-1]) if is_iri(term) else term


def language_of(term: Term) -> str:
    """A literal's language tag, or the empty string."""
    suffix = term[_suffix_start(term) :] if is_literal(term) else ""
    return suffix[1:] if suffix.startswith("@") else ""


def datatype_of(term: Term) -> Term:
    suffix = term[_suffix_start(term) :]
    if suffix.startswith("^^"):
        return suffix[2:]
    return _LANG_STRING if suffix else _XSD_STRING


def has_own_datatype(term: Term) -> bool:
    """Whether it is a literal whose datatype is none of the W3C's."""
    return term[:1] == '"' and term[-1] == ">" and not datatype_of(term).startswith(_W3C)


def split_iri(term: Term) -> tuple[str, str]:
    """An IRI's namespace and local name, which together are the whole."""
    value = value_of(term)
    cut = max(value.rfind("/"), value.rfind("#"), value.rfind(":")) + 1
    return value[:cut], value[cut:]


def local_name(term: Term) -> str:
    """The last part of an IRI that is not empty."""
    return split_iri(iri(value_of(term).rstrip("/#")))[1] or value_of(term)


def other_scheme(term: Term) -> Term:
    """The IRI under https for one under http, and the reverse. Any other term as it is."""
    if term.startswith("<https:"):
        return f"<http:{term[7:]}"
    return f"<https:{term[6:]}" if term.startswith("<http:") else term


def unescape(text: str) -> str:
    """Undo N-Triples' backslash escapes."""
    return _ESCAPE.sub(_unescaped, text) if "\\" in text else text


def _unescaped(match: re.Match[str]) -> str:
    if digits := match[1] or match[2]:
        return chr(int(digits, 16))
    return _SHORT_ESCAPES.get(match[3], match[3])


def _suffix_start(term: Term) -> int:
    """Where a literal's language tag or datatype begins: just after its closing quote."""
    return term.rindex('"^^<') + 1 if term.endswith(">") else term.rindex('"') + 1
