import re

import pytest
from playwright.sync_api import expect

from tests.browser.visits import visit

DECISIONS = """
from kbstore.caller import Caller
from kbstore.models import KnowledgeBase
from kbstore.queries.workbench.selections import Selection
from kbstore.services.curating.bulk_decisions import decide_all
from narrower.decisions.decision import Verdict
from narrower.possibilities.dimensions import CLASSES
from narrower.rdf.vocabulary import RDF
from tests.stores import decide, item, museum

kb = KnowledgeBase.objects.get()
decide_all(kb, Selection(museum("OilPainting"), CLASSES), Verdict.REJECT, Caller("hasty"))
decide(kb, "accept", (item("old_quay"), RDF.type, museum("Etching")))
decide(kb, "accept", (item("low_tide"), RDF.type, museum("Watercolour")))
"""


@pytest.mark.slow
def test_finding_a_wrong_bulk_decision_and_rolling_it_back(browser, installation):
    installation.start_server("--demo")
    installation.python(DECISIONS)
    with visit(browser, installation) as page:
        page.goto("/kb/demo/curate")
        question = page.get_by_role("main").get_by_text("Oil painting")
        expect(page.get_by_role("main").get_by_text("Watercolour").first).to_be_visible()
        expect(question).to_have_count(0)

        page.get_by_role("link", name="History").click()
        page.get_by_label("Class, property or instance").fill("oil paint")
        page.get_by_role("link", name="Oil painting", exact=True).click()
        expect(page.get_by_role("link", name="Etching")).to_have_count(0)
        page.get_by_role("link", name=re.compile("Rejected “Oil painting”")).click()
        expect(page.get_by_text("to the same instances will stay")).to_be_visible()
        expect(page.get_by_role("link", name="Accepted “Watercolour”")).to_be_visible()
        page.get_by_label("Reason").fill("Most of these are oils")
        page.get_by_role("button", name="Undo", exact=True).click()
        expect(page.get_by_role("heading", name="Undid changeset 3")).to_be_visible()

        page.get_by_role("link", name="Curate").click()
        expect(question.first).to_be_visible()
    exported = installation.run("kb", "export", "demo").stdout
    assert ("#Etching>" in exported, "#Watercolour>" in exported) == (True, True)
