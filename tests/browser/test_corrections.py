import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.visits import visit

SKETCHBOOK = """<https://harbour.example/collection/sketchbook>
    a <https://harbour.example/ontology#Painting> ;
    <http://www.w3.org/2000/01/rdf-schema#label> "Sketchbook" ."""


def serious_findings(page):
    found = Axe().run(page).response["violations"]
    return [finding["id"] for finding in found if finding["impact"] in ("serious", "critical")]


def listed(preview, title):
    return preview.locator(f"h3:has-text('{title}') + ul")


@pytest.mark.slow
def test_finding_an_instance_and_correcting_it(browser, installation, tmp_path):
    installation.start_server("--demo")
    (sketchbook := tmp_path / "sketchbook.ttl").write_text(SKETCHBOOK)
    installation.run("kb", "add", "demo", sketchbook, "--assume", "open")
    with visit(browser, installation) as page:
        page.goto("/kb/demo/instances")
        page.get_by_label("Search instances").fill("storm")
        expect(page.get_by_text("1 to 1 of 1")).to_be_visible()
        page.get_by_role("link", name="Storm off the breakwater").click()
        assert not serious_findings(page)

        page.get_by_role("link", name="Add a statement").click()
        page.get_by_role("searchbox", name="Property").fill("depi")
        expect(page.locator("#options-predicate").get_by_role("radio")).to_have_count(1)
        page.get_by_role("radio", name="depicts").check()
        page.get_by_role("searchbox", name="Value").fill("marsh")
        page.get_by_role("radio", name="Edith Marsh").check()
        expect(page.locator("#preview")).to_contain_text("Statements added")
        assert not serious_findings(page)
        page.get_by_role("button", name="Add", exact=True).click()
        expect(page.locator("#outgoing")).to_contain_text("by a curator")

        # Its links would imply that it is an artwork even so. This one has only its class.
        page.goto("/kb/demo/instances?q=sketchbook")
        page.get_by_role("link", name="Sketchbook").click()
        page.get_by_role("link", name="Retract is a Painting").click()
        preview = page.locator("#preview")
        expect(preview).to_contain_text("Refinements dropped")
        expect(listed(preview, "No longer inferred")).to_contain_text("Artwork")
        expect(preview).not_to_contain_text("Statements added")
        page.get_by_label("Is stated and stays").check()
        expect(listed(preview, "Statements added")).to_contain_text("Artwork")
        expect(preview).not_to_contain_text("No longer inferred")
        assert not serious_findings(page)
        page.get_by_role("button", name="Retract").click()
        expect(page.locator("#notices")).to_contain_text("keeping its consequences")
        expect(page.get_by_role("link", name="Retract is a Painting")).to_have_count(0)
    exported = installation.run("kb", "export", "demo").stdout.splitlines()
    [class_] = [line for line in exported if "/sketchbook>" in line and "#type>" in line]
    assert "#Artwork>" in class_


def press_now(page, button):
    """Clicks as a person does, without waiting for the button to look ready."""
    box = page.get_by_role("button", name=button, exact=True).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


@pytest.mark.slow
def test_a_press_just_after_typing_waits_for_the_preview(browser, installation):
    installation.start_server("--demo")
    with visit(browser, installation) as page:
        page.goto("/kb/demo/instances?q=storm")
        page.get_by_role("link", name="Storm off the breakwater").click()
        page.get_by_role("link", name="Replace date").click()
        page.get_by_label("Reason").fill("The frame says so")
        page.get_by_label("New text").fill("1875")
        expect(page.locator("#preview")).to_contain_text("1875")

        page.get_by_label("New text").fill("1876")
        page.wait_for_timeout(250)
        press_now(page, "Replace")
        expect(page.locator("#notices")).to_contain_text("with “1876”", timeout=20_000)

        page.get_by_role("link", name="Replace date").click()
        page.get_by_label("New text").fill("soon")
        press_now(page, "Replace")
        expect(page.locator("#confirm-hint")).to_contain_text("is not a year")
        expect(page.get_by_label("New text")).to_have_value("soon")

        page.get_by_role("link", name="Cancel").click()
        page.get_by_role("link", name="Retract is a Painting").click()
        expect(page.locator("#preview")).to_contain_text("Refinements dropped")
        held = []
        page.route("**/correct?*", lambda route: held.append(route))
        page.get_by_label("Is stated and stays").check()
        press_now(page, "Retract")
        expect(page.locator("#confirm-hint")).to_contain_text("Working out")
        page.unroute_all()
        expect(page.locator("#confirm-hint")).to_contain_text("press Retract again")
        assert held
    log = installation.run("kb", "log", "demo", "--json").stdout
    assert ("The frame says so" in log, "Retracted" in log) == (True, False)
