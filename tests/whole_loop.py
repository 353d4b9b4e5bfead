"""One short pass through the whole product on a running site: upload, curate, download."""

import re
from html import unescape
from http.cookiejar import CookieJar
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from curation.demo import COLLECTION, CURRENT_VERSION, FIRST_VERSION, NEXT_VERSION
from tests.remote import Remote

KB = "/api/kbs/museum"
TABS = ("", "curate", "curate/focus", "instances", "ontology", "data", "history", "settings")


def admin_of(site):
    """A script with a site admin's token."""
    code = (
        "from kbstore.queries.team import site_admins; from kbstore.services.team import tokens\n"
        "print(tokens.issue(site_admins().first(), 'loop'))"
    )
    return Remote(site.url, site.python(code).strip())


def go_through_the_loop(site):
    admin = admin_of(site)
    admin.result(admin.upload("/api/kbs", name="museum", schema=FIRST_VERSION, data=COLLECTION))
    admin.result(admin.upload(f"{KB}/versions", schema=CURRENT_VERSION, plan="auto"))
    listing = admin.get(f"{KB}/possible?top=1")
    assert listing["count"] > 0

    chosen = listing["items"][0]
    status, _ = admin.post(f"{KB}/decisions", {"decisions": [{**chosen, "decision": "accept"}]})
    assert status == 200
    accepted = "{subject} {predicate} {object} .".format(**chosen).encode()
    assert accepted in admin.request("GET", f"{KB}/export").body
    assert admin.post(f"{KB}/undo", {})[0] == 200
    assert accepted not in admin.request("GET", f"{KB}/export").body

    open_the_pages(site)

    worksheet, archive = site.folder / "worksheet.xlsx", site.folder / "museum.zip"
    site.run("kb", "worksheet", "museum", worksheet)
    site.run("kb", "decide", "museum", worksheet)
    site.run("kb", "upgrade", "museum", NEXT_VERSION, "--plan", "auto")
    site.run("kb", "dump", "museum", archive)
    site.run("kb", "restore", "copy", archive)
    assert admin.get("/api/kbs/copy")["version"] == 3
    assert "Traceback" not in site.logs(), site.logs()


def open_the_pages(site):
    """Sign in, and fetch each tab with the scripts and styles that it names."""
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))

    def fetch(path, form=None):
        with browser.open(site.url + path, form and urlencode(form).encode()) as response:
            return response.read().decode()

    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', fetch("/sign-in"))[1]
    form = {"username": "admin", "password": site.password, "csrfmiddlewaretoken": token}
    pages = [fetch("/sign-in", form), *(fetch(f"/kb/museum/{tab}") for tab in TABS)]
    assert all("Sign out" in page for page in pages)
    assert '"paths"' in fetch("/api/openapi.json")
    assets = set(re.findall(r'"(/static/[^"]+)"', "".join([*pages, fetch("/api/docs")])))
    assert any("htmx" in asset for asset in assets)
    for asset in assets:
        assert fetch(unescape(asset))
