"""The report of an upgrade."""

import click

from curation.cli import options
from curation.cli.store import knowledge_base
from curation.cli.terminal import print_json, progress_bar, say


@click.command()
@options.KB
@click.option("--version", "number", type=int, metavar="N", help="The default is the current one.")
@click.option("--json", "as_json", is_flag=True)
def report(name: str, number: int | None, as_json: bool) -> None:
    """Say what an upgrade changed and moved, who decided what, and what is still open."""
    kb = knowledge_base(name)
    from kbstore.queries import reading
    from kbstore.queries.report.upgrade_report import upgrade_report
    from kbstore.queries.report.wording import as_text
    from kbstore.services.curating.scoring import score_all

    if number is None or number == kb.versions.filter(revisions=kb.revision_id).get().number:
        with progress_bar() as progress:
            score_all(kb, progress)
    with reading(kb) as store:
        found = upgrade_report(store, number)
    if as_json:
        print_json(found.to_json())
    else:
        say(as_text(found))


COMMANDS = (report,)
