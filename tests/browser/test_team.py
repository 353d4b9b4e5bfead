import pytest
from playwright.sync_api import expect

from tests.browser.visits import visit


@pytest.mark.slow
def test_an_invited_curator_makes_a_token_and_tries_it_in_the_api_docs(browser, installation):
    installation.start_server("--demo")
    with visit(browser, installation) as page:
        page.goto("/kb/demo/settings")
        page.get_by_label("Who it is for").fill("Nora")
        page.get_by_role("button", name="Make a link").click()
        link = page.get_by_label("Invitation link").input_value()
        page.reload()
        expect(page.get_by_role("button", name="Withdraw")).to_have_count(1)
        page.get_by_role("button", name="Sign out").click()

        page.goto(link)
        page.get_by_label("Username").fill("nora")
        for label in ("Password", "The same again"):
            page.get_by_label(label, exact=True).fill("tide tables")
        page.get_by_role("button", name="Create my account").click()
        page.get_by_role("link", name="nora").click()
        page.get_by_label("What it is for").fill("Trying it out")
        page.get_by_role("button", name="Make a token").click()
        token = page.get_by_label("Your new token").input_value()

        requested = []
        page.on("request", lambda request: requested.append(request.url))
        page.get_by_role("link", name="API reference").click()
        page.get_by_role("button", name="Authorize", exact=True).click()
        page.get_by_label("auth-bearer-value").fill(token)
        page.get_by_role("button", name="Apply credentials").click()
        page.get_by_role("button", name="Close", exact=True).last.click()
        page.get_by_text("List Knowledge Bases").click()
        page.get_by_role("button", name="Try it out").click()
        page.get_by_role("button", name="Execute").click()
        expect(page.locator(".live-responses-table")).to_contain_text("Harbour Museum")
        assert all(url.startswith((installation.url, "data:")) for url in requested)
