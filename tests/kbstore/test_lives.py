"""After each step of a random life, the oracle, the library and the store agree.

A failure prints the life so far. `NARROWER_LIVES=200` runs so many of each kind.
"""

import pytest

from kbstore.editing import links
from tests.lives import Life
from tests.scenarios import seeds

pytestmark = pytest.mark.django_db

UPGRADES = {"upgrade": 1, "plan": 4, "reuse": 2, "decide": 2, "undo": 1}
EDITS = {"add": 2, "replace": 2, "patch": 2, "state": 1, "retract": 2}
KINDS = {
    "plans": UPGRADES,
    "edits": EDITS | {"upgrade": 1, "decide": 2, "undo": 2},
    "loads": UPGRADES | {"add": 2, "replace": 4, "retract": 2},
    "votes": {"vote": 4, "plan": 4, "reuse": 1, "decide": 1, "undo": 4},
    "rules": {"rule": 4, "plan": 3, "reuse": 3, "decide": 1, "undo": 2, "add": 1},
    "everything": UPGRADES | EDITS | {"vote": 2, "rule": 1, "undo": 3},
}
# A few lives would seldom come upon these orders by chance.
OPENINGS = {"votes": ["vote", "plan", "vote", "undo"], "rules": ["rule", "plan", "reuse"]}


@pytest.mark.parametrize("seed", seeds(5))
@pytest.mark.parametrize("kind", KINDS)
def test_all_three_agree(kind, seed, monkeypatch):
    if seed % 2:
        # Small data would never try every kind of end in place of reading the links.
        monkeypatch.setattr(links, "_LINKS_PER_TRY", 0.001)
    Life(f"{kind} {seed}", KINDS[kind]).live(10, OPENINGS.get(kind, ()))


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("kind", ["plans", "edits", "loads", "votes", "everything"])
def test_all_three_agree_on_values(kind, seed, either_form):
    steps = KINDS[kind] | {"upgrade": 3, "decide": 4}
    Life(f"values {kind} {seed}", steps, thesaurus=True).live(10, ["upgrade", "decide"])


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("thesaurus", [False, True])
def test_all_three_agree_on_opening_old_terms(thesaurus, seed, either_form):
    steps = {"open": 4, "plan_opening": 3, "decide": 6, "retract": 2, "patch": 1}
    steps |= {"plan": 2, "undo": 1}
    life = Life(f"opening {thesaurus} {seed} {either_form}", steps, thesaurus)
    life.live(12, ["open", "decide", "decide", "retract"])
