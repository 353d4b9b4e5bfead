"""Bringing shapes, queries and data files in step with a plan."""

import click

from curation.cli.saving import save
from curation.cli.terminal import print_bytes, warn


@click.command()
@click.argument("plan")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--in-place", is_flag=True, help="Change the files. Without it, one FILE is printed.")
@click.option("--base", metavar="IRI", help="What relative IRIs resolve against.")
def rewrite(plan: str, files: tuple[str, ...], in_place: bool, base: str | None) -> None:
    """Apply PLAN's renames and replacements to Turtle, TriG, N-Triples or SPARQL text.

    Only the terms change. What cannot be done in place is listed by line on standard error.
    """
    if len(files) > 1 and not in_place:
        raise click.UsageError("Give --in-place to rewrite several files.")
    if in_place and "-" in files:
        raise click.UsageError("Standard input cannot be rewritten in place.")
    from narrower.plans.texts import rewrite_files
    from narrower.text import counted

    for file, result in zip(files, rewrite_files(plan, *files, base=base), strict=True):
        if not in_place:
            print_bytes([result.content])
        elif result.changed:
            save((chunk for chunk in [result.content]), file)
        warn(*(f"{result.name}:{line}: {term}: {why}." for line, term, why in result.leftovers))
        if in_place:
            warn(f"{result.name}: {counted(result.changed, 'term')} changed.")
