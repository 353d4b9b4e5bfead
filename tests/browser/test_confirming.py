"""Clicks, keys and tabs in Chromium: each does what the curator meant, and does it once."""

import json
from itertools import count

import pytest
from playwright.sync_api import expect

from tests.browser.visits import answered, at_rest, visit
from tests.servers import Installation

pytestmark = pytest.mark.slow

_DEMOS = 13
_unused = count()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("site")) as installation:
        installation.serve("--demo")
        installation.python(
            f"from curation import demo\nfor n in range({_DEMOS}): demo.load(f'd{{n}}')"
        )
        yield installation


@pytest.fixture
def kb():
    return f"d{next(_unused)}"


@pytest.fixture
def page(browser, site, kb):
    with visit(browser, site) as opened:
        opened.context.set_default_timeout(20_000)
        opened.goto(f"/kb/{kb}/curate")
        yield opened


@pytest.fixture
def log(site, kb):
    """The summaries of the changesets since the demo was made, oldest first."""

    def summaries():
        changesets = json.loads(site.run("kb", "log", kb, "--json").stdout)
        return [changeset["summary"] for changeset in changesets[::-1][2:]]

    return summaries


def middle(button):
    box = button.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def open_table(page, name):
    page.get_by_role("link", name=name, exact=True).click()
    page.wait_for_load_state()
    at_rest(page)


def open_focus(page):
    page.get_by_role("link", name="Decide one by one").click()
    page.wait_for_load_state()


def open_rejection(page, title):
    """The button that rejects all options of a question."""
    card = page.get_by_role("article").filter(has_text=title)
    card.get_by_role("button", name="None of these").click()
    at_rest(page)
    return card.get_by_role("button", name="Reject")


def test_a_second_click_does_not_land_on_the_next_button(page, log):
    # With a notice on the page already, the next Reject comes to lie just where this one was.
    open_table(page, "Oil painting")
    page.get_by_role("checkbox", name="All that match").uncheck()
    page.get_by_role("checkbox", name="Net menders").check()
    answered(page, page.get_by_role("button", name="Reject 1").click)
    page.get_by_role("checkbox", name="Regatta day").check()
    page.evaluate("scrollTo(0, 0)")
    page.mouse.move(0, 0)
    # The page's clock stands still, so the clicks are 450 ms apart however slow the server is.
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    place, before = (
        middle(page.get_by_role("button", name="Reject 1")),
        page.locator("#work").element_handle(),
    )
    page.mouse.click(*place)
    before.wait_for_element_state("hidden")
    page.clock.run_for(450)
    page.get_by_role("checkbox", name="Storm").dispatch_event("click")
    beneath = page.evaluate(
        "([x, y]) => document.elementFromPoint(x, y).closest('button').textContent", list(place)
    )
    assert beneath == "Reject 1"
    page.mouse.click(*place)
    page.clock.resume()
    at_rest(page)
    assert len(log()) == 2


def test_a_click_while_the_answer_is_swapped_in_sends_nothing(page, log):
    address, reject = page.url, open_rejection(page, "Painting: which")
    page.on("dialog", lambda dialog: dialog.accept())
    page.evaluate("""document.addEventListener("htmx:afterSwap", ({ detail }) => {
        if (detail.target.id === "work") document.querySelector("[value=reject-remaining]").click();
    }, { once: true })""")
    reject.click()
    page.wait_for_timeout(1500)
    at_rest(page)
    assert (page.url, len(log())) == (address, 1)


def test_a_table_with_rows_that_lack_evidence_asks_before_all_are_accepted(page, log):
    open_table(page, "Watercolour")
    asked = []
    page.once("dialog", lambda dialog: asked.append(dialog.message) or dialog.dismiss())
    page.get_by_role("button", name="Accept 7").click()
    at_rest(page)
    assert (asked, log()) == (["No evidence speaks for some of these. Accept all 7 anyway?"], [])


