"""An upgrade gives the same result whoever computes its parts, and whatever becomes of them."""

from dataclasses import replace

import pytest

from curation.demo import COLLECTION, CURRENT_VERSION, FIRST_VERSION
from kbstore.models import UpgradePart
from kbstore.services.upgrades import Upgrade
from kbstore.storage import profile_upgrade, shared_upgrade
from narrower.plans import Plan
from tests import stores

pytestmark = pytest.mark.django_db


def helps_with_all(kb_id):
    shared_upgrade.help_with(kb_id)


def helps_with_some(kb_id):
    first = list(UpgradePart.objects.order_by("pk").values_list("pk", flat=True)[:3])
    UpgradePart.objects.filter(pk__in=first).update(claimed=True)
    shared_upgrade.help_with(kb_id)
    UpgradePart.objects.filter(pk__in=first).update(claimed=False)


def claims_all_and_dies(kb_id):
    assert UpgradePart.objects.update(claimed=True) > 3


def never_comes(kb_id):
    assert UpgradePart.objects.count() > 3


@pytest.mark.parametrize("assume", ["specific", "open"])
@pytest.mark.parametrize(
    ("helper", "own_share"),
    [
        (helps_with_all, "none"),
        (helps_with_some, "some"),
        (claims_all_and_dies, "all"),
        (never_comes, "all"),
    ],
)
def test_the_result_is_that_of_one_worker(monkeypatch, helper, own_share, assume):
    alone, shared = (stores.create(FIRST_VERSION, COLLECTION, name, assume) for name in "ab")
    computed, steps_of = [], profile_upgrade.steps_of

    def counting(shelf, ids, transition):
        computed.extend(ids)
        return steps_of(shelf, ids, transition)

    monkeypatch.setattr(profile_upgrade, "steps_of", counting)
    monkeypatch.setattr(shared_upgrade, "FEWEST_PROFILES", 0)
    stores.upgrade(alone, CURRENT_VERSION)
    everything = len(computed)
    computed.clear()

    caller = replace(stores.TESTER, call_helpers=helper)
    Upgrade(shared, stores.files(CURRENT_VERSION)).apply(Plan(), caller)

    assert everything
    assert {0: "none", everything: "all"}.get(len(computed), "some") == own_share
    assert stores.whole(shared) == stores.whole(alone)
    stores.assert_consistent(shared)
    assert not UpgradePart.objects.exists()


def test_a_decision_made_while_helpers_work_is_taken_in(monkeypatch):
    monkeypatch.setattr(shared_upgrade, "FEWEST_PROFILES", 0)
    alone, shared = (stores.create(FIRST_VERSION, COLLECTION, name, "open") for name in "ab")
    triple = min(stores.possible(alone, "refinement"))

    def helper(kb_id):
        shared_upgrade.help_with(kb_id)
        stores.decide(shared, "reject", triple)

    stores.decide(alone, "reject", triple)
    stores.upgrade(alone, CURRENT_VERSION)
    caller = replace(stores.TESTER, call_helpers=helper)
    Upgrade(shared, stores.files(CURRENT_VERSION)).apply(Plan(), caller)

    assert stores.whole(shared) == stores.whole(alone)
    stores.assert_consistent(shared)
