"""Results go to standard output; progress and warnings to standard error."""

import codecs
import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from io import TextIOWrapper
from itertools import chain
from typing import TYPE_CHECKING

import click

from narrower.progress import Progress, part_of, silent

if TYPE_CHECKING:
    from kbstore.files import Files
    from narrower.ranking.listing import Listing
    from narrower.rdf.dataset import Dataset

# Control characters but for tab and line feed, line separators, overrides of the direction of
# text, and lone surrogates.
_STEERING = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_CELL_ENDS = {ord("\t"): "\\t", ord("\n"): "\\n"}


def harmless(text: str) -> str:
    """The text with whatever could steer a terminal written as an escape, such as `\\u001B`.

    N-Triples reads those escapes, so a term that is printed this way is still the same term.
    """
    return _STEERING.sub(lambda found: f"\\u{ord(found[0]):04X}", text)


def prepare_streams() -> None:
    """Write UTF-8 to files and pipes, whatever the system's default encoding.

    A terminal keeps its own encoding, and is given an escape for each character that it lacks.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def discard_output() -> None:
    """Send standard output nowhere, so that Python does not flush to a closed pipe as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def progress_bar() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=1)
        yield lambda stage, done: bar.update(task, description=harmless(stage), completed=done)


def read_ontology(
    paths: Sequence[str],
    base: str | None,
    contexts: Mapping[str, str],
    progress: Progress = silent,
    span: tuple[float, float] = (0, 1),
) -> "Files":
    """Read ontology files for a store that is open.

    Each file is kept apart, so that it can later be replaced alone.
    """
    from kbstore.files import Files
    from narrower.rdf.reading import read_each

    datasets = read_each(*paths, base=base, contexts=contexts, progress=part_of(progress, *span))
    return Files.named(paths, datasets)


def read_files(
    paths: Sequence[str],
    base: str | None,
    contexts: Mapping[str, str],
    progress: Progress = silent,
    span: tuple[float, float] = (0, 1),
) -> "Dataset":
    from narrower.rdf.reading import read

    return read(*paths, base=base, contexts=contexts, progress=part_of(progress, *span))


def say(text: str) -> None:
    """Print a result for people, with whatever could steer the terminal escaped."""
    click.echo(harmless(text))


def warn(*messages: str) -> None:
    for message in messages:
        click.echo(harmless(message), err=True)


def print_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2))


def print_bytes(chunks: Iterable[bytes]) -> None:
    """Print a file's content: exact in a file or a pipe, and harmless on a terminal."""
    if sys.stdout.isatty():
        texts = codecs.iterdecode(chunks, "utf-8", "replace")
        chunks = (harmless(text.replace("\r\n", "\n")).encode() for text in texts)
    sys.stdout.buffer.writelines(chunks)
    sys.stdout.buffer.flush()


def print_rows(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print rows tab-separated and unquoted, and escaped even in a pipe, as to `head`."""
    print_bytes(map(_line, chain([header], rows)))


def _line(row: Sequence[str]) -> bytes:
    if not "".join(row).isprintable():
        row = [harmless(cell).translate(_CELL_ENDS) for cell in row]
    return ("\t".join(row) + "\n").encode()


def print_listing(listing: "Listing") -> None:
    print_rows(listing.header, listing.rows())
