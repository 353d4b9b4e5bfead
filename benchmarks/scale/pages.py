"""Curators at a real server on this machine."""

import re
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from html import unescape
from http.client import HTTPConnection
from random import Random
from urllib.parse import urlencode, urlsplit

from benchmarks.scale.commands import KB
from benchmarks.scale.measuring import Run, Store, report

PAUSE = 2
_WARM_UP_TURNS = 5
_CSRF = "c" * 32
_CURATE = f"/kb/{KB}/curate"
_ADDRESS = re.compile(r'id="panel" hx-post="([^"]*)"')
_SHOWN = re.compile(r'name="shown" value="([^"]*)"')
_HIDDEN = re.compile(r'type="hidden" name="([^"]*)" value="([^"]*)"')
_CHOSEN = re.compile(r'name="chosen" value="([^"]*)"[^>]* checked')

Times = dict[str, list[float]]


class Browser:
    def __init__(self, url: str, session: str) -> None:
        self._connection = HTTPConnection(urlsplit(url).netloc, timeout=120)
        self.times: Times = defaultdict(list)
        self._headers = {
            "Cookie": f"sessionid={session}; csrftoken={_CSRF}",
            "X-CSRFToken": _CSRF,
            "Content-Type": "application/x-www-form-urlencoded",
        }

    def visit(self, what: str, address: str, form: dict[str, object] | None = None) -> str:
        headers = self._headers | ({"HX-Request": "true"} if form or what == "Focus" else {})
        start = time.perf_counter()
        self._connection.request(
            "POST" if form else "GET", address, form and urlencode(form), headers
        )
        response = self._connection.getresponse()
        page = response.read().decode()
        self.times[what].append(time.perf_counter() - start)
        # Two curators may get one instance, and the later is then told so with the next page.
        answers = (200, 409) if what == "Decision" else (200,)
        assert response.status in answers, (address, response.status, page[:300])
        self._job = response.getheader("HX-Redirect")
        return page

    def finish(self, what: str, address: str, form: dict[str, object]) -> str:
        """Send a form and, if that starts a job, follow it to the page that tells of its end."""
        start, page = time.perf_counter(), self.visit(what, address, form)
        address, headers = self._job, dict(self._headers)
        while address:
            self._connection.request("GET", address, None, headers)
            response = self._connection.getresponse()
            page = response.read().decode()
            if response.status == 302:
                address = response.getheader("Location")
                # The job's outcome travels to the next page in a cookie.
                for cookie in response.headers.get_all("Set-Cookie", ()):
                    headers["Cookie"] += f"; {cookie.partition(';')[0]}"
            elif address.startswith("/jobs/"):
                time.sleep(0.1)
            else:
                break
        self.times[what][-1] = time.perf_counter() - start
        return page


def serve(store: Store, processes: int) -> list[str]:
    urls = []
    for _ in range(processes):
        store.start_server()
        urls.append(store.url)
    return urls


def curators(store: Store, urls: list[str], how_many: int, seconds: int) -> None:
    """Of ten actions, eight are decisions in the focus view and two open another page.

    That is any of the questions, groups, tables, facets and searches.

    Each curator starts at a random place in the queue, so that all kinds of instance come up.
    The first turns, in which all arrive at once at servers that have just started, are not timed.
    """
    sessions, pages = store.probe("sessions", KB, how_many), store.probe_queue("addresses", KB)
    terms = store.probe("terms", KB)
    times: Times = defaultdict(list)
    for url in urls:  # The first request to a process loads its code and the ontology.
        warming = Browser(url, sessions[0])
        for what, addresses in {**pages, "Focus": [f"{_CURATE}/focus"]}.items():
            warming.visit(what, addresses[0])
    start = time.monotonic()

    def work(number: int) -> None:
        random, browser = Random(number), Browser(urls[number % len(urls)], sessions[number])
        page = ""
        for turn in range(_WARM_UP_TURNS + seconds // PAUSE):
            if turn == _WARM_UP_TURNS:
                browser.times = times
            # Each acts at a moment of their own in every period, so some collide, as people do.
            time.sleep(max(start + (turn + random.random()) * PAUSE - time.monotonic(), 0))
            chance, chosen = random.random(), _CHOSEN.search(page)
            if not chosen:
                page = browser.visit("Focus", f"{_CURATE}/focus?after={random.randrange(terms)}")
            elif chance < 0.2:
                what = random.choice(list(pages))
                browser.visit(what, random.choice(pages[what]))
            else:
                verdict = "accept" if chance < 0.7 else "none"
                form = {"do": verdict, "chosen": chosen[1], "shown": _found(_SHOWN, page)}
                page = browser.visit("Decision", _found(_ADDRESS, page), form)

    with ThreadPoolExecutor(how_many) as pool:
        list(pool.map(work, range(how_many)))
    for what, taken in sorted(times.items()):
        report(what, _spread(taken))
    everything = [time for taken in times.values() for time in taken]
    work_done = f"{how_many} curators, web processes: {len(urls)}"
    report(work_done, _spread(everything), "150 ms", _percentile(everything, 0.95) < 0.15)


def text_index(store: Store, created: Run) -> None:
    seconds, own = store.probe_queue("text_index", KB).values()
    share = f"{seconds / created.seconds:.0%} of the import"
    report("Index the texts for search", f"{_milliseconds(seconds, own)}, {share}")


def each_page(store: Store) -> None:
    """One curator on the largest question, without a server."""
    for what, (seconds, own) in store.probe_queue("page_times", KB).items():
        goal = "" if what.startswith(("First", "Overview")) else "300 ms"
        report(what, _milliseconds(seconds, own), goal, seconds < 0.3)


def bulk_decision(store: Store, url: str) -> None:
    """On the largest question about a class, with the page that answers it."""
    query, _, size = next(q for q in store.probe("questions", KB) if q[1])
    browser = Browser(url, store.probe("sessions", KB, 1)[0])
    address = f"{_CURATE}/group?{query}"
    for work, form_from, action, outcome in (
        (f"Accept for {size:,}", address, "accept", f"for {size:,} instances"),
        ("Undo it", f"{_CURATE}/focus", "undo", "Undid changeset"),
    ):
        shown = browser.visit("Focus" if action == "undo" else "Table", form_from)
        form = dict(_HIDDEN.findall(shown))
        page = browser.finish(work, address, {**form, "do": action})
        assert outcome in page
        [taken] = browser.times[work]
        report(work, f"{taken:.2f} s", "5 s for 100,000", taken < 5 * size / 100_000)


def ranking(store: Store) -> None:
    for decisions in (0, 500):
        seconds, own = store.probe_queue("on_screen", KB, decisions)
        figures = f"{_milliseconds(seconds, own)} after {decisions} decisions"
        report("Score the instance on the screen", figures, "30 ms", seconds < 0.03)


def _milliseconds(seconds: float, own: float) -> str:
    return f"{1000 * seconds:,.0f} ms (CPU {1000 * own:,.0f} ms)"


def _found(pattern: re.Pattern[str], page: str) -> str:
    return unescape(pattern.findall(page)[0])


def _percentile(times: list[float], share: float) -> float:
    return sorted(times)[int(share * len(times))]


def _spread(times: list[float]) -> str:
    middle, slow = (1000 * _percentile(times, share) for share in (0.5, 0.95))
    return f"median {middle:.0f} ms, 95% within {slow:.0f} ms, of {len(times)}"
