"""TriG and Turtle. Numbers and booleans keep their quotes, so that no reader is left to guess."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import groupby
from operator import itemgetter

from narrower.rdf.grammar import PREFIX
from narrower.rdf.names import shorten
from narrower.rdf.terms import Quad, Term, iri
from narrower.rdf.validity import is_valid
from narrower.rdf.vocabulary import RDF, STANDARD_PREFIXES
from narrower.rdf.writing.descriptions import Description, descriptions


def write_trig(quads: Iterable[Quad], prefixes: Mapping[str, str]) -> Iterator[str]:
    declared = STANDARD_PREFIXES | {
        prefix: namespace
        for prefix, namespace in prefixes.items()
        if re.fullmatch(PREFIX, prefix) and is_valid(iri(namespace))
    }

    @lru_cache(maxsize=50_000)
    def short(term: Term) -> str:
        return shorten(term, declared)

    def statement(subject: Term, description: Description, indent: str) -> str:
        lines = (
            f"{'a' if predicate == RDF.type else short(predicate)} "
            + f",\n{indent}        ".join(map(short, objects))
            for predicate, objects in description.items()
        )
        return f"\n{indent}{short(subject)} " + f" ;\n{indent}    ".join(lines) + " .\n"

    for prefix, namespace in sorted(declared.items()):
        yield f"@prefix {prefix}: <{namespace}> .\n"
    for graph, run in groupby(descriptions(quads), itemgetter(0)):
        if graph:
            yield f"\n{short(graph)} {{"
        for _, subject, description in run:
            yield statement(subject, description, "    " if graph else "")
        if graph:
            yield "}\n"
