"""What each weight is taken to be until trials say otherwise, and which sign it may have.

Evidence may count for nothing, but never against: that would be a quirk of one field.
"""

from math import inf
from typing import NamedTuple


class Prior(NamedTuple):
    centre: float
    lowest: float
    highest: float
    firmness: float = 1


def up(centre: float = 0) -> Prior:
    return Prior(centre, 0, inf)


def down(centre: float = 0) -> Prior:
    return Prior(-centre, -inf, 0)


NEVER = Prior(0, 0, 0)

MEASURES = {
    # For each measure, its prior in the step "which" and in the step "whether".
    "in name": (up(3), up()),
    "in text": (up(2), up()),
    "in context": (up(2), up()),
    "in owners": (up(3), up()),
    "in targets": (up(1.5), up()),
    "in properties": (up(1.5), Prior(0, 0, inf, 10)),
    "in linked": (up(1), up()),
    "in kinds": (up(1), up()),
    "in distant": (up(0.5), up()),
    "matched": (up(0.5), NEVER),
    "named": (up(2), up(0.3)),
    "missing": (down(1.5), down(1)),
    "missing words": (Prior(-1, -inf, -0.8), down(0.5)),
    "named in code": (up(3), up(0.3)),
    "in code": (up(1.5), up()),
    "missing in code": (down(3), down()),
    "missing words in code": (down(), down()),
    "full name in code": (NEVER, Prior(1, 0, inf, 10)),
    "new level": (NEVER, up(0.3)),
    "in a row": (up(1), up(0.5)),
    "plain name": (Prior(2, 0, inf, 10), NEVER),
    "often expected": (up(0.5), NEVER),
    "breadth": (up(0.2), NEVER),
    "surprising": (Prior(1.5, 1.2, inf), NEVER),
    "borne out": (up(0.5), up(1.5)),
    "no evidence": (down(0.5), down(1)),
    "openness": (NEVER, up(1)),
    "of a pair": (NEVER, Prior(0, -inf, inf)),
    "coverage": (up(1), up(0.3)),
    "complete": (up(0.5), up(1)),
    "complete by owner": (up(0.5), Prior(0.7, 0, inf, 10)),
    "own phrase": (up(0.5), up(0.5)),
    "phrase": (up(0.5), up(0.5)),
    "whole text": (up(1), up(1)),
    "full name": (up(0.5), up(0.5)),
    "confirmed": (up(2.5), up()),
    "ambiguous": (down(0.3), down(0.5)),
    "joins": (up(1), up(1)),
    "unexplained": (NEVER, down(0.5)),
    "narrower named": (down(1), down(0.5)),
    "echo": (up(0.5), NEVER),
    "often named": (Prior(0.7, 0, inf, 30), NEVER),
    "named by chance": (down(1), down(1)),
    "described": (Prior(2, 0.7, inf, 10), up()),
    "conforms": (up(2), up(1)),
    "expected": (up(1), up()),
    "expected too": (up(1.5), up()),
    "explains": (up(3), up()),
    "explains all": (up(3), up()),
    "explains most": (up(1), up()),
    "narrows in code": (Prior(0.9, 0, inf, 30), up()),
    "seniority": (Prior(0.5, 0, inf, 10), NEVER),
    "meant for": (up(1), up()),
    "described by properties": (up(0.3), NEVER),
    "sibling": (down(1.5), down(2)),
    "distance": (down(0.7), NEVER),
    "footing": (up(1), NEVER),
    "deprecated": (down(3), down(3)),
    "options": (NEVER, Prior(0, -inf, inf)),
}
SHARES = {
    "share, no evidence": Prior(-2.85, -inf, -2.85),
    "share, whole text": Prior(1.5, 0, inf, 5),
    "share, coverage": up(0.5),
    "share, complete": Prior(1.5, 0, inf, 5),
    "share, borne out": Prior(1.5, 0, inf, 5),
    "share, explains all": up(0.5),
    "share, of a pair": Prior(0, -inf, inf),
    "share, full name": up(1),
    "share, joins": up(1),
    "share, breadth": Prior(-0.5, -inf, 0, 20),
    "log share": Prior(0.8, 0.5, inf),
    "share": Prior(0, -1, inf),
    "constant": Prior(-2, -inf, inf, 0.1),
}
# The starting values of `narrower.ranking.learning`.
LEARNING = {
    "bands": 1,
    "peers": 3,
    "similar": 0.25,
    "alike": 0.15,
    "marked": 1.5,
    "lacking": 0.5,
    "rising": 3,
    "falling": 10,
    "plainly marked": 1.5,
}
