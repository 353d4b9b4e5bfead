"""The tabs of each role, and the Overview's picture and next steps."""

import re

from tests import stores
from tests.forms import text_of


def tabs(client, path=""):
    nav = re.search(r'<nav class="tabs".*?</nav>', client.get(f"/kb/demo/{path}").text, re.S)[0]
    return re.findall(r"<a [^>]*>(\w+)", nav)


def test_each_role_has_the_tabs_of_its_work(signed_in):
    curator, reviewer = signed_in("curator"), signed_in("reviewer")
    own = ["Overview", "Curate", "Instances", "History"]
    assert tabs(curator) == tabs(curator, "progress") == own
    assert tabs(reviewer) == ["Overview", "Curate", "Review", "Instances", "History"]
    assert tabs(signed_in("admin")) == [*tabs(reviewer), "Ontology", "Data", "Settings"]
    assert tabs(signed_in("viewer")) == ["Overview", "Instances", "History", "Ontology", "Data"]
    assert tabs(curator, "data") == [*own, "Data"]


def test_a_branch_leads_to_its_questions_and_no_others(signed_in, demo):
    client, print_ = signed_in("curator"), stores.number(demo, stores.museum("Print"))
    assert f'href="/kb/demo/curate?branch={print_}"' in client.get("/kb/demo/").text
    text = text_of(client.get(f"/kb/demo/curate?branch={print_}"))
    assert "Under Print: 1 question" in text
    assert "Painting: which kind" not in text
    assert "Reject the remaining" not in text


def test_the_picture_opens_a_branch(signed_in, demo):
    client, artwork = signed_in("viewer"), stores.number(demo, stores.museum("Artwork"))
    part = client.get(f"/kb/demo/?of=classes&branch={artwork}", headers={"HX-Request": "true"})
    assert "All › Object › Artwork" in text_of(part)  # noqa: RUF001
    assert "Agent" not in part.text
    assert "What to do next" not in part.text
    assert client.get("/kb/demo/?branch=999999").status_code == 404


def test_the_next_steps_are_those_of_the_role(signed_in):
    step = "Answer the "
    assert step in text_of(signed_in("curator").get("/kb/demo/"))
    assert step not in text_of(signed_in("viewer").get("/kb/demo/"))
