"""Planning and applying new versions of the ontology."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from curation.cli import options
from curation.cli.confirming import offer, on_doubt
from curation.cli.store import caller, knowledge_base
from curation.cli.terminal import print_bytes, print_rows, progress_bar, read_ontology, say, warn
from narrower.text import counted

SCHEMA = click.argument("schema", metavar="SCHEMA...", nargs=-1, required=True)
KEEPING: Callable[[Any], Any] = options.together(
    click.option(
        "--keep-others",
        is_flag=True,
        help="Each file replaces its earlier version, or else is added. The other files stay.",
    ),
    click.option(
        "--replace",
        "replacing",
        metavar="NAME",
        default="",
        help="The files replace the current file of this name. The other files stay.",
    ),
)


@click.command()
@options.KB
@SCHEMA
@KEEPING
@click.option("--format", type=click.Choice(["tsv", "sssom"]), default="tsv", show_default=True)
@options.READING
def plan(
    name: str,
    schema: tuple[str, ...],
    keep_others: bool,
    replacing: str,
    format: str,
    base: str | None,
    contexts: dict[str, str],
) -> None:
    """Propose how the data should follow a new version. Edit it, and give it to upgrade."""
    kb = knowledge_base(name)
    from kbstore.services.ontology.upgrades import Upgrade
    from narrower.plans import write_sssom
    from narrower.rdf.names import shorten

    with progress_bar() as progress:
        files = read_ontology(schema, base, contexts, progress, (0, 0.3))
        progress("Proposing a plan", 0.3)
        candidate = Upgrade(kb, files, keep_others=keep_others, replacing=replacing)
        proposal = candidate.propose()
    name_of = partial(shorten, prefixes=candidate.prefixes)
    warn(*filter(None, [candidate.file_changes]), *candidate.notices(proposal.plan))
    warn(*(caution.describe(name_of) for caution in proposal.warnings))
    if format == "sssom":
        print_bytes([write_sssom(proposal.plan, candidate.prefixes).encode()])
    else:
        print_rows(*proposal.table())


@click.command()
@options.KB
@SCHEMA
@KEEPING
@click.option("--plan", "table", metavar="auto|TABLE", help="Without it, the data stays as it is.")
@click.option(
    "--direct",
    is_flag=True,
    help="Compute as if the upgrades since the last other change had been this one step.",
)
@options.PREVIEWING
@options.REASON
@options.READING
def upgrade(
    name: str,
    schema: tuple[str, ...],
    keep_others: bool,
    replacing: str,
    table: str | None,
    direct: bool,
    dry_run: bool,
    shown: str | None,
    reason: str,
    base: str | None,
    contexts: dict[str, str],
) -> None:
    """Move to a new version of the ontology, and compute what has become possible."""
    kb = knowledge_base(name)
    from kbstore.queries.misfits import groups_waiting
    from kbstore.queries.values import uncounted_in
    from kbstore.services.ontology.upgrades import Upgrade
    from narrower.plans import Plan
    from narrower.progress import part_of
    from narrower.rdf.names import shorten

    with progress_bar() as progress:
        files = read_ontology(schema, base, contexts, progress, (0, 0.2))
        candidate = Upgrade(kb, files, keep_others=keep_others, replacing=replacing)
        name_of = partial(shorten, prefixes=candidate.prefixes)
        warn(*filter(None, [candidate.file_changes]))
        if table == "auto":
            progress("Proposing a plan", 0.2)
            proposal = candidate.propose()
            chosen = proposal.plan
            warn(*(caution.describe(name_of) for caution in proposal.warnings))
        else:
            chosen, skipped = candidate.plan_from(table) if table else (Plan(), [])
            warn(*skipped)
        if dry_run:
            progress("Previewing", 0.5)
            previewed = candidate.preview(chosen, direct=direct)
            result = previewed.figures.describe(name_of)
        else:
            warn(*candidate.notices(chosen))
            asking = caller(reason, part_of(progress, 0.5, 1))
            changeset = candidate.apply(chosen, asking, direct=direct, shown=shown)
            work = counted(changeset.counts["possible"]["refinement"], "refinement")
            result = f"{changeset.summary} (changeset {changeset.number}): {work} to decide."
            if groups_waiting(kb):
                warn(f"Some statements no longer fit. `narrower kb misfits {name}` lists them.")
            kb.refresh_from_db()
            warn(*uncounted_in(kb).sentences())
    say(result)
    if dry_run:
        offer(previewed.scope.fingerprint)


@click.command("import")
@options.KB
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--as", "iri", metavar="IRI", help="Which import it is, if it does not say so itself."
)
@options.STRICT
@options.REASON
@options.READING
def import_(
    name: str,
    files: tuple[str, ...],
    iri: str | None,
    strict: bool | None,
    reason: str,
    base: str | None,
    contexts: dict[str, str],
) -> None:
    """Supply an ontology that the current version imports. This is no upgrade."""
    kb = knowledge_base(name)
    from kbstore.services.ontology.imports import supply_import
    from narrower.rdf.names import parse_term

    which = parse_term(iri, kb.prefixes) if iri else ""
    with progress_bar() as progress:
        supplied = read_ontology(files, base, contexts, progress)
    doubting = partial(on_doubt, strict)
    changeset = supply_import(kb, supplied, caller(reason), which, on_doubt=doubting)
    say(f"{changeset.summary} (changeset {changeset.number}).")


@click.command()
@options.KB
@click.argument("file", required=False)
def definitions(name: str, file: str | None) -> None:
    """Print the definitions of complex changes, or replace them with FILE or a ready set."""
    kb = knowledge_base(name)
    if file is None:
        print_bytes([kb.definitions.encode()])
        return
    from kbstore.services.ontology.definitions import save_definitions
    from narrower.changes.compare import definitions_text
    from narrower.rdf.reading.sources import name_of

    names = save_definitions(kb, definitions_text(file), name_of(file))
    say(f"Saved {counted(len(names), 'definition')}.")


@click.command()
@options.KB
@click.option(
    "--add",
    nargs=2,
    metavar="P MEANING",
    help="MEANING is replaced-by, replaces, consider, deprecated, alias-of or advice.",
)
@click.option("--remove", metavar="P")
def retirement(name: str, add: tuple[str, str] | None, remove: str | None) -> None:
    """List or change the publisher's own properties for retiring terms, for later upgrades."""
    if add and remove is not None:
        raise click.UsageError("Give either --add or --remove.")
    kb = knowledge_base(name)
    from kbstore.services.ontology.signs import set_sign
    from narrower.rdf.names import parse_term, shorten

    if add:
        set_sign(kb, parse_term(add[0], kb.prefixes), add[1])
    elif remove is not None:
        set_sign(kb, parse_term(remove, kb.prefixes), None)
    lines = [f"{shorten(term, kb.prefixes)}: {meaning}" for term, meaning in kb.signs.items()]
    say("\n".join(lines) or "Only the usual ways to retire a term are understood.")


COMMANDS = (plan, upgrade, retirement, import_, definitions)
