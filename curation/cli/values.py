"""The command for classifying properties."""

from functools import partial

import click

from curation.cli import options
from curation.cli.store import caller, knowledge_base
from curation.cli.terminal import print_json, say
from narrower.text import counted

_naming_one = partial(click.option, metavar="P")


@click.command()
@options.KB
@click.option("--json", "as_json", is_flag=True)
@_naming_one("--refine", help="Turn this property on again.")
@_naming_one("--ignore", help="Turn this property off. Its refinements are kept, but not asked.")
@_naming_one("--replace-broader", help="Accepting one of its values removes those above it.")
@_naming_one("--keep-broader", help="Accepting one of its values only adds it, as at first.")
def values(
    name: str,
    as_json: bool,
    refine: str | None,
    ignore: str | None,
    replace_broader: str | None,
    keep_broader: str | None,
) -> None:
    """List the properties whose values are concepts, and choose how they are refined."""
    if None not in (refine, ignore) or None not in (replace_broader, keep_broader):
        raise click.UsageError(
            "Give either --refine or --ignore, and either --replace-broader or --keep-broader."
        )
    kb = knowledge_base(name)
    from kbstore.queries import reading
    from kbstore.queries.values import classifying_properties
    from kbstore.services.ontology.values import set_values
    from narrower.possibilities.values import ValueSettings
    from narrower.rdf.names import parse_term

    asked = (
        (refine, {"refine": True}),
        (ignore, {"refine": False}),
        (replace_broader, {"replace_broader": True}),
        (keep_broader, {"replace_broader": False}),
    )
    choices = [(parse_term(text, kb.prefixes), it) for text, it in asked if text is not None]
    with reading(kb) as store:
        # If either is refused, neither is done.
        for term, _ in choices:
            ValueSettings().changed(store.schema, term, None, None)
    for term, choice in choices:
        set_values(kb, term, caller(), **choice)
    with reading(kb) as store:
        found = classifying_properties(store)
    if as_json:
        print_json([each.to_json() for each in found])
        return
    for each in found:
        state = counted(each.refinements, "refinement") if each.refine else "turned off"
        replacing = "; an accepted value replaces broader ones" * each.replace_broader
        say(f"{each.name.short}: {counted(each.values, 'value')}, {state}{replacing}")
    if not found:
        say("No property has a class or a concept of the ontology as its object.")


COMMANDS = (values,)
