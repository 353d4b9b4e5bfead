"""The upgrade of the demo in Chromium, with its plan edited on the page."""

import pytest
from playwright.sync_api import expect

from curation.demo import NEXT_VERSION
from tests.browser.visits import visit
from tests.stores import museum


@pytest.mark.slow
def test_upload_changes_plan_preview_and_apply(browser, installation):
    installation.serve("--demo")
    with visit(browser, installation) as page:
        step = page.locator("[aria-current=step]")
        page.goto("/kb/demo/ontology")
        page.get_by_label("New version").set_input_files(NEXT_VERSION)
        page.get_by_role("button", name="Upload and review").click()

        expect(step).to_have_text("Changes")
        page.get_by_text("Removed the class Curio").first.click()
        expect(page.get_by_text("m:Curio rdfs:subClassOf m:Object").first).to_be_visible()
        page.get_by_label("Search the changes").fill("barometer")
        expect(page.locator("details.change")).to_have_count(1)
        page.get_by_role("link", name="Class hierarchy").click()
        expect(page.get_by_text("from under Model")).to_be_visible()
        page.get_by_role("link", name="Continue to the plan").click()

        curio = page.get_by_role("row", name="Curio")
        curio.get_by_role("button", name="Adopt").click()
        expect(curio.get_by_role("button", name="Adopt")).to_have_count(0)
        curio.get_by_role("link", name="Change").click()
        page.get_by_label("Action").select_option("replace")
        page.get_by_label("Successor").fill("repl")
        option = page.locator("#row-new-options option")
        expect(option).to_have_count(1)
        page.get_by_label("Successor").fill(option.get_attribute("value"))
        page.get_by_role("button", name="Save the row").click()
        expect(curio).to_contain_text("Replace → Replica")

        page.get_by_role("link", name="Ontology", exact=True).click()
        page.get_by_role("link", name="Resume the review").click()
        page.get_by_role("link", name="Continue to the plan").click()
        page.get_by_role("button", name="Continue to the preview").click()
        expect(page.get_by_text("Statements rewritten").locator("+ dd")).to_have_text("4")
        page.get_by_label("Reason").fill("The one curio is a replica")
        page.get_by_role("button", name="Apply").click()
        page.wait_for_url("**/kb/demo/")
        expect(page.locator("#notices")).to_contain_text("Upgraded to Museum ontology 3.0")

    data = installation.run("kb", "export", "demo", "--format", "nt").stdout
    counts = [data.count(museum(name)) for name in ("Curio", "Replica", "Organization")]
    assert counts == [0, 1, 3]
