"""Asking the log, taking changes back, and taking in those of another copy."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import click

from curation.cli import options
from curation.cli.confirming import offer
from curation.cli.store import caller, knowledge_base
from curation.cli.terminal import print_bytes, print_json, print_rows, say

_JSON = click.option("--json", "as_json", is_flag=True)
_AT_ONCE = 500


@click.command()
@options.KB
@_JSON
@click.option(
    "--format",
    type=click.Choice(["text", "json", "prov", "evoxml"]),
    help="prov is PROV-O. evoxml is the history of one --term or --instance.",
)
@click.option("--author", default="", metavar="NAME")
@click.option("--action", default="", help="Such as decide, bulk, upgrade or undo.")
@click.option("--since", default="", metavar="TIME", help="2025-03-14, or 2025-03-14T16:30.")
@click.option("--until", default="", metavar="TIME")
@click.option("--term", default="", metavar="IRI", help="Or anything below it, across renames.")
@click.option("--instance", default="", metavar="IRI")
def log(name: str, as_json: bool, format: str | None, **conditions: str) -> None:
    """List the changesets, newest first."""
    if format == "evoxml":
        _only_one_subject(conditions)
    kb = knowledge_base(name)
    from kbstore.queries import reading
    from kbstore.queries.history import changesets, evolution, prov
    from kbstore.queries.history import log as query

    with reading(kb) as store:
        wanted = query.Filter.parse(store, **conditions)
        found = map(changesets.as_json, query.every(store, wanted))
        if format == "prov":
            print_bytes(prov.log_as_turtle(kb, wanted))
        elif format == "evoxml":
            graph = evolution.evo_graph(store, wanted.term or wanted.instance, bounded=False)
            print_bytes([graph.xml(indented=True)])
        elif as_json or format == "json":
            print_json(list(found))
        else:
            columns = ("id", "time", "author", "action", "summary")
            print_rows(columns, ([_cell(c[key]) for key in columns] for c in found))


@click.command()
@options.KB
@click.argument("expression")
@click.option("--term", default="", metavar="IRI", help="With all below it, across renames.")
@click.option("--instance", default="", metavar="IRI")
@_JSON
def query(name: str, expression: str, as_json: bool, **about: str) -> None:
    """Ask the history of a term or an instance, in Evo-path.

    \b
    /*[ts() not covers 'now']               its earlier versions
    <//*[evo-after(/*[tend() = 'now'])]>    the changes that led to the present one
    //*[evo-before(</*[last()]//.>)]        all that the latest change replaced
    """
    _only_one_subject(about)
    kb = knowledge_base(name)
    from kbstore.queries import reading
    from kbstore.queries.history import evolution
    from kbstore.queries.history.log import Filter

    with reading(kb) as store:
        wanted = Filter.parse(store, "", "", "", "", **about)
    nodes = evolution.query(kb, wanted.term or wanted.instance, expression)
    if as_json:
        print_json(nodes)
    else:
        columns = ("kind", "label", "ts", "te", "tt", "summary")
        print_rows(columns, ([_cell(node.get(key, "")) for key in columns] for node in nodes))


@click.command()
@options.KB
@click.argument("iri")
@click.option(
    "--at", default="", metavar="ID|TIME", help="A changeset, date or time. Default: now."
)
@_JSON
def stood(name: str, iri: str, at: str, as_json: bool) -> None:
    """Print how an instance, class or property stood."""
    kb = knowledge_base(name)
    from kbstore.queries import reading
    from kbstore.queries.history import answers
    from kbstore.queries.history.log import changeset_at
    from narrower.rdf.names import parse_term

    with reading(kb) as store:
        found = answers.state(store, parse_term(iri, kb.prefixes), changeset_at(store, at))
    if as_json:
        print_json(found)
    else:
        print_rows(("field", "value"), _fields(found["instance"] or found["term"]))


@click.command()
@options.KB
@click.argument("number", metavar="ID", type=int)
@_JSON
def show(name: str, number: int, as_json: bool) -> None:
    """Print what changeset ID affected, before and after."""
    kb = knowledge_base(name)
    from kbstore.queries import reading
    from kbstore.queries.history import affected, answers, changesets

    with reading(kb) as store:
        changeset = changesets.changeset_numbered(store, number)

        def every(source: Callable[..., list[Any]]) -> Iterator[dict[str, Any]]:
            after = 0
            while found := source(store, changeset, _AT_ONCE, after):
                yield from map(answers.affected, found)
                after = found[-1].number

        terms, instances = every(affected.affected_terms), every(affected.affected_instances)
        if as_json:
            lists = {"terms": list(terms), "instances": list(instances)}
            print_json(changesets.as_json(changeset) | lists)
        else:
            rows = (row for some in (terms, instances) for each in some for row in _changed(each))
            print_rows(("name", "when", "field", "value"), rows)


@click.command()
@options.KB
@click.argument("number", metavar="[ID]", type=int, required=False)
@click.option("--together", is_flag=True, help="Also undo the later changes that are in its way.")
@options.PREVIEWING
@options.REASON
def undo(
    name: str, number: int | None, together: bool, dry_run: bool, shown: str | None, reason: str
) -> None:
    """Take back changeset ID, or the newest that is neither an undo nor undone."""
    kb = knowledge_base(name)
    from kbstore.queries import reading
    from kbstore.queries.history.changesets import numbered
    from kbstore.queries.history.obstacles import obstacles, target_of
    from kbstore.services.curating import undo as service

    if dry_run:
        with reading(kb) as store:
            target = target_of(store, number)
            found = obstacles(store, target)
            if found.later and not together:
                raise service.InTheWay(store, target, found)
            reasons = found.reasons(store, found.later)
            rows = {each.number: each for each in numbered(store, found.numbers)}
            kept = numbered(store, found.kept)
        for each in found.numbers:
            changeset = target if each == found.reverted.number else rows[each]
            say(f"Would undo {changeset}. {reasons.get(each, '')}".strip())
        for changeset in kept:
            say(f"Would keep {changeset}.")
        offer(found.fingerprint)
        return
    done = service.roll_back(kb, number, caller(reason), expected=shown, together=together)
    for changeset in done:
        say(f"{changeset.summary} (now changeset {changeset.number}).")


@click.command()
@options.KB
@click.argument("file")
@options.PREVIEWING
@options.REASON
def apply(name: str, file: str, dry_run: bool, shown: str | None, reason: str) -> None:
    """Apply the RDF Patch in FILE, if all of it fits."""
    kb = knowledge_base(name)
    from kbstore.services.data.patches import apply_patch

    patched = apply_patch(kb, file, caller(reason), dry_run=dry_run, shown=shown)
    say(patched.summary)
    if dry_run:
        offer(patched.fingerprint)


def _only_one_subject(conditions: Mapping[str, str]) -> None:
    if [key for key, value in conditions.items() if value] not in (["term"], ["instance"]):
        raise click.UsageError("Give either --term or --instance, and no other filter.")


def _cell(value: object) -> str:
    return " ".join(str(value).split())


def _fields(state: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """A row for each value, and for each member of a list."""
    for field, value in state.items():
        if isinstance(value, bool):
            yield field, "yes" if value else "no"
        elif isinstance(value, str):
            yield from [(field, _cell(value))] if value else []
        else:
            yield from ((field, v if isinstance(v, str) else " ".join(v)) for v in value)


def _changed(affected: Mapping[str, Any]) -> Iterator[tuple[str, ...]]:
    """The rows that only one side has."""
    before, after = (dict.fromkeys(_fields(affected[side])) for side in ("before", "after"))
    for when, own, other in (("before", before, after), ("after", after, before)):
        yield from ((affected["name"], when, *row) for row in own if row not in other)


COMMANDS = (log, query, stood, show, undo, apply)
