"""Listing possibilities, and deciding them."""

from typing import Any

import click

from curation.cli import options
from curation.cli.store import caller, knowledge_base
from curation.cli.terminal import print_listing, say


@click.command()
@options.KB
@options.LISTING
def possible(
    name: str, kind: Any, instance: str | None, top: int | None, order: Any, count: bool
) -> None:
    """List the triples that are possible."""
    kb = knowledge_base(name)
    from kbstore.queries import listing, reading
    from narrower.rdf.names import parse_term

    with reading(kb) as store:
        subject = parse_term(instance, store.kb.prefixes) if instance else None
        if count:
            click.echo(listing.count(store, kind, subject, top))
        else:
            print_listing(listing.listing(store, kind, subject, top, order))


@click.command()
@options.KB
@click.argument("table")
@options.REASON
def decide(name: str, table: str, reason: str) -> None:
    """Accept and reject the triples in TABLE: all of them, or none."""
    kb = knowledge_base(name)
    from kbstore.services.curating.worksheets import read_worksheet, take

    worksheet = read_worksheet(kb, table)
    taken = take(kb, worksheet, caller(reason))
    say(taken.summary if worksheet.decisions else "Nothing changed: no row is decided.")


@click.command()
@options.KB
@click.argument("triple", metavar="SUBJECT PREDICATE OBJECT", nargs=3)
@options.REASON
def reopen(name: str, triple: tuple[str, str, str], reason: str) -> None:
    """Make a false triple possible again, with whatever lies above it."""
    kb = knowledge_base(name)
    from kbstore.services.curating import decisions
    from narrower.decisions.decision import Decision, Verdict
    from narrower.rdf.names import parse_term

    subject, predicate, object_ = (parse_term(term, kb.prefixes) for term in triple)
    decision = Decision((subject, predicate, object_), Verdict.REOPEN)
    changeset = decisions.decide(kb, [decision], caller(reason)).changeset
    say(f"{changeset.summary}." if changeset else "Nothing changed: it is not false.")


COMMANDS = (possible, decide, reopen)
