"""Taking the result out."""

from pathlib import Path
from typing import Any

import click

from curation.cli import options
from curation.cli.saving import save
from curation.cli.store import knowledge_base, open_store
from curation.cli.terminal import print_bytes, progress_bar, say, warn
from narrower.text import counted


@click.command()
@options.KB
@click.option(
    "--format",
    type=click.Choice(["nt", "nq", "ttl", "trig", "rdfxml", "jsonld"]),
    default="nt",
    show_default=True,
)
@click.option(
    "--inferred", is_flag=True, help="Add the statements that follow from the stated ones."
)
@click.option("--at", type=int, metavar="ID", help="As it stood just after this changeset.")
def export(name: str, format: str, inferred: bool, at: int | None) -> None:
    """Print the data, without the ontology."""
    kb = knowledge_base(name)
    from kbstore.queries.data import export as query
    from narrower.rdf.writing import FORMATS

    if kb.has_graphs and not FORMATS[format].keeps_graphs:
        warn(f"{FORMATS[format].label} has no named graphs. To keep them, use nq, trig or jsonld.")
    print_bytes(query.export(kb, format, inferred=inferred, at=at))


@click.command()
@options.KB
@click.option(
    "--since", type=int, metavar="ID", required=True, help="The last changeset that it has."
)
@click.option(
    "--format", type=click.Choice(["sparql", "rdf-patch"]), default="sparql", show_default=True
)
@click.option("--until", type=int, metavar="ID", help="The last changeset that the patch holds.")
def patch(name: str, since: int, format: str, until: int | None) -> None:
    """Print what brings another store's copy of the data up to date."""
    kb = knowledge_base(name)
    from kbstore.queries.data import patches

    if cause := patches.why_empty(kb, since, until):
        warn(f"The patch is empty. {cause} For one changeset N, use --since N-1 --until N.")
    print_bytes(patches.patch(kb, since, format, until))


@click.command()
@options.KB
@click.argument("file", type=click.Path(dir_okay=False, allow_dash=True))
@click.option(
    "--format",
    type=click.Choice(["xlsx", "csv", "tsv"]),
    help="Without it, FILE's extension decides.",
)
@click.option(
    "--term", metavar="IRI", help="Only this class, property or concept, likeliest first."
)
@click.option(
    "--top",
    type=click.IntRange(min=1),
    metavar="N",
    help="Only the best N of each instance, of each pair and below each value.",
)
@options.FILTERING
def worksheet(
    name: str, file: str, format: str | None, term: str | None, top: int | None, **filters: Any
) -> None:
    """Write the refinements as a table to fill in, and then give to decide."""
    format = format or ("tsv" if file == "-" else Path(file).suffix[1:].lower())
    if format not in ("xlsx", "csv", "tsv"):
        raise click.UsageError("End FILE in .xlsx, .csv or .tsv, or give --format.")
    kb = knowledge_base(name)
    from kbstore.queries.data import worksheets
    from narrower.rdf.names import parse_term

    only = options.listing_filter("refinement", kb.prefixes, **filters)
    save(worksheets.worksheet(kb, format, term and parse_term(term, kb.prefixes), top, only), file)


@click.command()
@options.KB
@click.argument("file", type=click.Path(dir_okay=False, allow_dash=True))
def dump(name: str, file: str) -> None:
    """Write an archive of the whole knowledge base, with its history."""
    kb = knowledge_base(name)
    from kbstore.archive import archive

    with progress_bar() as progress:
        save(archive(kb, progress), file)
    if file != "-":
        say(f"Dumped {name} to {file}.")


@click.command()
@options.KB
@click.argument("file")
@click.option(
    "--members",
    is_flag=True,
    help="Give its roles and votes to the accounts of the same names, making those that are new.",
)
def restore(name: str, file: str, members: bool) -> None:
    """Make a knowledge base, under any unused name, from an archive."""
    open_store()
    from kbstore import archive

    with progress_bar() as progress:
        restored = archive.restore(name, file, members=members, progress=progress)
    if restored.new_accounts:
        warn(f"These accounts are new, and have no password: {', '.join(restored.new_accounts)}.")
    if not members and (restored.members or restored.votes):
        left_out = f"{counted(restored.members, 'member')} and {counted(restored.votes, 'vote')}"
        warn(f"Its {left_out} were left out. To have them, restore it with --members.")
    statements = counted(restored.kb.counts["triples"], "statement")
    say(f"Restored {name}: {statements}, {counted(restored.kb.head, 'changeset')}.")


COMMANDS = (export, patch, worksheet, dump, restore)
