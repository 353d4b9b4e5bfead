"""Telling a file's syntax from how it begins, since `.owl` and `.txt` may hold anything."""

import re
from enum import Enum, auto

from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.vocabulary import OWL, RDF


class Syntax(Enum):
    TURTLE_FAMILY = auto()
    RDF_XML = auto()
    TRIX = auto()
    JSON_LD = auto()
    OBO = auto()
    OWL_XML = auto()
    FUNCTIONAL = auto()
    MANCHESTER = auto()


_COMMENTS = r"(?:\s++|#[^\n\r]*+)*+"
_XML_PROLOG = r"(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>)*+"
_XML_ROOT = re.compile(
    _XML_PROLOG + r"""<(?:[\w.-]+:)?([\w.-]+)((?:\s+[\w.:-]+\s*=\s*(?:"[^"]*"|'[^']*'))*)\s*/?>""",
    re.S,
)
_XML = re.compile(r"\s*<(?:\?xml|!--|!DOCTYPE|[\w.:-]+\s+[\w.:-]+\s*=\s*[\"'])")
_HTML = re.compile(
    r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+"
    r"(?:<(?:!doctype\s+html|html|head|body)[\s>]|<(?:h1|title)>\w[^<]*</)",
    re.I | re.S,
)
# Turtle can begin with a bracket and TriG with a brace, but neither goes on like this.
_JSON = re.compile(r"""\s*(?:[\[\s]*+\{\s*"|\[[\[\s]*+[\["]|(?:[\[\]\s,]|\{\s*\})++\Z)""")
_BEFORE_JSON = re.compile(r"(?:\s*+(?:(?:#|//)[^\n\r]*+|/\*.*?\*/))++(?=\s*[\[{])", re.S)
_OBO = re.compile(
    r"(?:\s++|![^\n]*+)*+"
    r"(?:(?:format-version|data-version|ontology|default-namespace):\s|\[(?:Term|Typedef)\])"
)
_FUNCTIONAL = re.compile(_COMMENTS + r"(?:Prefix|Ontology)\s*\(")
_MANCHESTER = re.compile(_COMMENTS + r"(?:Prefix|Ontology):\s")
_LFS_POINTER = "version https://git-lfs."


def syntax_of(document: OpenedFile) -> Syntax:
    head = document.head().decode(errors="ignore")
    if _HTML.match(head):
        raise document.other_kind(
            f"this is a web page{_title(head)}, not RDF. A download may have saved an error page, "
            "or the page about the file in place of the file itself"
        )
    if head.startswith(_LFS_POINTER):
        raise document.fault("this is a Git LFS pointer. Fetch the file with `git lfs pull`")
    if _FUNCTIONAL.match(head):
        return Syntax.FUNCTIONAL
    if _MANCHESTER.match(head):
        return Syntax.MANCHESTER
    if _XML.match(head):
        return _xml_syntax(document, head)
    if _OBO.match(head):
        return Syntax.OBO
    if (comments := _BEFORE_JSON.match(head)) and _JSON.match(head, comments.end()):
        raise document.fault("this is JSON with a comment before it. JSON has none: remove it", 1)
    return Syntax.JSON_LD if _JSON.match(head) else Syntax.TURTLE_FAMILY


def _xml_syntax(document: OpenedFile, head: str) -> Syntax:
    root = _XML_ROOT.match(head)
    if root is None:
        return Syntax.RDF_XML  # Broken, and the XML parser will say where.
    name, attributes = root.groups()
    if name.lower() == "trix":
        return Syntax.TRIX
    if name == "Ontology" and str(OWL) in head and not re.search(r":about\s*=", attributes):
        return Syntax.OWL_XML
    # A lone resource may be the root, named as its class is: with a namespace and a capital.
    if str(RDF) not in head and not (name[0].isupper() and "xmlns" in attributes):
        raise document.other_kind(f"this is XML with the root <{name}>, but not RDF/XML")
    return Syntax.RDF_XML


def _title(page: str) -> str:
    title = re.search(r"<title>\s*([^<]{1,80}?)\s*</title>", page, re.I)
    return f" (“{' '.join(title[1].split())}”)" if title else ""
