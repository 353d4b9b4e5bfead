"""Connecting a knowledge base to a SPARQL store, pulling and pushing."""

import os
import sys
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from curation.cli import options
from curation.cli.confirming import offer
from curation.cli.store import caller, knowledge_base
from curation.cli.terminal import progress_bar, say, warn
from narrower.errors import BadInput

if TYPE_CHECKING:
    from narrower.remote.endpoint import Endpoint

_SECRET = "NARROWER_STORE_SECRET"

ENDPOINT: Callable[[Any], Any] = options.together(
    click.option("--query", metavar="URL", help="The store's address for SPARQL queries."),
    click.option("--update", metavar="URL", help="Its address for updates, which a push needs."),
    click.option("--graph", metavar="IRI", help="The one graph that holds the data."),
    click.option(
        "--user", metavar="NAME", help=f"Sign in so. The password is asked, or ${_SECRET}."
    ),
    click.option("--token", is_flag=True, help=f"Send a bearer token. It is asked, or ${_SECRET}."),
    click.option(
        "--timeout",
        type=click.FloatRange(0, 86_400, min_open=True),
        metavar="SECONDS",
        help="How long the store may stay silent. Without it, 120.",
    ),
)


def endpoint_from(given: dict[str, Any]) -> "Endpoint | None":
    """The store that the options of `ENDPOINT` name, or None if none is given.

    No option takes a secret, since others can read those.
    """
    chosen = {name: value for name, value in given.items() if value}
    if not chosen:
        return None
    if "query" not in chosen:
        raise click.UsageError(f"--{min(chosen)} needs --query.")
    if "user" in chosen and "token" in chosen:
        raise click.UsageError("Give --user or --token, not both.")
    from narrower.remote.endpoint import Endpoint

    if chosen.pop("token", False) or "user" in chosen:
        what = "Password" if "user" in chosen else "Token"
        if not os.environ.get(_SECRET) and not sys.stdin.isatty():
            raise BadInput(f"Put the store's {what.lower()} in the variable {_SECRET}.")
        chosen["secret"] = os.environ.get(_SECRET) or click.prompt(what, hide_input=True, err=True)
    return Endpoint(**chosen)


@click.command()
@options.KB
@ENDPOINT
@click.option("--disconnect", is_flag=True, help="Forget the store and its credentials.")
def remote(name: str, disconnect: bool, **given: Any) -> None:
    """Connect a knowledge base to a SPARQL store or, without options, show its connection."""
    kb, endpoint = knowledge_base(name), endpoint_from(given)
    from kbstore.queries.data.remotes import connection_of
    from kbstore.services.remote import connections

    if endpoint and disconnect:
        raise click.UsageError("Give --query or --disconnect, not both.")
    if disconnect:
        connections.disconnect(kb)
    elif endpoint:
        connections.connect(kb, endpoint)
    if (found := connection_of(kb)) is None:
        say(f"{name} is not connected to a store.")
        return
    signing_in = f"as {found.user}" if found.user else "with a token" if found.has_secret else ""
    last = f"{found.synced_by} at {found.synced:%Y-%m-%d %H:%M} UTC" if found.synced else ""
    lines = {
        "Queries": found.query,
        "Updates": found.update,
        "Graph": found.graph,
        "Signs in": signing_in,
        "Last in step": last,
    }
    say("\n".join(f"{label}: {value}" for label, value in lines.items() if value))
    if found.is_unconfirmed:
        warn("It is not known whether the last push arrived. Pushing again is safe.")


@click.command()
@options.KB
@options.ASSUME
@options.PREVIEWING
@options.REASON
def pull(name: str, assume: str, dry_run: bool, shown: str | None, reason: str) -> None:
    """Take the store's data as a fresh export. Curators' decisions are kept."""
    kb = knowledge_base(name)
    from kbstore.services.remote import pulling
    from narrower.possibilities.profiles import Assumption
    from narrower.progress import part_of
    from narrower.rdf.names import shorten

    with progress_bar() as progress:
        loaded = pulling.pull(
            kb,
            pulling.fetch(kb, part_of(progress, 0, 0.4)),
            caller(reason, part_of(progress, 0.4, 1)),
            assume=Assumption(assume),
            dry_run=dry_run,
            shown=shown,
        )
    name_of = partial(shorten, prefixes=kb.prefixes)
    warn(*(f"Warning: {doubt}" for doubt in loaded.doubts))
    say(loaded.summary.describe(name_of))
    if not loaded.changeset:
        warn("Nothing was changed.")
    if loaded.scope:
        offer(loaded.scope.fingerprint)


@click.command()
@options.KB
@options.PREVIEWING
def push(name: str, dry_run: bool, shown: str | None) -> None:
    """Send the store what has changed since the last pull or push, as one update."""
    kb = knowledge_base(name)
    from kbstore.services.remote import pushing
    from narrower.rdf.names import shorten

    with progress_bar() as progress:
        found = pushing.push(kb, caller(progress=progress), dry_run=dry_run, shown=shown)
    say(found.describe(partial(shorten, prefixes=kb.prefixes), done=not dry_run))
    if dry_run and not found.is_empty:
        offer(found.fingerprint)


COMMANDS = (remote, pull, push)
