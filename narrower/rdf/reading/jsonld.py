"""JSON-LD, with each context that it names by address put in place, so that none is fetched."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyoxigraph as ox

from narrower.errors import BadInput
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.jsonld_contexts import Contexts
from narrower.rdf.reading.options import Options
from narrower.rdf.reading.oxigraph import cause_of, collect
from narrower.rdf.reading.spelling import has_scheme

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.S)
_CONTEXT_KEY = re.compile(r'(?<!\\)"@context"\s*:\s*')
_KEYWORD_KEY = re.compile(r'"@\w+"\s*:|"\w+:[^"]*"\s*:')
_KEYWORDS = (
    "base|container|context|direction|graph|id|import|included|index|json|language|list|nest|none"
    "|prefix|propagate|protected|reverse|set|type|value|version|vocab"
)
# Processors ignore these without a word. JSON-LD-star's @annotation is one.
_UNKNOWN_KEYWORD = re.compile(rf'(?<!\\)"(@(?!(?:{_KEYWORDS})")[A-Za-z]+)"\s*:')


def read_jsonld(document: OpenedFile, options: Options) -> Dataset:
    text = document.text()
    options.limits.check_nesting(document.name, _depth(text))
    unmapped: dict[str, None] = {}

    def is_mapped(quad: ox.Quad) -> bool:
        """Whether the quad's predicate is an IRI. If it is not, its key is noted as unmapped.

        JSON-LD leaves out a key that its context does not define, but lenient parsing does not.
        """
        if not (mapped := has_scheme(quad.predicate.value)):
            unmapped[quad.predicate.value] = None
        return mapped

    with document.rewritten(_with_contexts_inlined(text, document, options)) as whole:
        try:
            dataset = collect(whole, ox.RdfFormat.JSON_LD, options, keep=is_mapped)
        except SyntaxError as error:
            raise _explained(error, text, document) from error
    if unmapped and not _KEYWORD_KEY.search(text):
        raise document.other_kind("this is JSON with no @context, so it is not JSON-LD")
    left_out = {
        "keys that its @context does not define": list(unmapped),
        "keywords that JSON-LD 1.1 does not have": sorted({*_UNKNOWN_KEYWORD.findall(text)}),
    }
    warnings = [
        f"{document.name}: {what} were left out: {', '.join(map(repr, keys[:10]))}"
        f"{', …' * (len(keys) > 10)}."
        for what, keys in left_out.items()
        if keys
    ]
    return replace(dataset, warnings=(*dataset.warnings, *warnings))


def _depth(text: str) -> int:
    structure = np.frombuffer(_STRING.sub("", text).encode(), np.uint8)
    brackets = structure[np.isin(structure, list(b"[]{}"))]
    return int(np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum().max(initial=0))


def _with_contexts_inlined(text: str, document: OpenedFile, options: Options) -> Iterator[bytes]:
    """Yield the document with each context that it names by address put in place.

    Only contexts are decoded and written again, so numbers and line numbers stay as they are.
    """
    contexts = Contexts(document, options.contexts)
    decoder = json.JSONDecoder(parse_int=float)
    position = added = 0
    while key := _CONTEXT_KEY.search(text, position):
        try:
            context, end = decoder.raw_decode(text, key.end())
            inlined = json.dumps(contexts.inlined(context))
        except json.JSONDecodeError as error:
            raise _broken_json(error, document) from error
        except RecursionError:
            raise document.fault("its @context is nested too deeply, or includes itself") from None
        added += len(inlined)
        options.limits.check_size(document.name, len(text) + added, len(text))
        lines = "\n" * text.count("\n", key.end(), end)
        yield (text[position : key.end()] + inlined + lines).encode()
        position = end
    yield text[position:].encode()


def _explained(error: SyntaxError, text: str, document: OpenedFile) -> BadInput:
    """The error to show for a document that did not parse.

    Where it is the JSON itself that is broken, Python's parser says more clearly how.
    """
    try:
        json.loads(text, parse_int=str)
    except json.JSONDecodeError as broken:
        return _broken_json(broken, document)
    except RecursionError:
        pass
    return document.fault(cause_of(error), error.lineno)


def _broken_json(error: json.JSONDecodeError, document: OpenedFile) -> BadInput:
    if error.msg.startswith("Unterminated") or not error.doc[error.pos :].strip():
        return document.fault("the JSON ends unfinished. The file is cut short", error.lineno)
    if error.msg == "Extra data":
        return document.fault("more follows the JSON. Put all values in one [array]", error.lineno)
    return document.fault(f"the JSON is broken: {error.msg.removesuffix(' at')}", error.lineno)
