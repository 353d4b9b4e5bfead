"""Results go to standard output; progress and warnings to standard error."""

import json
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import TYPE_CHECKING

import click

from narrower.progress import Progress, part_of, silent

if TYPE_CHECKING:
    from narrower.rdf.dataset import Dataset
    from narrower.suggestions import Listing

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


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
        yield lambda stage, done: bar.update(task, description=stage, completed=done)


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
    """A result for people. Labels from files must not steer the terminal."""
    click.echo(_CONTROLS.sub("\ufffd", text))


def warn(*messages: str) -> None:
    for message in messages:
        click.echo(_CONTROLS.sub("\ufffd", message), err=True)


def print_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2))


def print_bytes(chunks: Iterable[bytes]) -> None:
    sys.stdout.buffer.writelines(chunks)
    sys.stdout.buffer.flush()


def print_rows(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Tab-separated and unquoted. No term holds a tab or a line break."""
    print_bytes(("\t".join(row) + "\n").encode() for row in chain([header], rows))


def print_listing(listing: "Listing") -> None:
    print_rows(listing.header, listing.rows())
