"""Pictures in Chromium, from a server on this machine."""

from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from playwright.sync_api import expect

from tests.browser.visits import visit

pytestmark = pytest.mark.slow

SVG = b'<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30"><circle r="30"/></svg>'
PREFIXES = "@prefix : <http://x.example/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> ."


@pytest.fixture
def hosts():
    """Two servers of pictures, each with the requests that it has had."""

    class Pictures(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.requests.append((self.path, self.headers["Referer"]))
            if "gone" in self.path:
                return self.send_error(404)
            self.send_response(200)
            self.send_header("Content-Type", "image/svg+xml")
            self.end_headers()
            return self.wfile.write(SVG)

    servers = [ThreadingHTTPServer(("127.0.0.1", 0), Pictures) for _ in range(2)]
    for server in servers:
        server.requests, server.host = [], f"127.0.0.1:{server.server_port}"
        Thread(target=server.serve_forever, daemon=True).start()
    yield servers
    for server in servers:
        server.shutdown()
        server.server_close()


def test_pictures_come_from_an_allowed_host_and_from_no_other(browser, installation, hosts):
    ours, other = hosts
    files = {
        "old": ":Print a rdfs:Class .",
        "new": ":Etching rdfs:subClassOf :Print .",
        "data": f"""
            :quay a :Print ; :image <http://{ours.host}/quay.svg> .
            :dock a :Print ; :image <http://{ours.host}/gone.svg> .
            :pier a :Print ; :image <http://{other.host}/pier.svg> .""",
    }
    old, new, data = (installation.folder / f"{name}.ttl" for name in files)
    for path, text in zip((old, new, data), files.values(), strict=True):
        path.write_text(PREFIXES + text)
    installation.serve()
    installation.run("kb", "create", "prints", "--schema", old, "--data", data)
    installation.run("kb", "upgrade", "prints", new)
    etching, quay = installation.python("""
from kbstore.models import TermRow
for name in ("Etching", "quay"):
    print(TermRow.objects.get(text=f"<http://x.example/{name}>").id % 2**32)
""").split()

    with visit(browser, installation) as page:
        page.goto(f"/kb/prints/curate/focus?at={quay}")
        expect(page.get_by_text(f"Pictures from {ours.host} are not shown")).to_be_visible()
        assert ours.requests == []
        page.get_by_role("link", name="allow them").click()
        page.get_by_label("Show pictures from these hosts").fill(ours.host)
        page.get_by_role("button", name="Save").click()
        expect(page.locator("#notices")).to_contain_text("Saved")

        page.goto(f"/kb/prints/curate/group?class={etching}")
        expect(page.get_by_alt_text("Picture of quay")).to_have_js_property("naturalWidth", 40)
        missing = page.get_by_role("row", name="dock").get_by_text("No picture came")
        expect(missing).to_be_visible()
        expect(page.get_by_alt_text("Picture of pier")).to_have_count(0)

        page.goto(f"/kb/prints/curate/focus?at={quay}")
        expect(page.get_by_alt_text("Picture 1 of")).to_have_js_property("naturalWidth", 40)

        # The browser itself refuses the other host, whatever a page may come to hold.
        second = page.context.new_page()
        second.goto(page.url)
        refused = second.evaluate(
            """(src) => new Promise((resolve) => {
                addEventListener("securitypolicyviolation", (event) => resolve(event.blockedURI));
                Object.assign(new Image(), { src, onload: () => resolve("loaded") });
            })""",
            f"http://{other.host}/pier.svg",
        )
        assert other.host in refused

    assert other.requests == []
    assert set(ours.requests) == {("/quay.svg", None), ("/gone.svg", None)}
