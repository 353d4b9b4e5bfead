"""The commands that work on files alone, with no store."""

import warnings
from typing import Any

import click

from curation.cli import options
from curation.cli.terminal import print_bytes, print_listing, progress_bar, read_files, warn


@click.command()
@click.argument("old")
@click.argument("new")
@click.argument("data", nargs=-1, required=True)
@options.ASSUME
@options.NO_CONDITIONAL
@click.option("--possible", metavar="TABLE", help="Statements that are possible under OLD already.")
@click.option("--plan", metavar="auto|TABLE", help="How the data follows. Without it, it stays.")
@options.LISTING
@options.READING
def suggest(
    old: str,
    new: str,
    data: tuple[str, ...],
    assume: str,
    no_conditional: bool,
    possible: str | None,
    plan: str | None,
    count: bool,
    base: str | None,
    contexts: dict[str, str],
    order: Any,
    with_reach: bool,
    with_conditions: bool,
    **filters: Any,
) -> None:
    """List what becomes possible for DATA when its ontology goes from OLD to NEW."""
    from narrower import KnowledgeBase

    with progress_bar() as progress:
        versions = [read_files([path], base, contexts, progress, (0, 0)) for path in (old, new)]
        dataset = read_files(data, base, contexts, progress, (0, 0.8))
        progress("Computing what is possible", 0.8)
        kb = KnowledgeBase(
            versions[0], dataset, assume=assume, possible=possible, conditional=not no_conditional
        )
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            kb.upgrade(versions[1], plan=plan)
    warn(*dataset.warnings, *(str(each.message) for each in caught))
    if count:
        click.echo(kb.count(**filters))
    else:
        print_listing(
            kb.listing(
                order=order, with_reach=with_reach, with_conditions=with_conditions, **filters
            )
        )


@click.command()
@click.argument("old")
@click.argument("new")
@click.option(
    "--format",
    type=click.Choice(["text", "markdown", "json", "ttl"]),
    default="text",
    show_default=True,
)
@click.option("--no-matching", is_flag=True, help="Do not look for renames, merges and splits.")
@click.option(
    "--definitions",
    metavar="FILE",
    help="Find these complex changes too. The ready sets are brick, cidoc-crm and obo.",
)
@click.option("--mappings", metavar="TABLE", help="Known successors: SSSOM, or two columns.")
@options.READING
def diff(
    old: str,
    new: str,
    format: Any,
    no_matching: bool,
    definitions: str | None,
    mappings: str | None,
    base: str | None,
    contexts: dict[str, str],
) -> None:
    """Say what changed from OLD to NEW, which are two ontologies or two sets of data."""
    from narrower.changes import compare

    defined = None if definitions is None else compare.read_definitions(definitions)
    with progress_bar() as progress:
        before = read_files([old], base, contexts, progress, (0, 0.3))
        after = read_files([new], base, contexts, progress, (0.3, 0.6))
        progress("Comparing", 0.6)
        found = compare.diff(
            before, after, matching=not no_matching, definitions=defined, mappings=mappings
        )
    warn(*found.notes)
    print_bytes([found.render(format).encode()])
