import json
import random

import pytest

from narrower import loading
from narrower.possibilities.profiles import Assumption
from narrower.possibilities.state import State
from narrower.rdf.dataset import Dataset
from tests import refreshes
from tests.turtle import dataset, decide, ontology, possible, short, start, statements, triple

OPEN, SPECIFIC = Assumption.OPEN, Assumption.SPECIFIC
SCHEMA = """
    :Cat rdfs:subClassOf :Animal . :Dog rdfs:subClassOf :Animal .
    :loves rdfs:subPropertyOf :knows . :fears rdfs:subPropertyOf :knows .
"""
PETS = ':a a :Animal ; :knows :b . :b a :Animal . :c :owns [ a :Animal ; :name "Rex" ] .'


def curated(data, accepted=(), rejected=()):
    """A state after these decisions, and a function that refreshes it."""
    first = start(SCHEMA, data, OPEN)
    state = decide(decide(first, "accept", *accepted), "reject", *rejected)
    quads = set(state.data) - set(first.data)
    decided = [triple(text) for text in (*accepted, *rejected)]
    return state, lambda fresh: refreshes.replace(state, dataset(fresh), OPEN, quads, (), decided)


@pytest.mark.parametrize(
    ("assume", "more"), [(SPECIFIC, set()), (OPEN, {":n a :Cat", ":n a :Dog"})]
)
def test_added_data_starts_as_assumed_and_leaves_rejections_alone(assume, more):
    state, _ = curated(PETS, rejected=[":a a :Cat"])
    done = refreshes.add(state, dataset(':n a :Animal . :a a :Animal ; :name "A" .'), assume)
    assert possible(done.state) == possible(state) | more
    assert done.summary == loading.Summary(added=2, removed=0, new_instances=1, gone_instances=0)


def test_another_files_blank_nodes_are_kept_apart_and_the_same_file_adds_nothing():
    other = '[ a :Animal ; :name "Tom" ] . :g { :c :owns [ a :Animal ] }'
    once = refreshes.add(start(SCHEMA, PETS, OPEN), dataset(other), OPEN)
    assert (once.summary.added, once.summary.new_instances) == (4, 2)
    tom = next(s for s, _, o, _ in once.state.data if o == '"Tom"')
    state = decide(once.state, "accept", f"{tom} a :Cat")
    for again in (other, PETS):
        assert refreshes.add(state, dataset(again), OPEN).summary.added == 0


def test_a_fresh_export_keeps_the_decisions_on_what_is_still_there():
    accepted = [":a a :Cat", ":b a :Dog", ":a :loves :b", "_:b1 a :Dog"]
    _, replace = curated(PETS, accepted, rejected=[":a a :Dog", ":b a :Cat", "_:b1 a :Cat"])
    done = replace('[] a :Animal . :a a :Animal . :c :owns [ a :Animal ; :name "Rex" ; :age 3 ] .')
    (newcomer,) = {found.split()[0] for found in possible(done.state)}
    assert newcomer not in (":a", "_:b1")
    assert {":a a :Cat", "_:b1 a :Dog", '_:b1 :name "Rex"'} <= statements(done.state.data)
    assert not any(":b" in line.split() for line in statements(done.state.data))
    summary = loading.Summary.from_json(json.loads(json.dumps(done.summary.to_json())))
    assert (summary.new_instances, summary.gone_instances) == (1, 1)
    assert (summary.decisions_kept, summary.decisions_unmatched) == (4, 3)
    assert ":a :loves :b" in summary.describe(short)


def test_a_rejected_link_stays_rejected_and_a_new_link_starts_as_assumed():
    _, replace = curated(PETS, rejected=[":a :fears :b"])
    links = {
        found for found in possible(replace(PETS + ":b :knows :a .").state) if " a " not in found
    }
    assert links == {":a :loves :b", ":b :loves :a", ":b :fears :a"}


def test_an_export_that_states_what_was_rejected_is_pointed_out():
    _, replace = curated(PETS, rejected=[":a a :Cat"])
    summary = replace(PETS + ":a a :Cat .").summary
    assert (summary.decisions_kept, summary.overruled_examples) == (0, (triple(":a a :Cat"),))


@pytest.mark.parametrize(
    "fresh",
    [
        ":c :owns [ a :Animal ], [ a :Animal ] .",
        ":c :owns [ a :Animal ], [ a :Animal, :Dog ] .",
        ":c :owns [ a :Animal, :Dog ], [ a :Animal ] .",
    ],
)
def test_twins_keep_one_decision_whether_or_not_the_export_has_taken_it_in(fresh):
    state, replace = curated(":c :owns [ a :Animal ], [ a :Animal ] .", ["_:b1 a :Dog"])
    assert statements(replace(fresh).state.data) == statements(state.data)


def test_what_was_retracted_stays_out_of_every_graph_unless_accepted_since():
    data = ':g { :c :owns [ a :Animal ; :name "Rex" ] } :a a :Cat .'
    wrong, cat = triple('_:b1 :name "Rex"'), triple(":a a :Cat")
    state = start(SCHEMA, data)
    state = state.with_data(state.data.edited(removed=[(*wrong, *triple(":g"))]))
    done = refreshes.replace(state, dataset(data), SPECIFIC, [(*cat, "")], [wrong, cat])
    assert statements(done.state.data) == statements(state.data)


def test_a_graph_with_a_blank_name_is_the_same_graph():
    data = "_:g { :a a :Cat }"
    summary = refreshes.replace(start(SCHEMA, data), dataset(data), SPECIFIC).summary
    assert (summary.added, summary.removed) == (0, 0)


@pytest.mark.parametrize("seed", range(60))
def test_the_same_export_under_other_labels_changes_nothing(seed):
    rng = random.Random(seed)
    nodes = [":a", ":b", *(f"_:n{number}" for number in range(5))]
    lines = {f"{node} a :Animal" for node in nodes}
    lines |= {f"{rng.choice(nodes)} :knows {rng.choice(nodes)}" for _ in range(rng.randint(0, 6))}
    state = first = State.start(ontology(SCHEMA), Dataset.of(map(triple, sorted(lines))), OPEN)
    decided = rng.sample(sorted(possible(state)), 5)
    for text in decided:
        state = decide(state, rng.choice(["accept", "reject"]), text)

    labels = dict(zip(nodes[2:], rng.sample(nodes[2:], 5), strict=True))
    fresh = Dataset.of(tuple(labels.get(t, t) for t in each) for each in sorted(first.data))
    accepted = set(state.data) - set(first.data)
    done = refreshes.replace(state, fresh, OPEN, accepted, (), [*map(triple, decided)])
    assert done.summary == loading.Summary(0, 0, 0, 0, decisions_kept=5)
    assert possible(done.state, "all") == possible(state, "all")
