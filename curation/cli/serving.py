"""Running the site."""

import gc
import os
import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any

import click

from curation.cli.store import open_store
from curation.cli.terminal import say
from narrower.errors import Refusal

_EVERY_INTERFACE = {"0.0.0.0": "127.0.0.1", "::": "::1"}
"""Each with the address by which this machine reaches itself there."""


@click.command()
@click.option("--demo", is_flag=True, help="Load a small museum collection with work waiting.")
@click.option("--host", default="127.0.0.1", show_default=True, help="0.0.0.0 lets others in.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@click.option(
    "--threads",
    type=click.IntRange(min=1),
    default=8,
    show_default=True,
    help="For pages. Writes get as many again, and downloads half as many.",
)
def serve(demo: bool, host: str, port: int, threads: int) -> None:
    """Run the site. Without REDIS_URL it also runs its own worker."""
    _allow(host)
    open_store()
    from django.conf import settings

    from curation import demo as example
    from curation.home import remember_address
    from curation.serving.embedded_worker import embedded_worker

    server = _listen(host, port, threads)
    if demo:
        example.load(subjects=True)
    # A name with several addresses has a socket for each.
    port = getattr(server, "effective_port", None) or server.effective_listen[0][1]
    here = f"http://{_bracketed(_EVERY_INTERFACE.get(host, host))}:{port}"
    lines = [f"Narrower is running at {settings.SITE_URL or here}"]
    if not settings.SITE_URL:
        shared = f"http://{socket.gethostname()}:{port}" if host in _EVERY_INTERFACE else here
        remember_address(shared)
        if shared != here:
            lines.append(f"Other machines reach it at {shared}, without encryption.")
    lines += _how_to_sign_in(remind=demo)
    if demo:
        lines.append(f"The demo's next ontology version, ready to upload: {example.NEXT_VERSION}")
    say("\n".join(lines))

    # Otherwise the collector stops a page now and then to walk through all that was imported.
    gc.freeze()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with nullcontext() if settings.REDIS_URL else embedded_worker():
        server.run()


def _allow(host: str) -> None:
    """Allow the host that the server listens on. Call it before the settings are read.

    On every interface the name by which people come is unknown, so any is allowed unless one is
    set.
    """
    given = os.environ.get("NARROWER_ALLOWED_HOSTS", "")
    if host not in _EVERY_INTERFACE:
        os.environ["NARROWER_ALLOWED_HOSTS"] = f"{given} {_bracketed(host)}"
    elif not given and not os.environ.get("NARROWER_URL"):
        os.environ["NARROWER_ALLOWED_HOSTS"] = "*"


def _bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _listen(host: str, port: int, threads: int) -> Any:
    from django.conf import settings

    from curation.serving import server
    from curation.wsgi import application
    from narrower.rdf.reading import Limits

    # A bad limit is refused now, and not at the first upload.
    Limits.from_environment()
    proxy: dict[str, Any] = {}
    if settings.PROXIES:
        proxy = {
            "trusted_proxy": "*",
            "trusted_proxy_count": settings.PROXIES,
            "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto",
        }
    try:
        return server.create(application, threads, host=host, port=port, **proxy)
    except (OSError, ValueError) as error:
        raise Refusal(
            f"Cannot listen on {host}:{port} ({error}). Choose another --port or --host."
        ) from None


def _how_to_sign_in(*, remind: bool) -> Iterator[str]:
    from django.conf import settings

    from kbstore.queries.team import site_admins
    from kbstore.services.team.accounts import create_first_admin

    # A deployment's output goes to logs, which are no place for a password.
    if settings.PASSWORDS and not settings.SITE_URL and (first := create_first_admin()):
        yield f"Sign in as {first.username} with the password {first.password}"
        yield "It is shown only this once."
    elif not (admin := site_admins().first()):
        yield "There is no site admin yet. To make one, run: narrower user admin NAME"
    elif remind:
        yield f"Sign in as before. To set a new password, run: narrower user password {admin}"
