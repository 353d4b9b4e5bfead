"""Versions written in a few lines of Turtle, and changes written as in the paper."""

from functools import lru_cache

from pyoxigraph import RdfFormat, parse

from narrower.changes import Change, Diff, Match, diff, match_terms
from narrower.changes.phrases import Argument
from narrower.rdf.blank_groups import blank_groups, paired_groups, with_blank_nodes
from narrower.rdf.dataset import Dataset
from narrower.rdf.graph import Graph
from narrower.rdf.reading import read
from narrower.rdf.terms import Triple, is_blank, is_literal, local_name
from narrower.rdf.vocabulary import (
    BRICK,
    DCTERMS,
    OBO,
    OBO_IN_OWL,
    SKOS,
    STANDARD_PREFIXES,
    Namespace,
)
from tests.shared import DATA

EX = Namespace("http://example.org/")
PREFIXES = STANDARD_PREFIXES | {
    "": str(EX),
    "brick": str(BRICK),
    "dct": str(DCTERMS),
    "obo": str(OBO),
    "oio": str(OBO_IN_OWL),
    "schema": "https://schema.org/",
    "skos": str(SKOS),
}
_WORDS = {
    " sub ": " rdfs:subClassOf ",
    " subp ": " rdfs:subPropertyOf ",
    " domain ": " rdfs:domain ",
    " range ": " rdfs:range ",
    " label ": " rdfs:label ",
    " comment ": " rdfs:comment ",
}


def turtle(text: str) -> Dataset:
    for word, predicate in _WORDS.items():
        text = text.replace(word, predicate)
    header = "".join(f"PREFIX {prefix}: <{base}>\n" for prefix, base in PREFIXES.items())
    quads = parse(header + text, RdfFormat.TURTLE)
    return Dataset.of(((str(q.subject), str(q.predicate), str(q.object)) for q in quads), PREFIXES)


def classes(*names: str) -> str:
    return "".join(f":{name} a owl:Class . " for name in names)


def compare(old: str, new: str, *, matching: bool = True) -> Diff:
    before, after = turtle(old), turtle(new)
    result = diff(before, after, matching=matching)
    assert_laws(result, before, after)
    return result


def changes(old: str, new: str, *, matching: bool = True) -> list[str]:
    return [written(change) for change in compare(old, new, matching=matching).changes]


def matches(old: str, new: str, *also_old: str) -> list[Match]:
    graphs = (Graph(turtle(text).triples()) for text in (old, new))
    return match_terms(*graphs, also_old=also_old)


def written(change: Change) -> str:
    return f"{change.name}({', '.join(map(short, change.arguments))})"


def short(argument: Argument) -> str:
    if not isinstance(argument, str):
        return f"{{{' '.join(map(short, argument))}}}"
    return argument if is_literal(argument) else "_" if is_blank(argument) else local_name(argument)


@lru_cache(maxsize=2)
def real(name: str) -> Dataset:
    return read(DATA / name)


def real_diff(old: str, new: str) -> Diff:
    return diff(real(old), real(new))


def assert_laws(result: Diff, old: Dataset, new: Dataset) -> None:
    """The changes partition the difference, lead to the new version, and lead back."""
    before, after = old.triples(), new.triples()
    added = [triple for change in result.changes for triple in change.added]
    deleted = [triple for change in result.changes for triple in change.deleted]
    assert all(change.added or change.deleted for change in result.changes)
    assert len({*added, *deleted}) == len(added) + len(deleted)
    assert before.isdisjoint(added)
    assert before.issuperset(deleted)
    applied = result.apply(before)
    assert_same_but_for_labels(applied, after)
    assert result.reverse().apply(applied) == before


def assert_same_but_for_labels(one: set[Triple], other: set[Triple]) -> None:
    assert len(one) == len(other)
    assert one.difference(with_blank_nodes(one)) == other.difference(with_blank_nodes(other))
    assert paired_groups(blank_groups(one), blank_groups(other))[1:] == ([], [])
