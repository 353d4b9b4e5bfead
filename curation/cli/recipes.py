"""Listing the saved recipes, and applying them."""

import click

from curation.cli import options
from curation.cli.store import caller, knowledge_base
from curation.cli.terminal import print_json, say
from narrower.errors import BadInput
from narrower.text import counted


@click.command()
@options.KB
@click.option("--apply", "chosen", multiple=True, metavar="NAME", help="Apply it. May be repeated.")
@click.option("--json", "as_json", is_flag=True)
@options.REASON
def recipes(name: str, chosen: tuple[str, ...], as_json: bool, reason: str) -> None:
    """List the saved recipes with what each matches now, after applying any."""
    kb = knowledge_base(name)
    from kbstore.queries import reading
    from kbstore.queries.recipes.reports import saved_reports
    from kbstore.queries.recipes.saved import saved_recipes
    from kbstore.queries.workbench.actions import summary_of
    from kbstore.queries.workbench.shown import Shown
    from kbstore.services.curating.recipes import apply

    if chosen:
        with reading(kb) as store:
            ids = {each.row.name: each.row.pk for each in saved_recipes(store)}
        if unknown := [each for each in chosen if each not in ids]:
            raise BadInput(f"{kb.name} has no recipe named {unknown[0]!r}.")
        done = apply(kb, {ids[each]: Shown() for each in chosen}, caller(reason))
        if not as_json:
            say(summary_of(done.changeset))
    with reading(kb) as store:
        found = [facts for _, facts in saved_reports(store)]
    if as_json:
        print_json(found)
        return
    for each in found:
        state = each["problem"] or f"{each['sentence']}. {counted(each['count'], 'match')} now."
        doubts = " The evidence disagrees with some." if each["doubtful"] else ""
        say(f"{each['name']}: {state}{doubts} {each['caution']}".rstrip())
    if not found:
        say("No recipe is saved.")


COMMANDS = (recipes,)
