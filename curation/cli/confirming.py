"""What a command says and asks before it changes anything."""

import sys
from collections.abc import Sequence

import click

from curation.cli.terminal import warn
from narrower.errors import BadInput


def offer(fingerprint: str) -> None:
    """End a dry run with the way to do just what it showed."""
    warn(f"To do just this, replace --dry-run with --fingerprint {fingerprint}")


def on_doubt(strict: bool | None, doubts: Sequence[str]) -> None:
    """Refuse, ask or warn about files that seem wrong. A script that says nothing is warned."""
    if strict:
        raise BadInput(f"{' '.join(doubts)} Nothing was done. --no-strict goes ahead all the same.")
    warn(*(f"Warning: {doubt}" for doubt in doubts))
    if strict is None and sys.stdin.isatty() and sys.stderr.isatty():
        click.confirm("Go ahead all the same?", abort=True, err=True)
