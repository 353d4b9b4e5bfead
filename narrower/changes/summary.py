"""A whole diff in one sentence."""

from collections import Counter
from collections.abc import Sequence

from narrower.changes.catalogue import CATALOGUE
from narrower.changes.change import Change
from narrower.text import counted

_MOST_COUNTS = 8
_HEADLINES = {
    ("namespace", "moved"): 0,
    **{
        (noun, verb): rank
        for rank, verb in enumerate(("renamed", "added", "removed"), start=1)
        for noun in ("class", "property", "concept", "individual")
    },
}


def summary_of(changes: Sequence[Change]) -> str:
    if not changes:
        return "No change"
    names = Counter(change.name for change in changes)
    tallies: Counter[tuple[str, str]] = Counter()
    for name, count in names.items():
        tallies[CATALOGUE[name].noun, CATALOGUE[name].verb] += count

    # Whole terms that come and go say most, whatever their place in the list of changes.
    ordered = sorted(tallies, key=lambda tally: _HEADLINES.get(tally, len(_HEADLINES)))
    shown = ordered if len(ordered) <= _MOST_COUNTS else ordered[: _MOST_COUNTS - 1]
    clauses = [f"{counted(tallies[noun, verb], noun)} {verb}".rstrip() for noun, verb in shown]
    if others := len(changes) - sum(tallies[tally] for tally in shown):
        clauses.append(counted(others, "other change"))
    if not any(CATALOGUE[name].structural for name in names):
        clauses.append("no structural change")
    return ", ".join(clauses)
