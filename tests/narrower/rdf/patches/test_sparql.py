import random

import pyoxigraph as ox
import pytest

from narrower.errors import Refusal
from narrower.rdf.dataset import Dataset
from narrower.rdf.patches import sparql_patch
from narrower.rdf.terms import is_blank, literal
from tests.narrower.rdf.files import read_content
from tests.narrower.rdf.strategies import canonical, parsed


def trig(text):
    return list(read_content(f"@prefix : <http://e.org/> . {text}"))


def store_of(quads):
    store = ox.Store()
    store.extend(parsed(quads))
    return store


def assert_patch_works(before, removed, added):
    store = store_of(before)
    store.update(b"".join(sparql_patch(removed, added, Dataset.of(before))).decode())
    assert canonical(store) == canonical(store_of({*before} - {*removed} | {*added}))


def test_a_change_with_no_held_blank_node_is_plain_data():
    patch = sparql_patch(trig(":s :p :o ."), trig(":g { _:new :p :o }"), Dataset.of([]))
    assert b"".join(patch).decode() == (
        "DELETE DATA {\n  <http://e.org/s> <http://e.org/p> <http://e.org/o> .\n} ;\n\n"
        "INSERT DATA {\n"
        "  GRAPH <http://e.org/g> { _:new <http://e.org/p> <http://e.org/o> }\n} ;\n\n"
    )


@pytest.mark.parametrize(
    "before",
    [
        pytest.param(":a :p _:x . :b :p _:y .", id="by its holder"),
        pytest.param("_:x a :C . :named a :C .", id="from an IRI"),
        pytest.param("_:x a :C . _:y a :C, :D .", id="by what it lacks"),
        pytest.param(":g { _:x a :C } _:y a :C .", id="by its graph"),
        pytest.param(":a :p _:x, _:y . _:x :q [ :r 1 ] . _:y :q [ :r 2 ] .", id="by a child"),
        pytest.param(":a :p [ :q [ :q _:x ] ] . :b :p [ :q [ :q [] ] ] .", id="from afar"),
        pytest.param("_:x :p _:y .", id="among only blank nodes"),
        pytest.param("_:x :p <a b>, 1 . _:y :p 2 .", id="beside an invalid IRI"),
        pytest.param(":a :p _:x, _:y . :b :p [] .", id="with a twin"),
        pytest.param("_:x :p 007 . _:y :p 7 .", id="with a twin by value"),
        pytest.param(
            ":g { :a :p [ :q _:x, [] ], [ :q [] ] ; :r [ :q 1 ] }", id="with twin holders"
        ),
    ],
)
def test_a_blank_node_is_singled_out(before):
    assert_patch_works(trig(before), [], trig("_:x a :Accepted ; :part _:new . _:new a :Part ."))


def test_one_change_does_not_spoil_the_pattern_of_the_next():
    before = trig("_:x a :C . _:y a :C, :D .")
    assert_patch_works(before, [], trig("_:x a :D . _:y a :E ."))


def test_a_backslash_before_u_survives():
    assert_patch_works([], [], [("<s:s>", "<p:p>", literal(r"C:\u0041\\users\U"), "")])


@pytest.mark.parametrize(
    ("before", "added", "cause"),
    [
        ("_:x :p <http://e.org/a b> .", "_:x a :C .", "no pattern"),
        ("", "<http://e.org/a b> a :C .", "invalid IRI"),
        ("", "_:g { :a a :C }", "named by a blank node"),
    ],
)
def test_a_refusal_comes_at_once_and_names_the_triple_and_the_way_out(before, added, cause):
    with pytest.raises(Refusal, match=rf"{cause}.*<http://e.org/C>.*--format rdf-patch"):
        sparql_patch([], trig(added), Dataset.of(trig(before)))


def has_a_twin(node, quads):
    """Whether colour refinement, done plainly, leaves another blank node with the same colour."""
    colours = {term: "blank" if is_blank(term) else term for quad in quads for term in quad}
    for _ in range(len(colours)):
        colours |= {
            blank: hash(
                frozenset(
                    {("out", p, colours[o], g) for s, p, o, g in quads if s == blank}
                    | {("in", p, colours[s], g) for s, p, o, g in quads if o == blank}
                )
            )
            for blank in filter(is_blank, colours)
        }
    return node in colours and list(colours.values()).count(colours[node]) > 1


def test_a_random_change_is_applied_exactly_also_if_it_touches_a_twin():
    chance = random.Random(1)
    nodes = ["<n:1>", *(f"_:{letter}" for letter in "abcdef")]

    def random_quads(count):
        ends = [nodes, ["<p:1>"] * 4 + ["<p:2>"], [*nodes, '"x"'], [""] * 6 + ["<g:1>"]]
        return {tuple(map(chance.choice, ends)) for _ in range(count)}

    with_twins = 0
    for _ in range(300):
        before = sorted(random_quads(chance.randint(2, 9)))
        removed = chance.sample(before, chance.randint(0, 1))
        added = sorted(random_quads(chance.randint(0, 3)) - set(before))
        touched = {term for quad in removed + added for term in quad if is_blank(term)}
        with_twins += any(has_a_twin(node, before) for node in touched)
        assert_patch_works(before, removed, added)
    assert 10 < with_twins < 150
