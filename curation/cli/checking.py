"""What a new version breaks, and the shapes and queries that a knowledge base holds for that."""

from collections.abc import Callable
from typing import Any

import click

from curation.cli import options
from curation.cli.store import caller, knowledge_base
from curation.cli.terminal import discard_output, print_bytes, print_json, say, warn

_FINDINGS = 3
_FILES: Callable[[Any], Any] = options.together(
    click.option("--shapes", metavar="FILE", multiple=True, help="SHACL shapes. May be repeated."),
    click.option(
        "--queries", metavar="FILE", multiple=True, help="A SPARQL query. May be repeated."
    ),
)


@click.command()
@click.argument("old")
@click.argument("new")
@click.argument("data", nargs=-1, required=True)
@click.option("--plan", metavar="auto|TABLE", help="How the data follows. Without it, it stays.")
@_FILES
@click.option(
    "--format", type=click.Choice(["text", "markdown", "json"]), default="text", show_default=True
)
@options.READING
def check(old: str, new: str, data: tuple[str, ...], format: Any, **given: Any) -> None:
    """Report what breaks for DATA, shapes and queries when the ontology goes from OLD to NEW.

    The exit status is 0 with no findings, and 3 with some.
    """
    from narrower import pipeline

    report = pipeline.check(old, new, data, **given)
    try:
        print_bytes([report.render(format).encode()])
    except BrokenPipeError:
        # A reader that stops early, such as `head`, must not turn findings into success.
        discard_output()
    if report.findings:
        raise click.exceptions.Exit(_FINDINGS)


@click.command()
@options.KB
@_FILES
@click.option("--remove", metavar="NAME", help="Remove the file of this name.")
@click.option("--show", metavar="NAME", help="Print the file of this name.")
@click.option("--json", "as_json", is_flag=True)
def checks(
    name: str,
    shapes: tuple[str, ...],
    queries: tuple[str, ...],
    remove: str | None,
    show: str | None,
    as_json: bool,
) -> None:
    """List or change the shapes and queries that the preview of an upgrade checks."""
    if sum(map(bool, (shapes or queries, remove, show))) > 1:
        raise click.UsageError("Either save files, or give --remove, or give --show.")
    kb = knowledge_base(name)
    from kbstore.queries.ontology.dependents import content_of, held
    from kbstore.services.ontology.dependents import remove_file, save_files

    if show:
        print_bytes([content_of(kb, show)])
        return
    if remove:
        remove_file(kb, remove)
    elif shapes or queries:
        warn(*save_files(kb, caller(""), shapes, queries))
    if as_json:
        print_json(list(held(kb).values("name", "kind", "author")))
    else:
        say(
            "\n".join(f"{file.name}: {file.kind}" for file in held(kb))
            or "It holds no shapes or queries."
        )


COMMANDS = (checks,)
