"""What closing terms, or rejecting all that remains, would take. Pages show it as counts."""

from collections.abc import Iterable

from kbstore.confirmation import fingerprint
from kbstore.queries.listing import records
from kbstore.queries.workbench.queue import choices_of
from kbstore.queries.workbench.review import all_flags
from kbstore.queries.workbench.shown import Offered
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.dimensions import dimensions
from narrower.possibilities.tally import PossibleTerm


def remaining(store: Snapshot) -> Offered:
    """All refinements but those of the instances that wait for a reviewer."""
    waiting = records(store, list(all_flags(store).values_list("term", flat=True)), refining=True)
    held = {each.triple for r in waiting for choice in choices_of(store, r) for each in choice}
    tally = store.tally()
    sizes = [+tally.refinements(dimension) for dimension in dimensions(store.schema)]
    sizes.append(+tally.values)
    left = store.kb.counts["possible"]["refinement"]
    return Offered(left - len(held), len(held), fingerprint(sizes, held))


def fingerprint_of_terms(questions: Iterable[PossibleTerm]) -> str:
    return fingerprint({(each.term, each.dimension.predicate, each.size) for each in questions})
