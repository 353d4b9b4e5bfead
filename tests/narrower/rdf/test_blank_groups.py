from itertools import pairwise, permutations
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from narrower.rdf.blank_groups import blank_groups, match_blank_nodes
from narrower.rdf.terms import Triple, is_blank
from tests.narrower.changes.snippets import EX, turtle


def nodes_of(triples: set[Triple]) -> list[str]:
    return sorted({term for triple in triples for term in triple if is_blank(term)})


def renamed(triples: set[Triple], names: dict[str, str]) -> set[Triple]:
    return {(names.get(s, s), p, names.get(o, o)) for s, p, o in triples}


def assert_recognised_under_other_labels(triples: set[Triple], seed: int = 0) -> None:
    nodes = nodes_of(triples)
    other = renamed(triples, dict(zip(nodes, Random(seed).sample(nodes, len(nodes)), strict=True)))
    labels = match_blank_nodes(triples, other)
    assert len(labels) == len(nodes)
    assert renamed(other, labels) == triples


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.integers())
def test_any_graph_is_recognised_under_other_labels(seed: int) -> None:
    random = Random(seed)
    terms = [f"_:n{number}" for number in range(random.randint(1, 9))] + [EX.a]
    triples = {
        (random.choice(terms), random.choice([EX.p, EX.p, EX.q]), random.choice(terms))
        for _ in range(random.randint(1, 14))
    }
    assert_recognised_under_other_labels(triples, seed)


LINE = [f"_:n{number}" for number in range(300)]


@pytest.mark.parametrize(
    "links",
    [
        pytest.param(list(permutations(LINE[:20], 2)), id="clique"),
        pytest.param(list(pairwise(LINE)), id="long list"),
        pytest.param(list(pairwise([*LINE, LINE[0]])), id="ring"),
        pytest.param([(LINE[0], node) for node in LINE[1:]], id="star"),
    ],
)
def test_regular_shapes_take_bounded_work(links: list[tuple[str, str]]) -> None:
    assert_recognised_under_other_labels({(a, EX.p, b) for a, b in links})


def test_shapes_that_look_alike_node_by_node_differ() -> None:
    def ring(step: int) -> set[Triple]:
        edges = ((n, p, (n + hop) % 6) for n in range(6) for p, hop in ((EX.p, 1), (EX.q, step)))
        return {(LINE[a], p, LINE[b]) for a, p, b in edges}

    assert blank_groups(ring(2))[0].content != blank_groups(ring(3))[0].content


def matched(old: str, new: str) -> dict[str, str]:
    labels = match_blank_nodes(turtle(old).triples(), turtle(new).triples())
    return {a.removeprefix("_:"): b.removeprefix("_:") for a, b in labels.items()}


def test_twins_are_paired_one_to_one() -> None:
    old, new = ":v :p _:a, _:b . _:a :q 1 . _:b :q 1 .", ":v :p _:x, _:y, _:z ."
    labels = matched(old, new + "_:x :q 1 . _:y :q 1 . _:z :q 1 .")
    assert sorted(labels.values()) == ["a", "b"]


def test_a_changed_node_is_known_by_its_path() -> None:
    record = ":v :made _:{0} . _:{0} a :Event ; :when _:{1} . _:{1} :year {2} .".format
    assert matched(record("a", "b", 1900), record("x", "y", 1901)) == {"x": "a", "y": "b"}


def test_a_node_in_a_changed_group_is_known_by_its_content() -> None:
    record = "_:{0} :part _:{1}, _:{2} . _:{1} :name 'lid' . _:{2} :name '{3}' .".format
    assert matched(record("r", "a", "b", "foot"), record("s", "x", "y", "base")) == {"x": "a"}


def test_a_node_that_only_gained_is_known_by_a_value_of_its_own() -> None:
    assert matched("_:a :name 'Ann' .", "_:x :name 'Ann' ; :age 30 .") == {"x": "a"}
    assert matched("_:a :name 'Ann' ; :age 30 .", "_:x :name 'Bob' ; :age 30 .") == {}


def test_look_alikes_that_differ_are_not_guessed() -> None:
    sizes = ":v :size _:{0}, _:{1} . _:{0} a :Size ; :cm {2} . _:{1} a :Size ; :cm {3} .".format
    assert matched(sizes("a", "b", 1, 2), sizes("x", "y", 3, 4)) == {}
    assert matched(sizes("a", "b", 1, 2), sizes("x", "y", 1, 4)) == {"x": "a"}


def test_twins_below_a_changed_node_are_paired() -> None:
    record = ":v :p _:{0} . _:{0} :n {3} ; :q _:{1}, _:{2} . _:{1} a :T . _:{2} a :T .".format
    labels = matched(record("r", "a", "b", 1), record("s", "x", "y", 2))
    assert sorted(labels.values()) == ["a", "b", "r"]
