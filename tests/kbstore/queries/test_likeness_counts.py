from random import Random

import pytest

from kbstore.queries.workbench import likeness_counts
from kbstore.services.curating import undo
from kbstore.storage.snapshot import reading
from tests import stores


def sizes(store, instances):
    refining = set(store.link_profiles.refining().values_list("id", flat=True))
    found = (likeness_counts.likeness_counts_of(store, instance) for instance in instances)
    return [(t.profiles, {k: n for k, n in t.links.items() if k[0] in refining}) for t in found]


@pytest.mark.django_db
def test_remembered_counts_are_those_made_afresh(demo, monkeypatch):
    monkeypatch.setattr(likeness_counts, "FEWEST_REMEMBERED", 1)
    random = Random(1)
    for step in range(8):
        wanted = [t for t in stores.possible(demo, "refinement") if ("#type" in t[1]) == step % 2]
        triple = random.choice(sorted(wanted))
        with reading(demo) as store:
            instances = list(store.terms.ids(triple[::2] if step % 2 == 0 else triple[:1]).values())
            before = sizes(store, instances)
        stores.decide(demo, random.choice(["accept", "reject"]), triple)
        if step == 5:
            undo.undo(demo, None, stores.TESTER)
        with reading(demo) as store:
            remembered = sizes(store, instances)
            likeness_counts._known.clear()
            assert remembered == sizes(store, instances)
            assert (remembered == before) == (step == 5)
