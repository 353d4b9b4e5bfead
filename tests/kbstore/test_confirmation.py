from dataclasses import replace
from uuid import uuid4

import numpy as np
import pytest

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, fingerprint, once, record_outcome
from narrower.errors import BadInput


def test_a_fingerprint_ignores_the_order_of_rows_and_members_and_nothing_else():
    rows = np.array([[1, 2], [3, 4], [1, 4]])
    assert fingerprint(rows, {"a", "b"}) == fingerprint(rows[::-1], frozenset("ba"))
    others = [rows, rows[:2], rows[:, ::-1], np.array([[1, 4], [3, 2], [1, 4]]), rows.ravel()]
    others += [[1, 2], [2, 1], {1, 2}, "12", 12]
    assert len({fingerprint(other) for other in others}) == len(others)


def test_an_action_is_done_once_and_a_failed_one_can_be_sent_again(demo):
    caller = Caller("ann", identity=uuid4(), request="first")
    with pytest.raises(ZeroDivisionError), once(demo, caller):
        record_outcome(demo, caller, share=1 / 0)
    with once(demo, caller):
        record_outcome(demo, caller, votes=3)
    with pytest.raises(AlreadyDone) as repeat, once(demo, caller):
        record_outcome(demo, caller, votes=4)
    assert repeat.value.receipt.outcome == {"votes": 3}
    with pytest.raises(BadInput, match="another request"), once(demo, replace(caller, request="")):
        pass
