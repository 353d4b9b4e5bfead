"""A recipe in Chromium: found by a filter, saved, and used again after a fresh export."""

from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.visits import visit
from tests.servers import Installation

COLLECTION = Path("curation/demo/collection.ttl")
LATER = """
c:late_oil a m:Painting ; rdfs:label "Low tide" ; m:madeOf c:oil .
c:late_sketch a m:Painting ; rdfs:label "Boiling the nets" ; m:madeOf c:paper .
"""
OIL = "<https://harbour.example/ontology#OilPainting>"


def oil_paintings(site):
    lines = site.run("kb", "export", "demo").stdout.splitlines()
    return {line.split()[0].rpartition("/")[2][:-1] for line in lines if OIL in line}


@pytest.mark.slow
def test_a_recipe_is_used_again_after_a_fresh_export(browser, tmp_path):
    (export := tmp_path / "export.ttl").write_text(COLLECTION.read_text() + LATER)
    with Installation(tmp_path) as site:
        site.serve("--demo")
        with visit(browser, site) as page:
            page.goto("/kb/demo/curate")
            page.get_by_role("link", name="Oil painting").first.click()
            page.get_by_label("Find a word or a value to filter by").fill("OIL")
            page.locator("#facets").get_by_title("made of contains “oil”", exact=True).click()
            page.get_by_text("Save as a recipe").click()
            page.get_by_label("Its name").fill("Oils")
            page.get_by_role("button", name="Save the recipe").click()
            expect(page.get_by_text("Saved as “Oils”")).to_be_visible()
            assert oil_paintings(site) == set()
            page.get_by_role("button", name="Accept 4").click()
            expect(page.locator(".outcome")).to_contain_text("for 4 instances")
            first = oil_paintings(site)

            page.goto("/kb/demo/data")
            page.get_by_label("Data files").set_input_files(export)
            page.get_by_label("A fresh export").check()
            expect(page.get_by_label("Ask about new instances")).to_be_checked()
            page.get_by_role("button", name="Preview").click()
            page.get_by_role("button", name="Replace the data").click()
            expect(page.get_by_text("1 saved recipe can decide 1 open refinement")).to_be_visible()
            assert oil_paintings(site) == first

            page.get_by_role("link", name="See the recipe").click()
            expect(page.get_by_text("Looking for recipes")).to_have_count(0)
            assert Axe().run(page).violations_count == 0
            page.get_by_role("button", name="Accept 1").dblclick()
            expect(page.locator(".outcome")).to_contain_text("Recipe “Oils”: accepted")
            assert oil_paintings(site) == first | {"late_oil"}
            page.get_by_role("button", name="Undo").click()
            expect(page.get_by_role("button", name="Accept 1")).to_be_visible()
            assert oil_paintings(site) == first
            page.get_by_role("link", name="History").click()
            expect(page.get_by_text("Recipe “Oils”: accepted").first).to_be_visible()
