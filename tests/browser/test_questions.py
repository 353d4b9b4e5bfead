"""A question in Chromium, from its card to the download, with scores from the real worker."""

import pytest
from playwright.sync_api import expect

from tests.browser.visits import answered, visit
from tests.curation.views.curate import gallery
from tests.turtle import PREFIXES

_HEAD = "".join(f"@prefix {prefix}: <{base}> .\n" for prefix, base in PREFIXES.items())


def click(page, button):
    page.mouse.move(0, 0)
    answered(page, button.click)


@pytest.mark.slow
def test_a_question_from_its_card_to_the_download(browser, installation, tmp_path):
    for name, text in (("1", gallery.FIRST), ("2", gallery.SECOND), ("data", gallery.DATA)):
        (tmp_path / f"{name}.ttl").write_text(_HEAD + text)
    installation.serve()
    installation.run(
        "kb", "create", "g", "--schema", tmp_path / "1.ttl", "--data", tmp_path / "data.ttl"
    )
    before = set(installation.run("kb", "export", "g").stdout.splitlines())
    installation.run("kb", "upgrade", "g", tmp_path / "2.ttl")
    advice = tmp_path / "advice.tsv"
    advice.write_text(
        "subject\tpredicate\tobject\tscore\n"
        + "".join("\t".join((*triple, "0.95\n")) for triple in gallery.ADVISED)
    )
    installation.run("kb", "advise", "g", advice, "--name", "classifier")
    with visit(browser, installation) as page:
        page.goto("/kb/g/curate")
        expect(page.locator("#work-left")).to_contain_text("likely")
        page.reload()
        card = page.get_by_role("article").first
        expect(card.get_by_role("heading")).to_have_text("Photograph: which kind?")
        expect(card.get_by_role("listitem").filter(has_text="8 likely")).to_contain_text(
            "Albumen print"
        )
        card.get_by_role("link", name="Answer").click()

        albumen = page.locator("section").filter(has_text="look like Albumen print")
        albumen.get_by_role("button", name="Show them").click()
        expect(albumen.get_by_role("row")).to_have_count(8)
        albumen.get_by_role("checkbox", name="Hazel").uncheck()
        assert albumen.locator("[data-tick-group]").evaluate("box => box.indeterminate")
        page.locator("section").filter(has_text="2 look like").locator(
            "[data-tick-group]"
        ).uncheck()
        expect(page.get_by_role("button", name="Accept 7 ticked")).to_be_visible()

        other = page.get_by_role("button", name="Another option for Hazel")
        for rows in (1, 0, 1):
            other.click()
            expect(page.locator(".row-options")).to_have_count(rows)
        click(page, page.get_by_role("button", name="Accept Tintype"))
        click(page, page.get_by_role("button", name="Accept 7 ticked"))
        expect(page.get_by_role("status")).to_contain_text(
            "Accepted “Albumen print” for 7 instances"
        )

        page.get_by_role("button", name="None of these for the rest").click()
        expect(page.locator(".sweep")).to_contain_text("for 5 instances")
        click(page, page.locator(".sweep").get_by_role("button", name="Reject"))
        expect(page.get_by_role("heading", name="This question is settled")).to_be_visible()

        page.get_by_role("link", name="Back to the questions").click()
        page.get_by_role("button", name="Reject all").click()
        click(page, page.locator(".sweep").get_by_role("button", name="Reject"))
        expect(page.get_by_role("status")).to_contain_text("Rejected the long shots")
        page.once("dialog", lambda dialog: dialog.accept())
        click(page, page.get_by_role("button", name="Reject the remaining"))
        page.get_by_role("link", name="Download the data").click()
        page.locator("select[name=format]").first.select_option("nt")
        with page.expect_download() as download:
            page.get_by_role("button", name="Download", exact=True).click()
        after = set(download.value.path().read_text().splitlines())
    expected = gallery.typed("Albumen", gallery.ALBUMEN[:7]) | gallery.typed("Tintype", ["Hazel"])
    assert after == before | {f"{' '.join(triple)} ." for triple in expected}
