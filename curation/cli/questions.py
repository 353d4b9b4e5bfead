"""The queue as questions, and outside advice on it."""

from typing import TYPE_CHECKING

import click

from curation.cli import options
from curation.cli.store import caller, knowledge_base
from curation.cli.terminal import print_json, progress_bar, say
from narrower.text import counted

if TYPE_CHECKING:
    from narrower.possibilities.questions import Question
    from narrower.schema.glossary import Glossary

_OPTIONS_SHOWN = 5


@click.command()
@options.KB
@click.option("--json", "as_json", is_flag=True, help="Print every option, for scripts.")
def questions(name: str, as_json: bool) -> None:
    """List the questions, those that should yield most first, and then the long shots."""
    kb = knowledge_base(name)
    from kbstore.queries import reading
    from kbstore.queries.values import uncounted
    from kbstore.queries.workbench.questions import everything
    from kbstore.services.curating.scoring import score_all

    with progress_bar() as progress:
        score_all(kb, progress)
    with reading(kb) as store:
        found = everything(store)
        if as_json:
            print_json([question.to_json() for question in found])
            return
        for question in found:
            if not question.is_long_shot:
                _say_question(question, store.glossary)
        if long_shots := [question for question in found if question.is_long_shot]:
            say("Long shots:")
        for question in long_shots:
            label = store.glossary.label(question.key.term)
            say(f"  {label}{_under(question, store.glossary)}: {_rows(question)}")
        if not found:
            say(" ".join(["No refinement is waiting.", *uncounted(store).sentences()]))


@click.command()
@options.KB
@click.argument("table", required=False)
@click.option("--name", "adviser", required=True, metavar="NAME", help="The tool's name.")
@click.option("--withdraw", is_flag=True, help="Remove the advice of that name. Give no TABLE.")
def advise(name: str, table: str | None, adviser: str, withdraw: bool) -> None:
    """Take a tool's scores as evidence, in place of its earlier ones.

    TABLE has the columns subject, predicate, object and score (0 to 1).
    """
    if withdraw == (table is not None):
        raise click.UsageError("Give either a TABLE or --withdraw.")
    kb = knowledge_base(name)
    from kbstore.services.curating import advice

    if table is None:
        advice.withdraw(kb, adviser, caller())
        say(f"Withdrew the advice of “{adviser}”.")
        return
    with progress_bar() as progress:
        advised = advice.advise(kb, adviser, table, caller(progress=progress))
    say(advised.summary)


def _say_question(question: "Question", glossary: "Glossary") -> None:
    stated = f"{glossary.label(question.above)}{_under(question, glossary)}"
    asked = f"also {glossary.label(question.highest)}" if question.highest else "which kind"
    say(f"{stated}, {_rows(question)}: {asked}? About {question.expected:,.1f} expected.")
    for option in question.options[:_OPTIONS_SHOWN]:
        names = " = ".join(map(glossary.label, (option.term, *option.equivalents)))
        counts = f"{option.expected:,.1f} expected, {option.likely:,} likely"
        say(f"  {names}: {counts}, {option.possible:,} possible")
    if (more := question.option_count - _OPTIONS_SHOWN) > 0:
        say(f"  and {counted(more, 'more option')}")


def _rows(question: "Question") -> str:
    return counted(question.size, "link" if question.dimension.of_pairs else "instance")


def _under(question: "Question", glossary: "Glossary") -> str:
    """The words that name a question's property if it is about values, and otherwise nothing."""
    from narrower.possibilities.dimensions import CLASSES, PROPERTIES

    is_value = question.dimension not in (CLASSES, PROPERTIES)
    return f" (under {glossary.label(question.predicate)})" if is_value else ""


COMMANDS = (questions, advise)
