"""What a person does while a page's scripts, or the fields of a form, are still on their way."""

from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.browser.visits import visit
from tests.servers import Installation, wait_for

pytestmark = pytest.mark.slow

SOON = 15_000


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("site")) as installation:
        installation.serve("--demo")
        installation.python("from curation import demo; demo.load('bulk')")
        yield installation


@pytest.fixture(scope="module")
def plan(browser, site):
    """The address of the plan of an upgrade under review."""
    with visit(browser, site) as page:
        page.goto("/kb/demo/ontology")
        page.get_by_role("button", name="Try the demo").click()
        page.get_by_role("link", name="Continue to the plan").click()
        page.wait_for_url("**/plan")
        return page.url


@contextmanager
def delayed(page, addresses):
    """Requests for these addresses are answered only after the block."""
    held = []
    page.route(addresses, lambda route: held.append(route))
    yield
    # Playwright calls the route's handler only while one of its own calls runs.
    wait_for(lambda: page.wait_for_timeout(0) or held)
    for route in held:
        route.continue_()
    page.unroute(addresses)


@contextmanager
def still_loading(page, address, script="site.js"):
    with delayed(page, f"**/js/{script}"):
        page.goto(address, wait_until="commit")
        yield


def test_typing_in_a_row_survives_the_arrival_of_its_actions_fields(browser, site, plan):
    with visit(browser, site) as page:
        page.goto(f"{plan}?edit=new")
        page.get_by_label("Term", exact=True).fill("Curio")
        with delayed(page, "**/plan/fields?*"):
            page.get_by_label("Action").select_option("replace")
            page.get_by_label("Note").fill("A copy")
            page.locator("#row-new").press_sequentially("Rep")

        expect(page.get_by_label("Successor")).to_be_visible()
        expect(page.locator("#row-new-options option")).to_have_count(1, timeout=SOON)
        page.keyboard.type("lica")
        expect(page.get_by_label("Successor")).to_have_value("Replica", timeout=5_000)
        page.get_by_role("button", name="Save the row").click()
        expect(page.get_by_role("row", name="Curio")).to_contain_text("Replace → Replica A copy")


def test_an_action_that_is_chosen_early_gets_its_fields(browser, site, plan):
    with visit(browser, site) as page:
        with still_loading(page, f"{plan}?edit=new"):
            page.get_by_label("Action").select_option("replace")
        expect(page.get_by_label("Successor")).to_be_visible(timeout=SOON)


def test_a_button_that_is_pressed_early_still_asks_first(browser, site, plan):
    with visit(browser, site) as page:
        page.goto(f"{plan}?edit=new")
        page.get_by_label("Term", exact=True).fill("Curio")
        page.get_by_label("Action").select_option("keep")
        page.get_by_role("button", name="Save the row").click()
        reset = page.get_by_role("button", name="Reset to the proposal")
        expect(reset).to_be_visible()

        with page.expect_event("dialog", timeout=SOON) as asked, still_loading(page, plan):
            reset.click()
        assert asked.value.message.startswith("Drop your edits")
        asked.value.dismiss()
        page.reload()
        expect(reset).to_be_visible(timeout=SOON)


def test_words_that_are_typed_early_are_searched_for(browser, site):
    with visit(browser, site) as page:
        with still_loading(page, "/kb/bulk/history"):
            page.get_by_role("searchbox").fill("no such words")
        expect(page.locator("#found")).to_contain_text("None has that name", timeout=SOON)


@pytest.mark.parametrize("script", ["site.js", "curate.js"])
def test_rows_that_are_ticked_early_are_the_ones_to_decide(browser, site, script):
    with visit(browser, site) as page:
        page.goto("/kb/bulk/curate")
        page.get_by_role("link", name="painted by", exact=True).click()
        every, regatta = (
            page.locator("[data-tick-all]"),
            page.get_by_role("checkbox", name="Regatta day"),
        )
        expect(regatta).to_be_checked()
        with still_loading(page, page.url, script):
            every.uncheck()
            every.check()
            regatta.uncheck()

        expect(page.get_by_role("button", name="Accept 6")).to_be_visible(timeout=SOON)
        expect(regatta).not_to_be_checked()
        page.reload()
        expect(page.locator("[data-row]:checked")).to_have_count(6)
        expect(regatta).not_to_be_checked()


def test_an_early_enter_in_a_field_decides_nothing(browser, site):
    with visit(browser, site) as page:
        page.goto("/kb/bulk/curate")
        page.get_by_role("link", name="painted by", exact=True).click()
        page.wait_for_url("**/curate/*")
        address, posts = page.url, []
        page.on("dialog", lambda dialog: dialog.accept())
        page.on("request", lambda request: request.method == "POST" and posts.append(request.url))
        with still_loading(page, address):
            page.get_by_role("checkbox", name="Regatta day").press("Enter")
        page.wait_for_load_state("networkidle")
        assert (page.url, posts) == (address, [])


def test_a_part_that_has_just_arrived_answers_at_once(browser, site, plan):
    with visit(browser, site) as page:
        page.goto(f"{plan}?edit=new")
        page.evaluate("""() => new MutationObserver((_, observer) => {
            observer.disconnect();
            const field = document.getElementById("row-new");
            field.value = "repl";
            field.dispatchEvent(new Event("input", { bubbles: true }));
        }).observe(document.getElementById("row"), { childList: true })""")
        page.get_by_label("Action").select_option("replace")
        expect(page.locator("#row-new-options option")).to_have_count(1, timeout=SOON)
