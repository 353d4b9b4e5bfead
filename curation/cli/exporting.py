"""Taking the result out."""

import click

from curation.cli import options
from curation.cli.store import knowledge_base
from curation.cli.terminal import print_bytes, warn


@click.command()
@options.KB
@click.option(
    "--format",
    type=click.Choice(["nt", "nq", "ttl", "trig", "rdfxml", "jsonld"]),
    default="nt",
    show_default=True,
)
@click.option("--inferred", is_flag=True, help="Add the triples that follow from the stated ones.")
@click.option("--at", type=int, metavar="ID", help="As it stood just after this changeset.")
def export(name: str, format: str, inferred: bool, at: int | None) -> None:
    """Print the data, without the ontology."""
    kb = knowledge_base(name)
    from kbstore.queries import export as query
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
def patch(name: str, since: int, format: str) -> None:
    """Print what brings another store's copy of the data up to date."""
    kb = knowledge_base(name)
    from kbstore.queries import patches

    print_bytes(patches.patch(kb, since, format))


COMMANDS = (export, patch)
