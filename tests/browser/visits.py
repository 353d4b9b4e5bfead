"""A person at a browser."""

from contextlib import contextmanager

from playwright.sync_api import expect

expect.set_options(timeout=60_000)


@contextmanager
def visit(browser, installation, username="admin", password=None, **options):
    """A signed-in page. Script errors and breaches of the content security policy fail the test."""
    options.setdefault("viewport", {"width": 1280, "height": 900})
    with browser.new_context(base_url=installation.url, **options) as context:
        context.set_default_timeout(60_000)
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda m: "Content Security Policy" in m.text and errors.append(m.text))
        page.goto("/sign-in")
        page.get_by_label("Username").fill(username)
        page.get_by_label("Password").fill(password or installation.password)
        page.get_by_role("button", name="Sign in").click()
        expect(page.get_by_role("heading", name="Knowledge bases")).to_be_visible()
        yield page
        assert not errors, errors


def upgrade_through_the_pages(page, version, leave_data=False, seconds=60):
    """From the Ontology tab to the overview, with the proposed plan or with none."""
    page.get_by_label("New version").set_input_files(version)
    page.get_by_role("button", name="Upload and review").click()
    page.get_by_role("link", name="Continue to the plan").click()
    if leave_data:
        empty = page.get_by_role("button", name="Leave the data as it is")
        empty.click()
        expect(empty).to_have_count(0)
    page.get_by_role("button", name="Continue to the preview").click()
    page.get_by_role("button", name="Apply").click()
    expect(page.locator("#notices")).to_contain_text("Upgraded to", timeout=seconds * 1000)
