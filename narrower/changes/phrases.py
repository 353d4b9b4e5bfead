"""Terms, lists and counts as they stand in a sentence."""

from collections import Counter
from collections.abc import Iterable, Sequence

from narrower.rdf.terms import Term, is_literal, value_of
from narrower.text import NameOf

Argument = Term | tuple[Term, ...]

_LONGEST_QUOTE = 80
_LONGEST_LIST = 4


def phrase(argument: Argument, name_of: NameOf) -> str:
    if not isinstance(argument, str):
        shown = argument if len(argument) <= _LONGEST_LIST else argument[: _LONGEST_LIST - 1]
        more = [f"{len(argument) - len(shown):,} more"] if shown is not argument else []
        return listed([phrase(term, name_of) for term in shown] + more)
    return quoted(value_of(argument)) if is_literal(argument) else name_of(argument)


def telling_apart(terms: Iterable[Term], name_of: NameOf) -> NameOf:
    """Like `name_of`, but it adds the IRI where terms share a name: not "Renamed Room to Room"."""
    uses = Counter(map(name_of, terms))
    return lambda term: name if uses[name := name_of(term)] == 1 else f"{name} ({value_of(term)})"


def quoted(text: str) -> str:
    text = " ".join(text.split())
    return f"“{text}”" if len(text) <= _LONGEST_QUOTE else f"“{text[: _LONGEST_QUOTE - 1]}…”"


def listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)
