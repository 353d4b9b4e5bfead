"""N-Quads and N-Triples. Terms are held in this syntax already."""

from collections.abc import Iterable, Iterator, Mapping

from narrower.rdf.terms import Quad


def write_nquads(quads: Iterable[Quad], prefixes: Mapping[str, str]) -> Iterator[str]:
    return (f"{s} {p} {o} {g} .\n" if g else f"{s} {p} {o} .\n" for s, p, o, g in quads)
