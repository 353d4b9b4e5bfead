"""Curating in Chromium, against a real server and its worker."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.visits import answered, upgrade_through_the_pages, visit
from tests.servers import Installation
from tests.shared import DATA, needs_shared

DEMO = "curation/demo"
MUSEUM = "https://harbour.example/ontology#"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("site")) as installation:
        installation.serve("--demo")
        installation.python("""
from django.contrib.auth.models import User
from curation import demo
from kbstore.models import Membership
for name in ("bulk", "keys", "crowd"):
    kb = demo.load(name)
kb.votes_needed = 2
kb.save()
for name, role in (("first", "curator"), ("second", "curator"), ("third", "reviewer")):
    Membership.objects.create(kb=kb, role=role, user=User.objects.create_user(name, password="x"))
""")
        yield installation


def exported(site, name):
    return set(site.run("kb", "export", name).stdout.splitlines())


def press(page, key):
    answered(page, lambda: page.keyboard.press(key))


def test_the_whole_loop_from_sign_in_to_download(browser, site):
    with visit(browser, site) as page:
        page.get_by_role("link", name="New knowledge base").click()
        page.get_by_label("Short name").fill("loop")
        page.get_by_label("Ontology", exact=True).set_input_files(f"{DEMO}/museum-1.ttl")
        page.get_by_label("Data", exact=True).set_input_files(f"{DEMO}/collection.ttl")
        page.get_by_role("button", name="Create").click()
        page.get_by_role("link", name="Upload a new version").click()
        upgrade_through_the_pages(page, f"{DEMO}/museum-2.ttl")

        page.get_by_role("link", name="Start curating").click()
        page.get_by_role("link", name="Decide one by one").click()
        expect(page.get_by_role("heading", name="Fishing fleet at dawn")).to_be_visible()
        page.get_by_role("button", name="Accept Oil painting").click()
        expect(page.get_by_role("status")).to_contain_text("Accepted “Oil painting”")
        page.get_by_role("button", name="Reject painted by").click()
        expect(page.get_by_role("heading", name="Storm off the breakwater")).to_be_visible()

        page.get_by_role("link", name="Questions").click()
        page.once("dialog", lambda dialog: dialog.accept())
        page.get_by_role("button", name="Reject the remaining").click()
        expect(page.get_by_role("heading", name="Fully specific")).to_be_visible()
        expect(page.locator("#work-left")).to_have_text("0")
        page.get_by_role("link", name="Download the data").click()
        with page.expect_download() as download:
            page.get_by_role("button", name="Download", exact=True).click()
        assert download.value.path().read_text().count("OilPainting") == 1


@pytest.mark.slow
def test_bulk_decisions_on_the_demo(browser, site):
    before = exported(site, "bulk")
    with visit(browser, site) as page:
        page.goto("/kb/bulk/curate")
        page.get_by_role("link", name="painted by", exact=True).click()
        page.on("dialog", lambda dialog: dialog.accept())
        page.get_by_role("checkbox", name="Regatta day").uncheck()
        page.reload()
        expect(page.get_by_role("checkbox", name="Regatta day")).not_to_be_checked()

        rival = "subject\tpredicate\tobject\tdecision\nc:storm\tm:paintedBy\tc:marsh\treject"
        site.run("kb", "decide", "bulk", "-", stdin=rival)
        page.get_by_role("button", name="Accept 6").click()
        expect(page.get_by_role("status")).to_contain_text("would now decide 5, not 6")
        page.get_by_role("button", name="Accept 5").click()
        expect(page.get_by_role("status")).to_contain_text("Accepted “painted by” for 5 links")

        page.goto("/kb/bulk/curate/unrelated")
        page.get_by_role("row", name="pupil of").get_by_role("link", name="Search in it").click()
        page.get_by_role("checkbox", name="Ilona Varga").check()
        page.get_by_label("Find the other end").fill("edith")
        page.keyboard.press("Enter")
        expect(page.locator(".card .chip")).to_have_count(1)
        page.locator(".card .chip").click()
        page.get_by_role("button", name="Accept 1").click()
        expect(page.get_by_role("status")).to_contain_text("Accepted “pupil of” for 1 pair")
    gained = exported(site, "bulk") - before
    assert len(gained) == 6
    assert any(re.search("varga> .*pupilOf> .*marsh>", line) for line in gained)
    assert not any("regatta" in line or "storm" in line for line in gained)


@pytest.mark.slow
def test_the_queue_can_be_emptied_by_keyboard_alone(browser, site):
    before = exported(site, "keys")
    with visit(browser, site) as page:
        page.goto("/kb/keys/curate/focus")
        heading = page.get_by_role("heading", level=1)
        press(page, " ")
        expect(heading).to_have_text("Storm off the breakwater")
        page.reload()
        expect(heading).to_have_text("Storm off the breakwater")
        page.go_back()
        expect(heading).to_have_text("Fishing fleet at dawn")
        page.wait_for_load_state()

        press(page, "n")
        press(page, "Backspace")
        expect(heading).to_have_text("Fishing fleet at dawn")
        page.keyboard.press("2")
        expect(page.get_by_role("radio", name="Watercolour")).to_be_checked()
        press(page, "x")
        press(page, "a")
        for _ in range(25):
            if page.get_by_role("heading", name="Fully specific").is_visible():
                break
            press(page, "n")
        expect(page.locator("#work-left")).to_have_text("0")
    [gained] = exported(site, "keys") - before
    assert re.search("fishing_fleet> .*OilPainting>", gained)


@pytest.mark.slow
def test_two_browsers_in_crowd_mode(browser, site):
    before = exported(site, "crowd")
    with visit(browser, site, "first", "x") as first, visit(browser, site, "second", "x") as second:
        first.goto("/kb/crowd/curate/focus")
        second.goto("/kb/crowd/curate/focus")
        assert first.url != second.url
        second.goto(first.url)
        for page, button, outcome in (
            (first, "Accept Oil painting", "1 vote recorded"),
            (second, "Accept Oil painting", "Accepted “Oil painting”"),
            (second, "Reject painted by", "1 vote recorded"),
            (first, "Accept painted by", "1 vote recorded"),
        ):
            answered(page, page.get_by_role("button", name=button).click)
            expect(page.get_by_role("status")).to_contain_text(outcome)
    assert len(exported(site, "crowd") - before) == 1
    with visit(browser, site, "third", "x") as reviewer:
        reviewer.goto("/kb/crowd/review")
        expect(reviewer.get_by_role("row")).to_contain_text("first accepts second rejects")
        reviewer.get_by_role("button", name="Accept").click()
        expect(reviewer.get_by_role("heading", name="Nothing waits")).to_be_visible()
    assert len(exported(site, "crowd") - before) == 2


@needs_shared
@pytest.mark.slow
def test_amon_carter_in_a_few_actions(browser, site):
    old, new = DATA / "cidoc/cidoc-6.2.rdf", DATA / "cidoc/cidoc-7.1.3.rdf"
    with visit(browser, site) as page:
        page.goto("/new")
        page.get_by_label("Short name").fill("carter")
        page.get_by_label("Ontology", exact=True).set_input_files(old)
        page.get_by_label("Data", exact=True).set_input_files(DATA / "cidoc/amon-carter.ttl.gz")
        page.get_by_role("button", name="Create").click()
        page.get_by_role("link", name="Upload a new version").click()
        upgrade_through_the_pages(page, new, leave_data=True)
        assert site.run("kb", "possible", "carter", "--count").stdout == "13462\n"
        site.run("kb", "undo", "carter")
        site.run("kb", "upgrade", "carter", new, "--plan", "auto")
        before = exported(site, "carter")
        listed = [
            line.split("\t") for line in site.run("kb", "possible", "carter").stdout.splitlines()
        ]

        actions = []

        def click(role, name, index=0):
            actions.append(name)
            page.get_by_role(role, name=name).nth(index).click()

        page.goto("/kb/carter/curate")
        page.on("dialog", lambda dialog: actions.append("confirm") or dialog.accept())
        click("link", "Product Type", 1)
        actions.append("a facet, which loads after the rows")
        page.locator(".facets").get_by_role("link", name="female").first.click()
        click("button", "Accept 48")
        expect(page.get_by_role("status")).to_contain_text("for 48 instances")
        click("link", "Questions")
        click("link", "Linguistic Appellation")
        actions.append("its table")
        page.get_by_role("navigation", name="Options").get_by_role("link").click()
        expect(page.get_by_role("button", name="Accept 6,328")).to_be_visible()
        spared = [page.locator("tbody th a").nth(n).get_attribute("title") for n in range(3)]
        for row in (1, 2, 3):
            click("checkbox", None, row)
        click("button", "Accept 6,325")
        expect(page.get_by_role("status")).to_contain_text("for 6,325 instances")
        click("link", "Questions")
        click("button", "Reject the remaining 757")
        expect(page.get_by_role("heading", name="Fully specific")).to_be_visible()
    assert len(actions) <= 14

    female = {
        line.split()[0] for line in before if re.search(r"P2_has_type> \S+/sex/female>", line)
    }
    expected = {
        f"{s} {p} {o} ."
        for s, p, o, *_ in listed[1:]
        if (s in female if "E99" in o else s not in spared)
    }
    assert len(expected) == 48 + 6325
    assert exported(site, "carter") == before | expected
