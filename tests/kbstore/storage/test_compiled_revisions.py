"""A process keeps compiled revisions by their size, and not by their number."""

from uuid import uuid4

import pytest

from kbstore.storage import revisions
from narrower.schema.ontology import Usage
from tests.turtle import ontology


@pytest.fixture
def kept(monkeypatch):
    monkeypatch.setattr(revisions, "_compiled", {})
    return revisions._compiled


def remember(classes):
    schema = ontology("".join(f":C{n} a rdfs:Class ." for n in range(classes))).schema(Usage())
    token = uuid4()
    return token, revisions.remember(
        token, revisions.CompiledRevision(1, schema, schema.classes.number)
    )


def test_many_small_ones_stay(kept):
    assert [remember(2)[0] for _ in range(20)] == list(kept)


def test_a_large_one_displaces_those_that_were_used_longest_ago(kept, monkeypatch):
    (first, small), _, _, _ = (remember(2) for _ in range(4))
    monkeypatch.setattr(revisions, "BUDGET", 4 * small.size)
    assert revisions.compiled(1, first) is small
    last, _ = remember(1_000)
    assert list(kept) == [first, last]


def test_both_sides_of_an_upgrade_stay_however_large(kept, monkeypatch):
    monkeypatch.setattr(revisions, "BUDGET", 0)
    assert [remember(2)[0] for _ in range(4)][2:] == list(kept)
