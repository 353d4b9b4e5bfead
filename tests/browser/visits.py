"""A person at a browser."""

import re
from contextlib import contextmanager

from playwright.sync_api import expect

from narrower.rdf.reading import read
from narrower.rdf.vocabulary import DCTERMS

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


def at_rest(page):
    expect(page.locator(".htmx-request")).to_have_count(0)


def answered(page, act):
    """Do something that asks the server, and wait until its answer is on the page."""
    before = page.locator("#work").element_handle()
    act()
    before.wait_for_element_state("hidden")
    at_rest(page)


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


def downloaded(page, name, folder):
    page.goto(f"/kb/{name}/data")
    page.locator("select[name=format]").first.select_option("nt")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download", exact=True).click()
    download.value.save_as(folder / "download.nt")
    return read(folder / "download.nt").triples()


def open_concept(page, name, label):
    page.goto(f"/kb/{name}/ontology?of=concepts")
    page.get_by_role("searchbox").fill(label)
    expect(page).to_have_url(re.compile("q="))
    page.get_by_role("link", name=label, exact=True).first.click()
    expect(page.get_by_role("heading", level=1)).to_contain_text(label)


def refine_a_subject_of_the_demo(page, folder):
    """Accepts one narrower subject, and finds it in the download."""
    before = downloaded(page, "demo", folder)
    open_concept(page, "demo", "fog")
    page.get_by_role("link", name="It is possible for 2 more instances").click()
    page.get_by_role("checkbox", name="Storm off the breakwater").uncheck()
    page.get_by_role("button", name="Accept 1").click()
    expect(page.get_by_role("status")).to_contain_text("Accepted “fog”")
    [added] = downloaded(page, "demo", folder) - before
    lighthouse = "<https://harbour.example/collection/lighthouse>"
    assert added == (lighthouse, DCTERMS.subject, "<https://harbour.example/subject/fog>")