def test_the_notice_does_not_cover_the_tables_buttons(page):
    page.set_viewport_size({"width": 1280, "height": 400})
    open_table(page, "Oil painting")
    page.get_by_role("checkbox", name="All that match").uncheck()
    page.get_by_role("checkbox", name="Net menders").check()
    answered(page, page.get_by_role("button", name="Accept 1").click)
    page.locator("tbody tr").last.evaluate("row => row.scrollIntoView({block: 'end'})")
    notice, buttons = (page.locator(name).bounding_box() for name in (".outcome", ".verdicts"))
    assert notice["y"] == 0
    assert buttons["y"] >= notice["height"] - 1


def test_rows_that_were_left_out_stay_unticked(page):
    open_table(page, "Oil painting")
    page.get_by_role("checkbox", name="All that match").uncheck()
    page.get_by_role("checkbox", name="Net menders").check()
    answered(page, page.get_by_role("button", name="Accept 1").click)
    assert page.locator("[data-row]:checked").count() == 0
    page.reload()
    assert page.locator("[data-row]:checked").count() == 0
    expect(page.get_by_role("button", name="Accept 0")).to_be_disabled()


def test_undo_takes_back_what_its_own_tab_did(page, kb, log):
    answered(page, open_rejection(page, "Painting: which").click)
    other = page.context.new_page()
    other.goto(f"/kb/{kb}/curate")
    open_table(other, "Woodcut")
    other.once("dialog", lambda dialog: dialog.accept())
    answered(other, other.get_by_role("button", name="Accept 4").click)
    answered(page, page.get_by_role("button", name="Undo").click)
    assert log()[-1].startswith("Undid changeset 3: Rejected")


def test_space_skips_after_undo_was_clicked(page, log):
    open_focus(page)
    for _ in range(2):
        answered(page, lambda: page.keyboard.press("x"))
    answered(page, page.get_by_role("button", name="Undo").click)
    answered(page, lambda: page.keyboard.press(" "))
    assert len(log()) == 3
    expect(page.get_by_role("heading", level=1)).to_have_text("Storm off the breakwater")


def test_the_choice_outlives_a_comment(page, log):
    open_focus(page)
    page.keyboard.press("2")
    page.keyboard.press("c")
    page.keyboard.type("Thin washes")
    answered(page, lambda: page.keyboard.press("Enter"))
    answered(page, lambda: page.keyboard.press("a"))
    assert log() == ["Accepted “Watercolour” for Fishing fleet at dawn"]


@pytest.mark.parametrize("key", ["a", " "])
def test_a_typed_comment_outlives_an_answer_or_a_skip(page, key):
    open_focus(page)
    address = page.url
    page.keyboard.press("c")
    page.keyboard.type("Thin washes")
    page.keyboard.press("Escape")
    answered(page, lambda: page.keyboard.press(key))
    page.goto(address)
    assert "Thin washes" in page.locator("#panel").inner_text()


def test_ticks_under_several_searches_all_count(page, log):
    open_table(page, "Oil painting")
    page.get_by_role("checkbox", name="All that match").uncheck()
    for name in ("Storm", "Regatta", "menders"):
        page.get_by_label("Name has").fill(name)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        page.get_by_role("checkbox", name=name).check()
    answered(page, page.get_by_role("button", name="Accept").first.click)
    assert log() == ["Accepted “Oil painting” for 3 instances"]


def test_an_unrelated_term_opens_with_none_ticked(page, kb):
    page.goto(f"/kb/{kb}/curate/unrelated")
    page.get_by_role("row", name="Highlight").get_by_role("link", name="Search in it").click()
    expect(page.locator("[data-row]")).to_have_count(25)
    assert page.locator("[data-row]:checked").count() == 0


def test_a_refused_table_keeps_its_ticks_and_typing(page, site, kb):
    open_table(page, "Oil painting")
    page.get_by_role("checkbox", name="Regatta day").uncheck()
    page.get_by_label("Why").fill("By the catalogue")
    page.on("dialog", lambda dialog: dialog.accept())
    rival = "subject\tpredicate\tobject\tdecision\nc:storm\trdf:type\tm:OilPainting\treject"
    site.run("kb", "decide", kb, "-", stdin=rival)
    answered(page, page.get_by_role("button", name="Accept 6").click)
    assert "“Storm off the breakwater” has left it" in page.get_by_role("status").inner_text()
    assert page.get_by_label("Why").input_value() == "By the catalogue"
    assert not page.get_by_role("checkbox", name="Regatta day").is_checked()
