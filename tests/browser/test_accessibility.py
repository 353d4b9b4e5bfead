"""Every page, by following links: axe finds nothing serious, and it fits a tablet."""

import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import Resolver404, resolve
from playwright.sync_api import expect

from tests.browser.visits import visit
from tests.servers import ROOT, Installation

pytestmark = pytest.mark.slow

DEMO = ROOT / "curation/demo"
LINKS = "links => links.filter(a => a.origin == origin).map(a => a.pathname + a.search)"
# The crawl fails if no link leads to one of these any more.
PAGES = """home create account users overview progress report report-of-version
    curate likely question group recipes focus open-instances unrelated review misfits
    instances instance correct history changeset changeset-ontology changeset-affected rollback
    history-state history-query history-patch ontology term opening version definitions retired
    upgrade-changes upgrade-hierarchy upgrade-plan upgrade-preview data
    settings settings-general settings-values settings-retirement settings-store rules
    settings-dependents history-query"""
# Here the value of a parameter, and not only its name, makes another page.
CHOICES = ("of", "kind", "reach")
TEAMWORK = """
from kbstore.models import KnowledgeBase
from narrower.rdf.vocabulary import RDF
from tests import stores
kb = KnowledgeBase.objects.get()
stores.decide(kb, "accept", (stores.item("storm"), RDF.type, stores.museum("OilPainting")))
for name, accepts in (("ann", True), ("bob", False)):
    stores.vote(kb, name, (stores.item("regatta"), RDF.type, stores.museum("Watercolour")), accepts)
"""
# It retires a class that is in use, and leaves the statements with a property out of place.
CHANGES = """
m:Model owl:deprecated true .
m:madeOf rdfs:range m:Place .
m:Place owl:disjointWith m:Material .
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The demo with a decision, a dispute, a retired term and statements that no longer fit."""
    folder = tmp_path_factory.mktemp("site")
    with Installation(folder) as installation:
        installation.serve("--demo")
        (version := folder / "museum.ttl").write_text((DEMO / "museum-2.ttl").read_text() + CHANGES)
        installation.run("kb", "upgrade", "demo", version, "--keep-others")
        installation.python(TEAMWORK)
        yield installation


def kind_of(address):
    """The same for addresses that differ only in which instance, term or page they name."""
    parts = urlsplit(address)
    names = {f"{k}={v}" if k in CHOICES else k for k, v in parse_qsl(parts.query)}
    return re.sub(r"\d+", "N", f"{parts.path}?{'&'.join(sorted(names))}")


def route_of(address):
    try:
        return resolve(urlsplit(address).path).url_name
    except Resolver404:
        return None


def faults_of(page, axe):
    for violation in axe.run(page).response["violations"]:
        if violation["impact"] in ("serious", "critical"):
            yield violation["id"], violation["nodes"][0]["html"]
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        yield "wider than a tablet"


def test_every_page_is_accessible_in_light_and_dark_and_fits_a_tablet(browser, site):
    with visit(browser, site, viewport={"width": 800, "height": 1100}) as page:
        page.goto("/kb/demo/ontology")
        page.get_by_label("New version").set_input_files(DEMO / "museum-3.ttl")
        page.get_by_role("button", name="Upload and review").click()
        page.wait_for_url("**/upgrade/changes*")
        axe, seen, routes, faults = Axe(), set(), set(), []
        waiting = ["/", "/kb/demo/", "/nowhere"]
        while waiting:
            address = waiting.pop(0)
            if kind_of(address) in seen or address.startswith("/api"):
                continue
            seen.add(kind_of(address))
            if "text/html" not in page.request.get(address).headers["content-type"]:
                continue
            # Parts of a page arrive after it, and are checked with it.
            response = page.goto(address, wait_until="networkidle")
            expect(page.locator(".htmx-request")).to_have_count(0)
            assert response.status == (404 if address == "/nowhere" else 200), address
            routes.add(route_of(address))
            page.evaluate(
                "document.querySelectorAll('details:not([hx-get])').forEach(d => d.open = true)"
            )
            for scheme in ("light", "dark"):
                page.emulate_media(color_scheme=scheme)
                faults += [(address, scheme, fault) for fault in faults_of(page, axe)]
            waiting += page.locator("a[href]").evaluate_all(LINKS)
    assert not faults, "\n".join(map(str, faults))
    assert not set(PAGES.split()) - routes
