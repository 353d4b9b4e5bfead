"""After each step of a random life, the oracle, the library and the store agree.

A failure prints the life so far. `NARROWER_LIVES=200` runs so many of each kind.
"""

import pytest

from kbstore.editing import links
from kbstore.services.data import creation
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


WAITING = {"upgrade_with_conditions": 3, "decide_conditional": 6, "decide": 2, "undo": 1}
WITH_CONDITIONS = {
    "plans": {"plan": 2, "upgrade": 1, "reuse": 1},
    "edits": EDITS,
    "opening": {"plan_opening": 4, "open": 1, "retract": 1},
    "rules": {"rule": 3, "add": 1},
}


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize(
    "kind",
    ["edits", *(pytest.param(k, marks=pytest.mark.slow) for k in ("plans", "opening", "rules"))],
)
def test_all_three_agree_on_conditional_possibilities(kind, seed, either_form, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(links, "_LINKS_PER_TRY", 0.001)
    name, steps = f"conditional {kind} {seed} {either_form}", WAITING | WITH_CONDITIONS[kind]
    Life(name, steps, thesaurus=seed % 3 == 1).live(10, ["upgrade_with_conditions"])


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(2))
def test_without_conditional_possibilities_all_three_follow_the_paper(seed):
    """The oracle then has nothing but rules R1 to R5. The same life with them has some."""
    for attempt in range(20):
        name, opening = f"paper {seed} {attempt}", ["upgrade_with_conditions"]
        life = Life(name, WAITING)
        life.live(1, opening)
        creation.delete(life.kb)
        if life.conditional_seen:
            break
    assert life.conditional_seen
    life = Life(name, {"upgrade_with_conditions": 1, "decide": 4, "state": 1}, conditional=False)
    life.live(8, opening)
    assert not life.conditional_seen
