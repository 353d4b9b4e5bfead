import pytest

from narrower.decisions import voting
from narrower.decisions.voting import Ballot
from tests.turtle import short, start, triple

SCHEMA = start(
    """:Oil rdfs:subClassOf :Painting ; owl:disjointWith :Watercolour .
    :Watercolour rdfs:subClassOf :Painting . :Portrait rdfs:subClassOf :Painting .""",
    ":x a :Art .",
).schema


def ballots(votes):
    """From text such as "a+Oil b-Painting"."""
    return [Ballot(vote[0], triple(f":x a :{vote[2:]}"), vote[1] == "+") for vote in votes.split()]


@pytest.mark.parametrize(
    ("votes", "needed", "agreed", "disputed"),
    [
        ("a+Oil", 2, "", 0),
        ("a+Oil a+Portrait", 2, "", 0),
        ("a+Oil b+Oil", 2, "accept :Oil", 0),
        ("a+Oil b+Oil", 3, "", 0),
        ("a+Oil b+Portrait", 2, "accept :Painting", 0),
        ("a-Painting b-Oil", 2, "reject :Oil", 0),
        ("a+Painting b-Oil", 2, "", 0),
        ("a+Oil b-Painting", 2, "", 2),
        ("a+Oil b+Oil c-Oil", 2, "accept :Painting", 3),
        ("a+Oil b+Watercolour", 2, "accept :Painting", 2),
    ],
)
def test_votes_respect_the_hierarchy(votes, needed, agreed, disputed):
    cast = ballots(votes)
    decisions = voting.agreed(SCHEMA, cast, SCHEMA.classes.everything, needed)
    assert ", ".join(f"{d.verdict} {short(d.triple[2])}" for d in decisions) == agreed
    assert len(voting.disputed(SCHEMA, cast)) == disputed
