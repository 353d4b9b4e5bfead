"""Running the site."""

import os
import signal
import sys
from contextlib import nullcontext

import click

from curation.cli.store import open_store
from curation.cli.terminal import say
from narrower.errors import Refusal

_EVERY_INTERFACE = ("0.0.0.0", "::", "*")


@click.command()
@click.option("--demo", is_flag=True, help="Load a small museum collection with work waiting.")
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@click.option("--threads", type=click.IntRange(min=1), default=8, show_default=True)
def serve(demo: bool, host: str, port: int, threads: int) -> None:
    """Run the site. Without REDIS_URL it also runs its own worker."""
    if host not in _EVERY_INTERFACE:
        os.environ["NARROWER_ALLOWED_HOSTS"] = (
            f"{os.environ.get('NARROWER_ALLOWED_HOSTS', '')} {host}"
        )
    open_store()
    from django.conf import settings
    from waitress.server import create_server

    from curation import demo as example
    from curation.embedded_worker import embedded_worker
    from curation.wsgi import application
    from kbstore.services.accounts import create_first_admin
    from narrower.rdf.reading import Limits

    try:
        server = create_server(
            application,
            host=host,
            port=port,
            threads=threads,
            max_request_body_size=Limits.from_environment().file_bytes,
            # Behind a proxy, Django decides what X-Forwarded-Proto means.
            clear_untrusted_proxy_headers=not settings.SITE_URL.startswith("https:"),
        )
    except (OSError, ValueError) as error:
        raise Refusal(f"Cannot listen on {host}:{port} ({error}). Choose another --port.") from None

    if demo:
        example.load()
    listening = f"http://{host}:{getattr(server, 'effective_port', port)}"
    lines = [f"Narrower is running at {os.environ.get('NARROWER_URL') or listening}"]
    # A deployment's output goes to logs, which are no place for a password.
    if not os.environ.get("NARROWER_URL") and (first := create_first_admin()):
        lines.append(f"Sign in as {first.username} with the password {first.password}")
        lines.append("It is shown only this once.")
    elif demo:
        lines.append("Sign in as before. To set a new password, run: narrower user password admin")
    if demo:
        lines.append(f"The demo's next ontology version, ready to upload: {example.NEXT_VERSION}")
    say("\n".join(lines))

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with nullcontext() if settings.REDIS_URL else embedded_worker():
        server.run()
