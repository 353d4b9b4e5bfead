"""Parsing users' SPARQL. A saved query is never run, and a shape's may only read the data."""

from functools import lru_cache
from threading import Lock
from typing import Any

from rdflib.plugins.sparql.algebra import translateQuery, traverse
from rdflib.plugins.sparql.parser import parseQuery, parseUpdate
from rdflib.plugins.sparql.processor import SPARQLProcessor
from rdflib.plugins.sparql.sparql import Query

from narrower.errors import BadInput
from narrower.rdf.mentions import line_of

_REQUESTS = {"ServiceGraphPattern": "SERVICE", "DatasetClause": "FROM"}
# pyparsing's grammars are not safe for threads.
_PARSING = Lock()


def check_grammar(text: str, name: str) -> None:
    """Refuse a text that is neither a query nor an update in SPARQL 1.1."""
    # rdflib ends a comment only at a line feed. With no tabs, pyparsing's positions are the text's.
    text, reached = text.replace("\r\n", "\n").replace("\r", "\n").replace("\t", " "), 0
    for parse in (parseQuery, parseUpdate):
        try:
            with _PARSING:
                parse(text)
        except RecursionError:
            raise BadInput(f"{name} is too long, or nested too deeply, to be parsed.") from None
        except Exception as error:  # rdflib has no class of its own for what it cannot parse.
            reached = max(reached, getattr(error, "loc", 0))
        else:
            return
    if "\xa0" in text[max(reached - 20, 0) : reached + 20]:
        cause = "SPARQL allows no no-break space, such as text from a web page has"
        raise BadInput(f"{name}, line {line_of(text, reached)}: {cause}.")
    found = " ".join(text[reached:].split())[:40]
    where = f"from {found!r} on" if found else "at its end"
    raise BadInput(f"{name}, line {line_of(text, reached)}: this is not SPARQL 1.1 {where}.")


class LocalProcessor(SPARQLProcessor):
    """Refuses whatever reads anything but the graph, and parses each query only once."""

    def query(  # type: ignore[override]
        self, text: str, bindings: Any = None, namespaces: Any = None, **options: Any
    ) -> Any:
        return super().query(_prepared(text, tuple((namespaces or {}).items())), bindings)


@lru_cache(1024)
def _prepared(text: str, namespaces: tuple[tuple[str, Any], ...]) -> Query:
    def refuse_request(node: Any) -> None:
        if keyword := _REQUESTS.get(getattr(node, "name", "")):
            raise BadInput(f"a shape's query uses {keyword}, and may read nothing but the data")

    parsed = parseQuery(text)
    traverse(parsed[1], visitPre=refuse_request)
    return translateQuery(parsed, None, dict(namespaces))
