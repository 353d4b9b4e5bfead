"""A thesaurus in Chromium, from the first upload to the download."""

import pytest
from playwright.sync_api import expect

from narrower.rdf.reading import read
from narrower.rdf.vocabulary import DCTERMS
from tests.browser.visits import (
    downloaded,
    open_concept,
    refine_a_subject_of_the_demo,
    upgrade_through_the_pages,
    visit,
)
from tests.shared import SHARED, needs_shared

TATE = SHARED / "trials/tate"
BRIDGES = "<http://example.org/tate/subject/15>"
NARROWER = {
    "viaduct": "<http://example.org/tate/subject/3771>",
    "aqueduct": "<http://example.org/tate/subject/6301>",
}


@pytest.mark.slow
def test_a_subject_is_refined_in_the_demo(browser, installation, tmp_path):
    installation.serve("--demo")
    with visit(browser, installation) as page:
        refine_a_subject_of_the_demo(page, tmp_path)


@needs_shared
@pytest.mark.slow
def test_tate_gains_a_finer_thesaurus_and_some_subjects_are_refined(
    browser, installation, tmp_path
):
    installation.serve()
    with visit(browser, installation) as page:
        page.on("dialog", lambda dialog: dialog.accept())
        page.set_default_timeout(300_000)
        page.goto("/new")
        page.get_by_label("Short name").fill("tate")
        page.get_by_label("Ontology", exact=True).set_input_files(TATE / "subjects-1.ttl")
        page.get_by_label("Data", exact=True).set_input_files(TATE / "artworks.ttl.gz")
        page.get_by_role("button", name="Create").click()
        page.get_by_role("link", name="Upload a new version").click()
        upgrade_through_the_pages(page, TATE / "subjects-2.ttl", seconds=300)
        expect(page.get_by_role("main")).to_contain_text("The values of “subject” (66,969)")
        page.get_by_role("link", name="Settings for values").click()
        expect(page.get_by_role("main")).to_contain_text("8,438,341 refinements left")

        open_concept(page, "tate", "bridges and viaducts")
        page.get_by_role("link", name="207 instances could have a narrower one").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("bridges and viaducts")
        for label in NARROWER:
            open_concept(page, "tate", label)
            page.get_by_role("link", name="It is possible for 207 more instances").click()
            page.get_by_label("Name has").fill(label)
            page.get_by_role("button", name="Search", exact=True).click()
            page.get_by_role("button", name="Accept 2", exact=True).click()
            expect(page.get_by_role("status")).to_contain_text(f"Accepted “{label}”")
        after = downloaded(page, "tate", tmp_path)

    before = read(TATE / "artworks.ttl.gz").triples()
    expected = {
        (artwork, DCTERMS.subject, concept)
        for artwork, predicate, title in before
        if predicate == DCTERMS.title and (artwork, DCTERMS.subject, BRIDGES) in before
        for label, concept in NARROWER.items()
        if label in title.lower()
    }
    assert len(expected) == 4
    assert after == before | expected
