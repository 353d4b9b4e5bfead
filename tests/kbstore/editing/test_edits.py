"""Small edits, made from a few queries, against the engine's view of the whole."""

import random

import pytest

from kbstore.models import Changeset, Instance, InstanceMove, LinkMove
from kbstore.services.curating import corrections
from kbstore.services.curating.undo import undo
from kbstore.services.data.loads import load_data
from kbstore.storage.snapshot import reading
from narrower.corrections.correction import Correction
from narrower.errors import Conflict
from narrower.possibilities.claims import nodes_of
from narrower.rdf.vocabulary import RDFS
from tests import stores
from tests.loaded import possible_triples, state_of
from tests.scenarios import random_data, random_ontology
from tests.stores import TESTER, item, museum


def edit(kb, removed=(), added=()):
    quads = ([(*triple, "")[:4] for triple in triples] for triples in (removed, added))
    return stores.edit(kb, *quads, TESTER, Changeset.Action.CORRECT, "Edited")


def logged(changeset):
    """The instances and the pairs that the changeset says that it touched."""
    moves = {"changeset": changeset}
    return (
        set(InstanceMove.objects.filter(**moves).values_list("term__text", flat=True)),
        set(LinkMove.objects.filter(**moves).values_list("subject__text", "object__text")),
    )


@pytest.mark.parametrize("seed", range(10))
def test_an_edit_gives_the_engines_state_logs_its_ends_and_is_undone(db, seed):
    rng = random.Random(seed)
    kb = stores.create(random_ontology(rng), random_data(rng) | random_data(rng), assume="open")
    for _ in range(3):
        if offered := sorted(stores.possible(kb)):
            stores.decide(kb, rng.choice(["accept", "reject"]), rng.choice(offered))
        before = stores.whole(kb)
        stated = sorted(before[0])
        removed = rng.sample(stated, min(len(stated), rng.randint(1, 3)))
        added = set(rng.choices(sorted(random_data(rng)), k=rng.randint(0, 2))) - before[0]
        with reading(kb) as store:
            state = state_of(store)
        expected = state.with_data(state.data.edited([(*t, "") for t in removed], added))

        instances, links = logged(edit(kb, removed, added))
        assert stores.possible(kb) == possible_triples(expected)
        stores.assert_consistent(kb)
        for nodes in (nodes_of(state.schema, triple) for triple in (*removed, *added)):
            known = [any(s.population.profile(node) for s in (state, expected)) for node in nodes]
            assert [node in instances for node in nodes] == known
            assert len(nodes) == 1 or (nodes in links) == all(known)
        if rng.random() < 0.5:
            undo(kb, None, TESTER)
            assert stores.whole(kb) == before


def test_an_edit_renews_the_likeness_of_new_and_relabelled_instances(demo):
    old = (item("storm"), RDFS.label, '"Storm off the breakwater"')
    new = (item("storm"), RDFS.label, '"Fishing fleet at dawn"')
    edit(demo, [old], [new, (item("storm"), museum("depicts"), item("a_new_place"))])

    likeness = dict(Instance.objects.values_list("term__text", "likeness"))
    assert likeness[item("a_new_place")]
    stores.assert_consistent(demo)
    assert new[2] in likeness
    assert old[2] not in likeness


def test_removing_what_is_not_stated_changes_nothing(demo):
    before = stores.whole(demo)
    with pytest.raises(Conflict, match="is not stated"):
        edit(demo, [(item("storm"), RDFS.label, '"Calm"')], [(item("storm"), RDFS.label, '"A"')])
    assert edit(demo, added=[min(before[0])]) is None
    assert stores.whole(demo) == before


def test_corrections_outlive_a_fresh_export_of_the_old_data(demo):
    exported = stores.dataset(stores.triples(demo))
    label = item("storm"), RDFS.label
    old, new = (*label, '"Storm off the breakwater"'), (*label, '"Gale off the breakwater"')
    corrections.correct(demo, Correction(old, new), TESTER)
    corrections.correct(
        demo, Correction(state=(item("storm"), museum("depicts"), item("mole"))), TESTER
    )
    corrected = stores.triples(demo)
    load_data(demo, exported, TESTER, replace=True)
    assert stores.triples(demo) == corrected
