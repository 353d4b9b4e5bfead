"""From the text that pyoxigraph gives a term to the one spelling of `narrower.rdf.terms`.

The two differ for few terms, so statements are numbered first and only those terms are redone.
"""

import re
from dataclasses import replace

import pyoxigraph as ox

from narrower.rdf.dataset import Dataset
from narrower.rdf.grammar import LANGUAGE, QUOTED, SCHEME
from narrower.rdf.reading.blank_nodes import stable_labels
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.merging import renamed
from narrower.rdf.reading.options import Options
from narrower.rdf.terms import DEFAULT_GRAPH, Term, iri

_IRI = rf"<{SCHEME}[^\x00-\x1f\x7f<>\\\ufffe\uffff]*+>"
_RIGHT = re.compile(rf"{_IRI}|{QUOTED}(?:@(?!.*[A-Z]){LANGUAGE}|\^\^{_IRI})?")
_LITERAL = re.compile(rf"({QUOTED})(@|\^\^)(.*)", re.S)
_SCHEME = re.compile(SCHEME)


def respelled(parsed: Dataset, document: OpenedFile, options: Options) -> Dataset:
    default_graph, *others = (text for text in parsed.terms.texts if not _RIGHT.fullmatch(text))
    changes = stable_labels([text for text in others if text.startswith("_:")], document)
    directed = [t for t in parsed.terms.texts if t.endswith(("--ltr", "--rtl")) and t[0] == '"']
    for text in others:
        if text.startswith("<"):
            changes[text] = absolute_iri(text[1:-1], options.base)
        elif match := _LITERAL.fullmatch(text):
            quoted, mark, suffix = match.groups()
            if mark == "@":
                changes[text] = quoted + language_suffix(suffix, document)
            else:
                changes[text] = f"{quoted}^^{absolute_iri(suffix[1:-1], options.base)}"
    # The default graph is always there, and renaming it alone is not worth a new table.
    parsed.terms.texts[0] = DEFAULT_GRAPH
    parsed.terms[DEFAULT_GRAPH] = parsed.terms.pop(default_graph)
    if not directed:
        return renamed(parsed, changes)
    # RDF 1.1 has no such literals, and most tools that would read an export refuse them.
    changes |= {text: changes.get(text, text).rpartition("--")[0] for text in directed}
    warning = f"{document.name}: the writing direction of texts was left out."
    return replace(renamed(parsed, changes), warnings=(warning,))


def has_scheme(value: str) -> bool:
    return _SCHEME.match(value) is not None


def absolute_iri(value: str, base: str) -> Term:
    if has_scheme(value):
        return iri(value)
    # The Turtle parser resolves it, so that even an invalid IRI is the same in every syntax.
    [quad] = ox.parse(f"{iri(value)} a [] .", ox.RdfFormat.TURTLE, base_iri=base, lenient=True)
    resolved = iri(quad.subject.value)
    return resolved if has_scheme(resolved[1:]) else iri(base + value)


def language_suffix(tag: str, document: OpenedFile) -> str:
    """The `@tag` that ends a literal in this language, mended where that is possible.

    XML and JSON let anything stand as a language, and `en_US` often does.
    """
    mended = tag.strip().lower().replace("_", "-")
    if mended and not re.fullmatch(LANGUAGE, mended):
        raise document.fault(f"{tag[:40]!r} is not a language tag, such as 'en' or 'pt-BR'")
    return f"@{mended}" if mended else ""
