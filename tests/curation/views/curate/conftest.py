import pytest

from kbstore.models import KnowledgeBase
from tests.curators import Curator


@pytest.fixture
def ann(demo, signed_in):
    return Curator(signed_in("curator"), demo)


@pytest.fixture
def bob(demo, signed_in):
    return Curator(signed_in("colleague"), demo)


@pytest.fixture
def reviewer(demo, signed_in):
    return Curator(signed_in("reviewer"), demo)


@pytest.fixture
def crowd(demo):
    KnowledgeBase.objects.update(votes_needed=2)


@pytest.fixture
def add(demo, cli, tmp_path):
    """Loads more data, given in Turtle, into the demo."""

    def load(text, *options):
        path = tmp_path / "more.ttl"
        path.write_text(
            "@prefix c: <https://harbour.example/collection/> ."
            "@prefix m: <https://harbour.example/ontology#> ."
            f"@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . {text}"
        )
        return cli("kb", "add", "demo", path, *options)

    return load
