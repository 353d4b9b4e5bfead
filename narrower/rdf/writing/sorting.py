"""Putting statements in the order of their text, in bounded memory."""

import heapq
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import islice
from tempfile import TemporaryFile

from narrower.rdf.terms import Quad

_IN_MEMORY = 200_000


def in_order(quads: Iterable[Quad]) -> Iterator[Quad]:
    """The statements by graph, subject, predicate and object.

    Runs that are too long for memory wait in temporary files. No term holds a tab or a line break.
    """
    lines = (f"{g}\t{s}\t{p}\t{o}\n" for s, p, o, g in quads)
    with ExitStack() as stack:
        runs: list[Iterable[str]] = []
        while len(run := sorted(islice(lines, _IN_MEMORY))) == _IN_MEMORY:
            file = stack.enter_context(
                TemporaryFile("w+", encoding="utf-8", errors="surrogatepass", newline="\n")
            )
            file.writelines(run)
            file.seek(0)
            runs.append(file)
            run.clear()
        for line in heapq.merge(*runs, run):
            graph, subject, predicate, object_ = line[:-1].split("\t")
            yield subject, predicate, object_, graph
