"""Accounts and roles."""

import click

from curation.cli.store import knowledge_base, open_store
from curation.cli.terminal import print_rows, say, warn

_NAME = click.argument("name")
_KB = click.option("--kb", "kb_name", metavar="KB", required=True)
_LINK_LIFE = "It works once, for three days."


@click.group()
def user() -> None:
    """Manage accounts and their roles."""


@user.command()
@_NAME
@_KB
@click.option(
    "--role", type=click.Choice(["viewer", "curator", "reviewer", "admin"]), required=True
)
def add(name: str, kb_name: str, role: str) -> None:
    """Give a new or existing user this role, and print a new API token."""
    kb = knowledge_base(kb_name)
    from curation.links import password_link
    from kbstore.models import Role
    from kbstore.services.team import accounts, members, tokens

    account = accounts.found_or_created(name)
    members.set_role(kb, account, Role(role))
    click.echo(tokens.issue(account, f"narrower user add --kb {kb.name}"))
    if account.is_superuser:
        warn(f"{name} is a site admin, and so an admin of {kb.name} whatever the role.")
    warn(f"This link sets the password of {name}. {_LINK_LIFE}", password_link(account))


@user.command()
@_NAME
@_KB
def remove(name: str, kb_name: str) -> None:
    """Take away the user's role in a knowledge base. Their decisions stay."""
    kb = knowledge_base(kb_name)
    from kbstore.services.team import accounts, members

    account = accounts.named(name)
    members.set_role(kb, account, None)
    say(f"{name} is not a member of {kb.name} now.")
    if account.is_superuser:
        warn(f"As a site admin, {name} is still an admin of it.")


@user.command()
@_NAME
def password(name: str) -> None:
    """Print a link that sets the user's password."""
    open_store()
    from curation.links import password_link
    from kbstore.services.team import accounts

    click.echo(password_link(accounts.named(name)))
    warn(f"Open this link while the site is running. {_LINK_LIFE}")


@user.command()
@_NAME
def admin(name: str) -> None:
    """Make a new or existing user a site admin, and print a link that sets their password."""
    open_store()
    from curation.links import password_link
    from kbstore.services.team import accounts

    account = accounts.found_or_created(name)
    accounts.set_site_admin(account, True)
    click.echo(password_link(account))
    warn(f"{name} is a site admin. The link sets their password. {_LINK_LIFE}")


@user.command("list")
def list_() -> None:
    """List the accounts, with their roles."""
    open_store()
    from kbstore.queries.team import accounts

    rows = (
        (
            account.username,
            "deactivated" if not account.is_active else "site admin" * account.is_superuser,
            " ".join(sorted(f"{m.kb.name}:{m.role}" for m in account.memberships.all())),
        )
        for account in accounts()
    )
    print_rows(("name", "account", "roles"), rows)
