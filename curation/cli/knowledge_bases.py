"""Creating knowledge bases, feeding them data, and asking how they stand."""

import shlex
from functools import partial
from typing import Any

import click

from curation.cli import options
from curation.cli.confirming import offer, on_doubt
from curation.cli.remotes import ENDPOINT, endpoint_from
from curation.cli.store import caller, knowledge_base, open_store
from curation.cli.terminal import print_json, progress_bar, read_files, read_ontology, say, warn
from narrower.rdf.prefixes import in_library
from narrower.text import counted


@click.command()
@options.KB
@click.option("--schema", metavar="FILE", multiple=True, required=True, help="The ontology.")
@click.option("--data", metavar="FILE", multiple=True, help="The data, unless --query gives it.")
@ENDPOINT
@options.ASSUME
@options.NO_CONDITIONAL
@click.option("--possible", metavar="TABLE", help="Statements that start as possible.")
@click.option("--title", default="", help="What the site calls it.")
@options.STRICT
@options.READING
def create(
    name: str,
    schema: tuple[str, ...],
    data: tuple[str, ...],
    assume: str,
    no_conditional: bool,
    possible: str | None,
    title: str,
    strict: bool | None,
    base: str | None,
    contexts: dict[str, str],
    **given: Any,
) -> None:
    """Make a knowledge base from files, or from a SPARQL store.

    Repeat --schema and --data for several files.
    """
    endpoint = endpoint_from(given)
    if bool(endpoint) == bool(data):
        raise click.UsageError("Give either --data or --query.")
    open_store()
    from kbstore.services.data import creation
    from kbstore.services.remote import pulling
    from narrower.checks import wrong_files
    from narrower.checks.import_report import ImportReport
    from narrower.possibilities.profiles import Assumption
    from narrower.progress import part_of
    from narrower.rdf.names import shorten
    from narrower.tables import read_triples

    creation.check_name(name)
    with progress_bar() as progress:
        ontology = read_ontology(schema, base, contexts, progress, (0, 0.05))
        if endpoint:
            dataset = pulling.first_data(endpoint, part_of(progress, 0.05, 0.35))
        else:
            dataset = read_files(data, base, contexts, progress, (0.05, 0.35))
    prefixes = in_library(ontology.dataset.prefixes, dataset.prefixes)
    # A question must not be put while a progress bar redraws the terminal.
    if doubts := wrong_files.about_creation(ontology.ontology(), dataset):
        on_doubt(strict, doubts)
    with progress_bar() as progress:
        author = caller(progress=part_of(progress, 0.35, 1))
        changeset = creation.create(
            name,
            ontology,
            dataset,
            pulling.connecting(author, endpoint, dataset) if endpoint else author,
            title=title,
            assume=Assumption(assume),
            possible=read_triples(possible, prefixes) if possible else (),
            conditional=not no_conditional,
        )
    report = ImportReport.from_json(changeset.details["report"])
    warn(report.describe(partial(shorten, prefixes=prefixes)))
    say(f"Created {name}.")


