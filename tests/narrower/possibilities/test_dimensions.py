import numpy as np
import pytest

from narrower.decisions import voting
from narrower.decisions.voting import Ballot
from narrower.possibilities import dimensions
from narrower.possibilities.claims import claims_in, topic_of
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, dimension_of, values_of
from tests.turtle import start, term, triple

SCHEMA = start(":Oil rdfs:subClassOf :Art . :paintedBy rdfs:subPropertyOf :by .", "").schema
SUBJECTS = values_of(term(":about"))


@pytest.mark.parametrize(
    ("text", "dimension", "nodes", "said"),
    [
        (":x a :Oil", CLASSES, ":x", ":Oil"),
        (":x :paintedBy :y", PROPERTIES, ":x :y", ":paintedBy"),
        (":x :paintedBy :x", PROPERTIES, ":x :x", ":paintedBy"),
        (":x :about :Oil", SUBJECTS, ":x", ":Oil"),
    ],
)
def test_a_triple_is_taken_apart_and_built_alike_as_terms_and_as_ids(text, dimension, nodes, said):
    whole, nodes, said = triple(text), tuple(map(term, nodes.split())), term(said)
    assert dimension_of(SCHEMA, whole) == dimension
    assert dimension in dimensions.dimensions([SUBJECTS.predicate])
    assert (dimension.nodes(whole), dimension.term(whole)) == (nodes, said)
    assert dimension.triple(nodes, said) == whole

    id_of = sorted({*whole, CLASSES.predicate, SUBJECTS.predicate}).index
    rows = dimension.rows(np.array([[*map(id_of, nodes)]] * 2), id_of(said), id_of)
    assert rows.tolist() == [[*map(id_of, whole)]] * 2
    if dimension != SUBJECTS:  # By its ids alone, a value looks like a link.
        terms, of_pair = claims_in(rows, id_of)
        assert (terms.tolist(), of_pair.tolist()) == ([id_of(said)] * 2, [len(nodes) == 2] * 2)


def test_votes_on_one_instance_in_two_dimensions_are_counted_apart():
    yes, no = Ballot("a", triple(":x a :Oil"), True), Ballot("b", triple(":x :about :Oil"), False)
    assert voting.by_topic(SCHEMA, [yes, no]) == {
        topic_of(SCHEMA, yes.triple): [yes],
        topic_of(SCHEMA, no.triple): [no],
    }
    assert topic_of(SCHEMA, yes.triple) != topic_of(SCHEMA, no.triple)
