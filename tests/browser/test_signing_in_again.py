"""A session ends while tabs are open."""

import pytest
from playwright.sync_api import expect

from tests.browser.visits import visit
from tests.servers import Installation

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("site")) as installation:
        installation.start_server("--demo")
        yield installation


def sign_in_again(page, site):
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(site.password)
    page.get_by_role("button", name="Sign in").click()


def test_each_tab_returns_to_its_page_after_a_background_request(browser, site):
    with visit(browser, site) as first:
        second = first.context.new_page()
        tabs = {first: "/kb/demo/instances?q=storm", second: "/kb/demo/history"}
        for tab, address in tabs.items():
            tab.goto(address)
        first.context.clear_cookies(name="sessionid")
        for tab in tabs:  # The count of work left is asked for every few seconds.
            expect(tab.get_by_role("heading", name="Sign in")).to_be_visible()
        for tab, address in tabs.items():
            sign_in_again(tab, site)
            expect(tab).to_have_url(site.url + address, timeout=20_000)
            expect(tab.get_by_role("button", name="Sign out")).to_be_visible()


@pytest.mark.parametrize(
    ("address", "button"), [("/kb/demo/curate/focus", "Reject"), ("/account", "Sign out")]
)
def test_a_click_returns_to_its_page_and_changes_nothing(browser, site, address, button):
    with visit(browser, site) as page:
        page.goto(address)
        before = page.url
        page.context.clear_cookies(name="sessionid")
        page.get_by_role("button", name=button).first.click()
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
        warned = "nothing was changed" in page.locator("#notices").inner_text()
        sign_in_again(page, site)
        expect(page).to_have_url(before, timeout=20_000)
        assert warned == (button != "Sign out")
    assert site.run("kb", "possible", "demo", "--count").stdout == "76\n"
