from random import Random

import pytest

from kbstore.queries.history.rejections import Rejections
from kbstore.queries.workbench.shown import Shown
from kbstore.services.curating import bulk_decisions, closing, undo
from kbstore.storage.snapshot import reading
from narrower.decisions.decision import Verdict
from tests import stores
from tests.stores import TESTER, museum, question_of


@pytest.mark.parametrize("seed", range(6))
def test_the_log_tells_exactly_what_stands_rejected(demo, monkeypatch, seed):
    """Nothing is accepted here, so whatever is no longer possible was rejected."""
    monkeypatch.setattr(closing, "MOST_LISTED", seed % 2 * 1000)
    rng, at_first = Random(seed), stores.possible(demo)
    left = at_first
    for step in rng.sample(["one", "bulk", "class", "property", "remaining", "reopen"] * 2, 9):
        refinements, head = sorted(stores.possible(demo, "refinement")), demo.changesets.count()
        if step == "one" and left:
            stores.decide(demo, "reject", rng.choice(sorted(left)))
        elif step == "bulk" and refinements:
            triple = rng.choice(refinements)
            selection = question_of(triple)
            bulk_decisions.decide_all(demo, selection, Verdict.REJECT, TESTER)
        elif step == "class":
            closing.close_terms(demo, [museum("Highlight")], [], TESTER)
        elif step == "property":
            closing.close_terms(demo, [], [museum("pupilOf"), museum("paintedBy")], TESTER)
        elif step == "remaining":
            closing.reject_remaining(demo, TESTER, Shown())
        elif step == "reopen" and at_first - left:
            stores.decide(demo, "reopen", rng.choice(sorted(at_first - left)))
        if demo.changesets.count() > head and rng.random() < 0.25:
            undo.undo(demo, None, TESTER)
        left = stores.possible(demo)
        with reading(demo) as store:
            subjects = store.terms.ids(subject for subject, _, _ in at_first).values()
            assert Rejections(store, subjects).among(at_first) == at_first - left, step
