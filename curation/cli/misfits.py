"""The command for statements that no longer fit since an upgrade."""

import click

from curation.cli import options
from curation.cli.store import caller, knowledge_base
from curation.cli.terminal import print_json, say

_EXAMPLES, _IN_JSON = 3, 1000


@click.command()
@options.KB
@click.argument("group", required=False)
@click.argument(
    "how", required=False, type=click.Choice(["keep", "unkeep", "remove", "convert", "replace"])
)
@click.argument("term", required=False)
@click.option("--json", "as_json", is_flag=True)
@click.option("--fingerprint", "shown", help="Act only if the group is still as --json gave it.")
@options.REASON
def misfits(
    name: str,
    group: str | None,
    how: str | None,
    term: str | None,
    as_json: bool,
    shown: str | None,
    reason: str,
) -> None:
    """List the statements that an upgrade made wrong, or keep or correct a GROUP of them.

    `replace` takes the TERM to use instead.
    """
    if (group is None) != (how is None) or (term is None) == (how == "replace"):
        raise click.UsageError("Give a GROUP and what to do with it, and a TERM only to replace.")
    kb = knowledge_base(name)
    from kbstore.queries import reading
    from kbstore.queries.misfits import misfit_groups
    from kbstore.services.curating.misfits import Remedy, remedy
    from narrower.rdf.names import parse_term

    if group is not None and how is not None:
        successor = parse_term(term, kb.prefixes) if term else ""
        say(remedy(kb, group, Remedy(how), caller(reason), shown=shown, successor=successor))
        return
    with reading(kb) as store:
        groups = misfit_groups(store)
        if as_json:
            print_json([each.to_json(_IN_JSON) for each in groups])
            return
        for each in groups:
            say(f"{each.key}  {each.sentence}: {each.waiting:,} waiting, {each.kept:,} kept")
            for row in each.listed(each.rows()[:_EXAMPLES]):
                say(f"  {row.subject.short} {row.predicate.short} {row.object.short}")
        if not groups:
            say("No statement waits: the last upgrade made none wrong, or all were corrected.")


COMMANDS = (misfits,)
