"""Pages on a telephone, and what they keep and drop when a request fails."""

import pytest
from playwright.sync_api import expect

from tests.browser.visits import visit
from tests.servers import Installation

pytestmark = pytest.mark.slow

DEMO = "curation/demo"
PAGES = (
    *("curate", "curate/unrelated", "curate/instances", "curate/focus", "review", "instances"),
    *("ontology", "ontology/upgrade/changes", "ontology/upgrade/plan", "ontology/upgrade/preview"),
    "history/query?about=Painting&q=//*",
    *("data", "history", "history/2", "progress", "settings", "settings/general", "settings/rules"),
    "report",
)
# Cells that lie beyond the window's edge, or whose words are squeezed into a thin column.
UNREADABLE = """() => [...document.querySelectorAll("main tbody :is(th, td)")].filter((cell) => {
    const { right, width, height } = cell.getBoundingClientRect();
    return right > innerWidth || (width < 90 && height > 90 && cell.innerText.length > 20);
}).map((cell) => cell.innerText)"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("site")) as installation:
        installation.serve("--demo")
        installation.python("""
from django.contrib.auth.models import User
from kbstore.models import KnowledgeBase, Membership
user = User.objects.create_user("someone.with.a.long.name", "someone@a-long-address.example")
Membership.objects.create(kb=KnowledgeBase.objects.get(), role="curator", user=user)
""")
        yield installation


def test_every_page_can_be_read_at_390_pixels(browser, site):
    with visit(browser, site, viewport={"width": 390, "height": 800}) as page:
        page.goto("/kb/demo/ontology")
        page.get_by_label("New version").set_input_files(f"{DEMO}/museum-3.ttl")
        page.get_by_role("button", name="Upload and review").click()
        expect(page.get_by_role("link", name="Continue to the plan")).to_be_visible()
        page.goto("/kb/demo/curate")
        question = page.locator("main a[href*='/curate/question?']").first.get_attribute("href")
        others = ("/", "/users", "/account", "/kb/demo/", question)
        for path in (*others, *(f"/kb/demo/{each}" for each in PAGES)):
            assert page.goto(path).ok, path
            assert page.evaluate("document.documentElement.scrollWidth") <= 390, path
            assert page.evaluate(UNREADABLE) == [], path
            if path.startswith("/kb/"):
                expect(page.locator(".tabs [aria-current]")).to_be_in_viewport(ratio=0.95)


def test_the_notice_that_the_server_is_away_goes_when_it_answers(browser, site):
    with visit(browser, site) as page:
        page.goto("/kb/demo/curate/focus")
        notices, name = page.locator("#notices"), page.locator("h1").inner_text()
        for key, afterwards in ((" ", ""), ("x", "The server answers again")):
            page.context.set_offline(True)
            page.keyboard.press(key)
            expect(notices).to_contain_text("could not be reached")
            page.context.set_offline(False)
            page.evaluate("htmx.trigger(document.body, 'decided')")
            expect(notices).not_to_contain_text("could not be reached")
            expect(notices).to_contain_text(afterwards)
        expect(page.locator("h1")).to_have_text(name)


def test_a_refused_creation_keeps_the_chosen_files(browser, site):
    with visit(browser, site) as page:
        page.goto("/new")
        page.get_by_label("Short name").fill("demo")
        page.get_by_label("Ontology", exact=True).set_input_files(f"{DEMO}/museum-1.ttl")
        page.get_by_label("Data", exact=True).set_input_files(f"{DEMO}/collection.ttl")
        page.get_by_role("button", name="Create").click()
        expect(page.locator(".errorlist")).to_be_visible()
        page.get_by_label("Short name").fill("second")
        page.get_by_role("button", name="Create").click()
        expect(page.get_by_role("link", name="Upload a new version")).to_be_visible()
        assert "/kb/second/" in page.url


def test_a_finished_job_leads_on_once_though_the_next_page_is_slow(browser, site):
    with visit(browser, site) as page:
        held = []
        page.route("**/kb/slow/", lambda route: held.append(route))
        page.goto("/new")
        page.get_by_label("Short name").fill("slow")
        page.get_by_label("Ontology", exact=True).set_input_files(f"{DEMO}/museum-1.ttl")
        page.get_by_label("Data", exact=True).set_input_files(f"{DEMO}/collection.ttl")
        with page.expect_request("**/kb/slow/"):
            page.get_by_role("button", name="Create").click()
        page.wait_for_timeout(2000)
        assert len(held) == 1
        held[0].continue_()
        expect(page.get_by_role("link", name="Upload a new version")).to_be_visible()
