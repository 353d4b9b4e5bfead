"""The focus view's long lists and long shots, in Chromium."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests import thesauri
from tests.browser.visits import visit

pytestmark = pytest.mark.slow

OLD = "c:animals skos:broader c:all . :Work rdfs:subClassOf :Thing ."
NEW = OLD + "".join(f"c:beast{n:03} skos:broader c:animals ." for n in range(300))
NEW += ":Gene rdfs:subClassOf :Thing ."
DATA = (
    ':quay a :Work ; rdfs:label "Quay" ; dct:subject c:animals ; :note [ :text "On the shore" ] .'
)


def test_a_value_is_found_among_hundreds_and_the_rest_are_rejected(browser, installation):
    texts = {"old": OLD, "new": NEW, "data": DATA}
    old, new, data = (thesauri.written(installation.folder / f"{n}.ttl", texts[n]) for n in texts)
    installation.serve()
    installation.run("kb", "create", "art", "--schema", old, "--data", data)
    installation.run("kb", "upgrade", "art", new)
    with visit(browser, installation) as page:
        page.goto("/kb/art/curate/focus")
        expect(page.get_by_text("On the shore")).to_be_visible()
        gene = page.get_by_role("button", name="Accept Gene")
        expect(gene).to_be_hidden()
        page.keyboard.press("l")
        expect(gene).to_be_visible()

        page.get_by_text("and 295 more").click()
        expect(page.locator(".browsed .offer")).to_have_count(100)
        page.get_by_text("Show more of the other 200").click()
        expect(page.locator(".browsed .offer")).to_have_count(200)
        page.get_by_label("Find among them").fill("277")
        expect(page.locator(".browsed .offer")).to_have_count(1)
        assert Axe().run(page).violations_count == 0
        page.get_by_role("button", name="Accept beast277").click()
        expect(page.locator(".facts").first).to_contain_text("beast277")

        expect(page.locator(".htmx-request")).to_have_count(0)
        page.keyboard.press("Shift+R")
        expect(page.get_by_role("heading", name="Fully specific")).to_be_visible()
    assert installation.run("kb", "export", "art").stdout.count("beast") == 1
