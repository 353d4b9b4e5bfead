"""Listing possibilities, and deciding them."""

from typing import Any

import click

from curation.cli import options
from curation.cli.confirming import offer
from curation.cli.store import caller, knowledge_base
from curation.cli.terminal import print_listing, say, warn
from narrower.text import counted


@click.command()
@options.KB
@options.LISTING
def possible(
    name: str,
    kind: Any,
    instance: str | None,
    top: int | None,
    order: Any,
    with_reach: bool,
    with_conditions: bool,
    count: bool,
    **filters: Any,
) -> None:
    """List the statements that are possible."""
    kb = knowledge_base(name)
    from kbstore.queries import listing, reading
    from narrower.rdf.names import parse_term

    with reading(kb) as store:
        subject = parse_term(instance, store.kb.prefixes) if instance else None
        only = options.listing_filter(kind, store.kb.prefixes, **filters)
        if count:
            click.echo(listing.count(store, kind, subject, top, only))
        else:
            columns = {"with_reach": with_reach, "with_conditions": with_conditions}
            print_listing(listing.listing(store, kind, subject, top, order, only, **columns))


@click.command()
@options.KB
@click.argument("table")
@options.REASON
def decide(name: str, table: str, reason: str) -> None:
    """Accept and reject the statements in TABLE: all of them, or none."""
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
    """Make a false statement possible again, with whatever lies above it."""
    kb = knowledge_base(name)
    from kbstore.services.curating import decisions
    from narrower.decisions.decision import Decision, Verdict
    from narrower.rdf.names import parse_term

    subject, predicate, object_ = (parse_term(term, kb.prefixes) for term in triple)
    decision = Decision((subject, predicate, object_), Verdict.REOPEN)
    changeset = decisions.decide(kb, [decision], caller(reason)).changeset
    say(f"{changeset.summary}." if changeset else "Nothing changed: it is not false.")


@click.command("open")
@options.KB
@click.option("--under", metavar="TERM", required=True, help="A class, a property or a concept.")
@click.option(
    "--property", "property_", metavar="P", help="Only this property's values, or rdf:type."
)
@options.PREVIEWING
@options.REASON
def open_(
    name: str, under: str, property_: str | None, dry_run: bool, shown: str | None, reason: str
) -> None:
    """Ask about old terms too: all below each instance's most specific ones at or below TERM."""
    kb = knowledge_base(name)
    from kbstore.queries import reading
    from kbstore.queries.opening import UNLOGGED_REJECTIONS, preview
    from kbstore.services.curating.opening import NOTHING_TO_OPEN, open_under
    from narrower.possibilities.opening import Opening
    from narrower.rdf.names import parse_term

    opening = Opening(*(parse_term(t, kb.prefixes) for t in (under, property_) if t is not None))
    if dry_run:
        with reading(kb) as store:
            found = preview(store, opening)
            say(f"This would open {found.size}. Nothing was changed: this was a dry run.")
            kept_false = found.kept_false
            offer(found.fingerprint)
    elif changeset := open_under(kb, opening, caller(reason), shown=shown):
        say(f"{changeset.summary} (changeset {changeset.number}).")
        kept_false = changeset.details["opening"]["kept_false"]
    else:
        say(NOTHING_TO_OPEN)
        return
    if kept_false:
        say(f"Rejections and retractions keep {counted(kept_false, 'statement')} false.")
    warn(f"Warning: {UNLOGGED_REJECTIONS}")


COMMANDS = (possible, decide, reopen, open_)
