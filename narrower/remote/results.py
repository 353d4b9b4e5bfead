"""Reading SPARQL results in JSON as they arrive.

The terms are taken as they are. Real stores hold invalid IRIs, and call blank nodes what they like.
"""

from collections.abc import Iterable, Iterator
from sys import intern
from typing import Any

import ijson

from narrower.rdf.terms import Term, iri, literal

JSON_TYPES = ("application/sparql-results+json", "application/json")


class UnreadableResults(Exception):
    """An answer that is not SPARQL results. Its message goes on from "The answer …"."""


def solutions(chunks: Iterable[bytes]) -> Iterator[dict[str, Term]]:
    """Each row's terms by variable. Blank nodes are numbered in the order in which they come."""
    rows, labels = ijson.sendable_list(), dict[str, Term]()
    parser = ijson.items_coro(rows, "results.bindings.item")
    try:
        for chunk in filter(None, chunks):
            parser.send(chunk)
            yield from ({name: intern(_term(row[name], labels)) for name in row} for row in rows)
            rows.clear()
        parser.close()
    except (ijson.JSONError, UnicodeError):
        raise UnreadableResults("is cut short, or is not well-formed JSON.") from None
    except (KeyError, TypeError, AttributeError, RecursionError):
        raise UnreadableResults("does not have the form of SPARQL results.") from None


def _term(binding: dict[str, Any], labels: dict[str, Term]) -> Term:
    kind, value = binding["type"], binding["value"]
    if kind == "uri":
        return iri(value)
    if kind == "bnode":
        return labels.setdefault(value, f"_:remote{len(labels)}")
    if kind == "triple":
        parts = (_term(value[place], labels) for place in ("subject", "predicate", "object"))
        return f"<<( {' '.join(parts)} )>>"
    if kind not in ("literal", "typed-literal"):
        raise KeyError(kind)
    language = "--".join(filter(None, (binding.get("xml:lang"), binding.get("its:dir"))))
    datatype = iri(binding["datatype"]) if "datatype" in binding else None
    return literal(value, datatype=datatype, language=language)
