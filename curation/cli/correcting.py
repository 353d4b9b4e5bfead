"""Stating and retracting single statements, and choosing propagation rules."""

from typing import TYPE_CHECKING

import click

from curation.cli import options
from curation.cli.confirming import offer
from curation.cli.store import caller, knowledge_base
from curation.cli.terminal import print_json, say

if TYPE_CHECKING:
    from kbstore.models import KnowledgeBase
    from narrower.corrections.correction import Correction
    from narrower.rdf.terms import Triple

_TRIPLE = click.argument("triple", metavar="SUBJECT PREDICATE OBJECT", nargs=3)


@click.command()
@options.KB
@_TRIPLE
@click.option(
    "--keep-consequences",
    "keep",
    is_flag=True,
    help="State what followed from it, unless that implies it.",
)
@click.option("--instead", metavar="OBJECT", help="A new value, to state in the same changeset.")
@options.PREVIEWING
@options.REASON
def retract(
    name: str,
    triple: "Triple",
    keep: bool,
    instead: str | None,
    dry_run: bool,
    shown: str | None,
    reason: str,
) -> None:
    """Take back a certain statement, by removing all that implies it."""
    kb = knowledge_base(name)
    from narrower.corrections.correction import Correction

    new = None if instead is None else _parsed(kb, (*triple[:2], instead))
    _correct(kb, Correction(_parsed(kb, triple), new, keep), dry_run, shown, reason)


@click.command()
@options.KB
@_TRIPLE
@options.PREVIEWING
@options.REASON
def state(name: str, triple: "Triple", dry_run: bool, shown: str | None, reason: str) -> None:
    """Add one statement about an instance, whether or not it is possible."""
    kb = knowledge_base(name)
    from narrower.corrections.correction import Correction

    _correct(kb, Correction(state=_parsed(kb, triple)), dry_run, shown, reason)


@click.command()
@options.KB
@click.option("--preset", metavar="NAME", help="Add ready-made rules: cidoc-provenance.")
@click.option(
    "--add",
    nargs=2,
    metavar="PROPERTY ALONG",
    help="If X PROPERTY Z and X ALONG Y, then Y PROPERTY Z. ^ before either turns it round.",
)
@click.option("--name", "label", default="", help="What to call the added rule.")
@click.option("--remove", metavar="NAME", help="Remove the rule of this name.")
@click.option("--json", "as_json", is_flag=True)
def rules(
    name: str,
    preset: str | None,
    add: tuple[str, str] | None,
    label: str,
    remove: str | None,
    as_json: bool,
) -> None:
    """List the propagation rules, after adding or removing any."""
    if sum(option is not None for option in (preset, add, remove)) > 1 or (label and not add):
        raise click.UsageError("Give one of --preset, --add (with --name) and --remove.")
    kb = knowledge_base(name)
    from kbstore.queries import reading
    from kbstore.queries.rules import described
    from kbstore.services.ontology import rules as service
    from narrower.propagation.rules import Rule
    from narrower.rdf.paths import Step

    if preset is not None:
        service.add_preset(kb, preset, caller())
    elif add:
        passes, along = (Step.parse(text, kb.prefixes) for text in add)
        service.add_rule(kb, Rule(passes, along, label), caller())
    elif remove is not None:
        service.remove_rule(kb, remove, caller())
    with reading(kb) as store:
        found = described(store)
    if as_json:
        print_json([each.to_json() for each in found])
        return
    for each in found:
        idle = f" Idle: the ontology has no {' or '.join(each.missing)}." if each.missing else ""
        say(f"{each.rule.name}: {each.sentence}{idle}")
    if not found:
        say("There are no rules.")


def _parsed(kb: "KnowledgeBase", texts: "Triple") -> "Triple":
    from narrower.rdf.names import parse_term

    subject, predicate, object_ = (parse_term(text, kb.prefixes) for text in texts)
    return subject, predicate, object_


def _correct(
    kb: "KnowledgeBase", correction: "Correction", dry_run: bool, shown: str | None, reason: str
) -> None:
    from kbstore.queries import reading
    from kbstore.queries.instances.effects import sections
    from kbstore.services.curating import corrections
    from narrower.text import counted

    if not dry_run:
        if done := corrections.correct(kb, correction, caller(reason), shown=shown):
            size = f"{counted(done.removed, 'statement')} removed, {done.added:,} added"
            say(f"{done.summary}: {size} (changeset {done.number}).")
        else:
            say("Nothing changed: that is stated already.")
        return
    preview = corrections.preview(kb, correction)
    with reading(kb) as store:
        for section in sections(store, preview.effects):
            say(f"{section.title}: {section.size:,}")
            for row in section.rows:
                say(f"  {' '.join(name.short for name in row)}")
            if section.left_out:
                say(f"  and {section.left_out:,} more")
    say(f"{preview.in_words} Nothing was changed: this was a dry run.".strip())
    offer(preview.fingerprint)


COMMANDS = (retract, state, rules)