@click.command()
@options.KB
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@options.ASSUME
@click.option(
    "--replace",
    is_flag=True,
    help="The files are a fresh export of all the data. Curators' decisions are kept.",
)
@click.option(
    "--follow-plans",
    is_flag=True,
    help="Apply the plans of earlier upgrades first, for files that still use the old terms.",
)
@click.option(
    "--ask-new",
    is_flag=True,
    help="With --follow-plans: ask new instances what earlier upgrades asked of their fellows.",
)
@options.PREVIEWING
@options.REASON
@options.READING
def add(
    name: str,
    files: tuple[str, ...],
    assume: str,
    replace: bool,
    follow_plans: bool,
    ask_new: bool,
    dry_run: bool,
    shown: str | None,
    reason: str,
    base: str | None,
    contexts: dict[str, str],
) -> None:
    """Add data. --assume covers only what is new."""
    if ask_new and not follow_plans:
        raise click.UsageError("--ask-new needs --follow-plans.")
    kb = knowledge_base(name)
    from kbstore.services.data.loads import load_data
    from narrower.possibilities.profiles import Assumption
    from narrower.progress import part_of
    from narrower.rdf.names import shorten

    with progress_bar() as progress:
        loaded = load_data(
            kb,
            read_files(files, base, contexts, progress, (0, 0.3)),
            caller(reason, part_of(progress, 0.3, 1)),
            assume=Assumption(assume),
            replace=replace,
            follow_plans=follow_plans,
            ask_new=ask_new,
            dry_run=dry_run,
            shown=shown,
        )
    name_of = partial(shorten, prefixes=kb.prefixes)
    warn(loaded.report.describe(name_of), *(f"Warning: {doubt}" for doubt in loaded.doubts))
    say(loaded.summary.describe(name_of))
    if loaded.outdated.statements:
        warn("", loaded.outdated.describe(name_of, followed=follow_plans))
    if not loaded.changeset:
        warn("Nothing was changed.")
    elif loaded.outdated.statements and not follow_plans:
        warn(f"`narrower kb undo {name} {loaded.changeset.number}` takes this load back.")
    if loaded.changeset and loaded.summary.extended:
        warn("", "The load brings narrower terms. Nobody is asked about them until you open them:")
        under = (shlex.quote(name_of(term)) for term in loaded.summary.extended)
        warn(*(f"  narrower kb open {name} --under {term}" for term in under))
    if loaded.scope:
        offer(loaded.scope.fingerprint)


@click.command("map")
@options.KB
@click.argument("namespaces", metavar="[NAMESPACE]...", nargs=-1)
@options.PREVIEWING
@options.REASON
def map_(
    name: str, namespaces: tuple[str, ...], dry_run: bool, shown: str | None, reason: str
) -> None:
    """Move the data's terms from a namespace that nearly matches to the ontology's own."""
    kb = knowledge_base(name)
    from kbstore.services.ontology.namespaces import map_namespaces

    with progress_bar() as progress:
        asking = caller(reason, progress)
        mapped = map_namespaces(kb, namespaces, asking, dry_run=dry_run, shown=shown)
    if changeset := mapped.changeset:
        say(f"{changeset.summary} (changeset {changeset.number}).")
        return
    for near in mapped.namespaces:
        say(f"To be mapped: {near.describe()}.")
    offer(mapped.fingerprint)


@click.command()
@options.KB
@click.option("--json", "as_json", is_flag=True)
def status(name: str, as_json: bool) -> None:
    """Show a knowledge base's version and counts."""
    kb = knowledge_base(name)
    from kbstore.queries import knowledge_bases
    from kbstore.queries.values import uncounted_in
    from narrower.possibilities.kinds import Kind

    found = knowledge_bases.status(kb)
    if as_json:
        print_json(found)
        return
    nouns = {"triples": "statement", "instances": "instance", "profiles": "profile"}
    sizes = (counted(found[key], noun) for key, noun in nouns.items())
    possible = (f"{size:,} {Kind(kind).named(size)}" for kind, size in found["possible"].items())
    say(f"{kb}: version {found['version']} ({found['ontology']}), changeset {found['changeset']}")
    say(f"{', '.join(sizes)}\nPossible: {', '.join(possible)}")
    if found["conditional"]:
        say(f"Conditional: {found['conditional']:,}, each waiting for a possible class")
    for sentence in uncounted_in(kb).sentences():
        say(sentence)
    for missing in found["missing_imports"]:
        say(f"Missing import: {missing}")


@click.command("list")
def list_() -> None:
    """Print the names of all knowledge bases."""
    open_store()
    from kbstore.models import KnowledgeBase

    for name in KnowledgeBase.objects.order_by("name").values_list("name", flat=True):
        click.echo(name)


@click.command()
@options.KB
@click.option("--yes", is_flag=True, help="Do not ask.")
def delete(name: str, yes: bool) -> None:
    """Delete a knowledge base with its whole history. This cannot be undone."""
    kb = knowledge_base(name)
    from kbstore.services.data import creation

    if not yes:
        click.confirm(
            f"Delete {name} and its {counted(kb.head, 'changeset')}?", abort=True, err=True
        )
    creation.delete(kb)
    say(f"Deleted {name}.")


COMMANDS = (create, add, map_, status, list_, delete)
