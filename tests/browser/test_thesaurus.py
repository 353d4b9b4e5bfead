"""A thesaurus in Chromium, from the first upload to the download."""

import re

from playwright.sync_api import expect

from narrower.rdf.reading import read
from narrower.rdf.vocabulary import DCTERMS
from tests.browser.visits import visit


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


def test_a_subject_is_refined_in_the_demo(browser, installation, tmp_path):
    installation.serve("--demo")
    with visit(browser, installation) as page:
        before = downloaded(page, "demo", tmp_path)
        open_concept(page, "demo", "fog")
        page.get_by_role("link", name="It is possible for 2 more records").click()
        page.get_by_role("checkbox", name="Storm off the breakwater").uncheck()
        page.get_by_role("button", name="Accept 1").click()
        expect(page.get_by_role("status")).to_contain_text("Accepted “fog”")
        [added] = downloaded(page, "demo", tmp_path) - before
    lighthouse = "<https://harbour.example/collection/lighthouse>"
    assert added == (lighthouse, DCTERMS.subject, "<https://harbour.example/subject/fog>")
