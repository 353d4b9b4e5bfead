"""Arguments and options that several commands share."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from narrower.possibilities.listing_filter import ListingFilter

F = TypeVar("F", bound=Callable[..., Any])


def together(*decorators: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _pairs(ctx: click.Context, _: click.Parameter, values: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in value for value in values):
        raise click.BadParameter("write it as URL=FILE.")
    return {url: file for url, _, file in (value.rpartition("=") for value in values)}


def listing_filter(
    kind: Any, prefixes: Mapping[str, str], *, reach: str | None, **names: str | None
) -> "ListingFilter":
    """What the options of `FILTERING` ask for."""
    from narrower.possibilities.listing_filter import ListingFilter
    from narrower.rdf.names import parse_term

    given = names["predicate"], names["object"]
    terms = (None if text is None else parse_term(text, prefixes) for text in given)
    return ListingFilter.checked(kind, reach, *terms)


KB = click.argument("name", metavar="KB")
ASSUME = click.option(
    "--assume",
    type=click.Choice(["specific", "open"]),
    default="specific",
    show_default=True,
    help="specific: nothing else is true of the data. open: whatever is valid may be.",
)
NO_CONDITIONAL = click.option(
    "--no-conditional",
    is_flag=True,
    help="A property that needs a possible class is false, and does not wait for it.",
)
REASON = click.option("--reason", default="", help="Why, for the history.")
DRY_RUN = click.option(
    "--dry-run", is_flag=True, help="Show what would change, and change nothing."
)
FINGERPRINT = click.option(
    "--fingerprint",
    "shown",
    metavar="TEXT",
    help="What a dry run printed. If that preview no longer holds, nothing is done.",
)
PREVIEWING: Callable[[Any], Any] = together(DRY_RUN, FINGERPRINT)
STRICT = click.option(
    "--strict/--no-strict",
    default=None,
    help="Refuse files that seem to be the wrong ones, or only warn. A terminal asks.",
)
READING: Callable[[Any], Any] = together(
    click.option("--base", metavar="IRI", help="What relative IRIs resolve against."),
    click.option(
        "--context",
        "contexts",
        metavar="URL=FILE",
        multiple=True,
        callback=_pairs,
        help="A local copy of a remote JSON-LD context.",
    ),
)
FILTERING: Callable[[Any], Any] = together(
    click.option("--predicate", metavar="IRI", help="Only statements with this predicate."),
    click.option("--object", metavar="IRI", help="Only statements with this object."),
    click.option(
        "--reach",
        type=click.Choice(["narrower", "sibling"]),
        help="Only refinements below a most specific certain term, or only the others.",
    ),
)
LISTING: Callable[[Any], Any] = together(
    click.option(
        "--kind",
        type=click.Choice(["refinement", "unrelated", "deprecated", "conditional", "all"]),
        default="refinement",
        show_default=True,
    ),
    click.option("--instance", metavar="IRI", help="Only statements with this subject."),
    FILTERING,
    click.option(
        "--top",
        type=click.IntRange(min=1),
        metavar="N",
        help="The best N of each instance and of each pair, and below each most specific value.",
    ),
    click.option(
        "--order",
        type=click.Choice(["score", "distance"]),
        help="What is best. With --top it is the score; without, the distance.",
    ),
    click.option("--with-reach", is_flag=True, help="Add a last column with the reach."),
    click.option(
        "--with-conditions",
        is_flag=True,
        help="Add a last column with the classes that a conditional possibility waits for.",
    ),
    click.option("--count", is_flag=True, help="Print how many there are, and list nothing."),
)
