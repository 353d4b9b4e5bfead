"""The `narrower` command.

Each command imports what it needs when it runs, so that `--help` need not load Django or numpy.
"""

from typing import Any

import click

from curation.cli import (
    checking,
    correcting,
    curating,
    exporting,
    files,
    history,
    knowledge_bases,
    misfits,
    questions,
    recipes,
    remotes,
    reports,
    rewriting,
    serving,
    upgrading,
    users,
    values,
)
from curation.cli.terminal import discard_output, harmless, prepare_streams
from kbstore.db.failures import outage_behind
from narrower.errors import Refusal


class Refusing(click.Group):
    """Turns a refusal or an outage, such as a full disk, into one message and exit status 1."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Refusal as refusal:
            raise click.ClickException(harmless(str(refusal))) from None
        except BrokenPipeError:
            # The reader, such as `head`, has all that it wants.
            discard_output()
            return None
        except Exception as error:
            if outage := outage_behind(error):
                raise click.ClickException(outage.message) from None
            raise


@click.group(cls=Refusing, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="narrower")
def main() -> None:
    """Keep RDF data as specific as its ontology."""
    prepare_streams()


@main.group()
def kb() -> None:
    """Work on the knowledge bases in the store."""


for command in (
    serving.serve,
    files.suggest,
    files.diff,
    checking.check,
    rewriting.rewrite,
    users.user,
):
    main.add_command(command)
for module in (
    checking,
    knowledge_bases,
    upgrading,
    values,
    curating,
    questions,
    recipes,
    correcting,
    misfits,
    history,
    reports,
    exporting,
    remotes,
):
    for command in module.COMMANDS:
        kb.add_command(command)
