"""A simulated curator, who knows what is true and has only what the pages offer.

Every click is one action, and so is typing one search. Reading is free, but a row must be on the
page before it can be ticked or unticked. The curator goes through the pages in their order, and
acts on the first where each click gains enough. When none does, less is enough.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import NamedTuple
from urllib.parse import urlencode

import numpy as np
from django.http import QueryDict

from benchmarks.curating.ticking import Ticking, in_groups, in_table
from benchmarks.curating.truth import Numbered, Truth
from curation.forms.selections import query_of, selection_in
from curation.forms.ticked import packed
from kbstore.db import bulk
from kbstore.queries import reading
from kbstore.queries.workbench import groups, questions
from tests import curators
from tests.curators import Page, words

_PRICES = (1000, 300, 100, 30, 10, 5, 2.5, 1.5, 1, 0.5, 0.25, 0)
"""How many true statements a click must gain, in each pass."""
_OPTIONS_TRIED, _FILTERS_TRIED, _FACETS_TRIED = 3, 2, 12
_LONG_SHOTS_READ = 100
_PRICES_OF_A_START, _QUESTIONS_OF_A_START = (1.5, 0.5), 24


class Plan(NamedTuple):
    gain: int
    actions: Counter[str]
    send: Callable[[], Page]
    triples: list[Numbered]
    address: str

    @property
    def rate(self) -> float:
        return self.gain / self.actions.total()


class Curator:
    def __init__(self, person: curators.Curator, truth: Truth, rescore: Callable[[], None]) -> None:
        """`rescore` does what a worker does after a decision."""
        self._person, self._truth, self._rescore = person, truth, rescore
        self._root = f"/kb/{person.kb.name}/"
        self._pages: dict[str, Page] = {}
        self._rows: dict[str, list[Numbered]] = {}
        self._questions: list | None = None
        self._here = "curate"
        self.actions = Counter[str]()

    def work(self) -> None:
        """Accept all that is true."""
        prices = list(_PRICES)
        while self._truth.wanted and prices:
            price = prices[0]
            if plan := next((p for p in self._plans(price) if p.gain and p.rate >= price), None):
                self._carry_out(plan)
                # What was just taught may have made better groups.
                prices = [each for each in _PRICES if each <= price * 3 + 1]
            else:
                prices.pop(0)

    def begin(self, most: int) -> None:
        """Spend so many actions on a long queue: on the likely groups, then question by question.

        It stays with a page for as long as that pays, and opens no table. Then it goes round again.
        """
        with reading(self._person.kb) as store:
            selections = [
                questions.selection_of(each.key)
                for each in questions.questions(store)[:_QUESTIONS_OF_A_START]
            ]
            pages = [
                (
                    f"curate/question?{query_of(store, each)}",
                    store.glossary.label(each.stated or each.term),
                )
                for each in selections
            ]
        for price, (address, label) in product(_PRICES_OF_A_START, [("curate/likely", ""), *pages]):
            while (left := most - self.actions.total()) > 2:
                plan = self._in_groups(address, price, label)
                if plan.rate < price or plan.actions.total() > left:
                    break
                self._carry_out(plan)

    def finish(self) -> None:
        self.actions["open a page"] += self._here != "curate"
        if (page := self._page("curate")).buttons("Reject the remaining"):
            self.actions["reject the remaining, and confirm"] += 2
            assert page.press("Reject the remaining").status == 200

    def _carry_out(self, plan: Plan) -> None:
        answer = plan.send()
        assert answer.status == 200, answer.notice
        self._truth.accepted(plan.triples)
        self.actions += plan.actions
        self._here, self._pages, self._rows, self._questions = plan.address, {}, {}, None
        self._rescore()

    def _plans(self, price: float) -> Iterator[Plan]:
        """For each page in turn, the best that can be done there."""
        yield self._in_groups("curate/likely", price)
        if self._questions is None:
            self._questions = self._questions_with_truth()
        for address, label, size, tables in self._questions:
            if size < price:
                continue
            plans = [self._in_groups(address, price, label), *self._for_one_row(address, label)]
            for table, option, _ in (each for each in tables if each[2] >= 2 * price):
                plans.append(
                    self._in_table(table, self._to_table(table, option, address, label), price)
                )
            yield max(
                plans,
                key=lambda plan: (
                    plan.gain - price * plan.actions.total() if plan.gain else -math.inf
                ),
            )

    def _questions_with_truth(self) -> list[tuple[str, str, int, list[tuple[str, str, int]]]]:
        """Each one's address, name and true statements, and the same for its best options."""
        wanted, found = defaultdict(list), []
        for triple in self._truth.wanted_numbers():
            wanted[triple[0]].append(triple)
        with reading(self._person.kb) as store:
            base, label, query = store.kb.base, store.glossary.label, partial(query_of, store)
            shots = questions.long_shots(store)[:_LONG_SHOTS_READ]
            for question in (*questions.questions(store), *shots):
                dimension, sizes = question.dimension, Counter[str]()
                options = {store.term_id(each.term) - base: each.term for each in question.options}
                predicate = dimension.predicate and store.term_id(dimension.predicate) - base
                rows = bulk.fetch(questions.rows_of(store, question.key), "s", "o") - base
                for subject, other in rows.tolist():
                    for _, p, o in wanted.get(subject, ()):
                        term, fits = (o, p == predicate) if predicate else (p, o == other)
                        if fits and term in options:
                            sizes[options[term]] += 1
                tables = [
                    (f"curate/group?{query(questions.selection_of(question.key, t))}", label(t), n)
                    for t, n in sizes.most_common(_OPTIONS_TRIED)
                ]
                if sizes:
                    address = f"curate/question?{query(questions.selection_of(question.key))}"
                    found.append((address, label(question.key.term), sizes.total(), tables))
        return found

    # Pages, and the way to them

    def _page(self, address: str) -> Page:
        if address not in self._pages:
            self._pages[address] = self._person.open(address)
            assert self._pages[address].status == 200, address
        return self._pages[address]

    def _links(self, start: str, address: str) -> bool:
        return any(a.get("href") == self._root + address for a in self._page(start).root.iter("a"))

    def _to(self, address: str, label: str = "") -> Counter[str]:
        """By a link on this page or on the Curate tab, or else by that tab's search."""
        if address == self._here:
            return Counter()
        if self._links(self._here, address):
            return Counter({"open a page": 1})
        back = self._here != "curate"
        if self._links("curate", address):
            return Counter({"open a page": back + 1})
        for turned in range(50):
            search = f"curate?{urlencode({'q': label, 'page': turned + 1, 'shots': turned + 1})}"
            if self._links(search, address):
                return Counter({"open a page": back + 1 + turned, "search": 1})
        raise AssertionError(f"No page leads to {address}.")

    def _to_table(self, table: str, option: str, question: str, label: str) -> Counter[str]:
        if table == self._here or self._links(self._here, table) or self._links("curate", table):
            return self._to(table)
        actions = self._to(question, label) + Counter({"open a page": 1})
        if not self._links(question, table):
            search = question.replace("question?", "question/options?")
            assert self._links(f"{search}&{urlencode({'option': option})}", table)
            actions["search"] += 1
        return actions

    # What can be done on one

    def _in_groups(self, address: str, price: float, label: str = "") -> Plan:
        page = self._page(address)
        way = in_groups(page.root, self._truth, price)

        def send() -> Page:
            press = page.request_of(page.root.find(".//button[@value='accept']"))
            boxes = ("row", "rest", "listed")
            press.fields = {n: v for n, v in press.fields.items() if not n.startswith(boxes)}
            return press.send(**{"rest": "rest-0", "rest-0": packed(np.array(way.triples))})

        actions = self._to(address, label) + Counter(
            {"tick or untick": way.clicks - 1, "accept": 1}
        )
        return Plan(way.gain, actions, send, way.triples, address)

    def _for_one_row(self, address: str, label: str) -> Iterator[Plan]:
        """Another option for the first row on the page whose true one is offered there."""
        subjects = {triple[0] for triple in self._truth.wanted_numbers()}
        page = self._page(address)
        for opener in page.root.iterfind(".//button[@data-row-options]"):
            if int(opener.get("hx-get").rpartition("=")[2].partition("-")[0]) not in subjects:
                continue
            for button in self._page(opener.get("hx-get").removeprefix(self._root)).buttons(
                "Accept"
            ):
                verb, *keys = button.get("value").split()
                triple, *own = (tuple(map(int, key.split("-"))) for key in keys)
                # Where the row's own option is true too, the button beside it leaves that open.
                do = f"{verb} {keys[0]}" if any(map(self._truth.gain, own)) else button.get("value")
                if self._truth.gain(triple):
                    press = page.request_of(opener)
                    form = page.root.find(".//form[@id='groups']")
                    press.address = form.get("hx-post")
                    actions = self._to(address, label) + Counter(
                        {"open a row's options": 1, "accept": 1}
                    )
                    yield Plan(1, actions, partial(press.send, do=do), [triple], address)
                    return

    def _in_table(self, address: str, actions: Counter[str], price: float) -> Plan:
        """Takes the facet that helps most, while one helps."""

        def tried(table: str) -> tuple[Ticking, str]:
            return in_table(self._rows_of(table), self._truth, price), table

        way, table = tried(address)
        for _ in range(_FILTERS_TRIED):
            most = sum(map(self._truth.gain, self._rows_of(table)))
            if way.clicks <= 2 or most < max(price * (actions.total() + 2), 3):
                break
            ways = [*map(tried, self._facets_near(table, most))]
            best = max(
                (w for w in ways if w[0].gain),
                key=lambda w: w[0].worth(price or 0.01),
                default=None,
            )
            if not best or best[0].worth(price or 0.01) - price <= way.worth(price or 0.01):
                break
            (way, table), actions = best, actions + Counter({"filter": 1})
        unfiltered = table == address and not way.page and len(way.triples) > 1
        confirm = (
            unfiltered and self._page(table).root.find(".//*[@data-lacks-evidence]") is not None
        )
        actions = actions + Counter({"tick or untick": way.clicks - 1, "accept": 1 + confirm})
        return Plan(way.gain, actions, partial(self._send_table, table, way), way.triples, table)

    def _facets_near(self, table: str, size: int) -> list[str]:
        """The tables of those facets, or their opposites, whose counts are nearest to this."""
        total, sizes = len(self._rows_of(table)), {}
        for line in self._page(table.replace("group?", "group/facets?")).root.iter("li"):
            count = int("0" + "".join(filter(str.isdigit, words(line[0][-1]))))
            for link, its in zip(line, (count, total - count), strict=True):
                sizes[f"curate/group{link.get('href')}"] = its
        return sorted(sizes, key=lambda each: abs(sizes[each] - size))[:_FACETS_TRIED]

    def _send_table(self, table: str, way: Ticking) -> Page:
        page, taken = self._page(table), set(way.triples)
        flipped = way.triples if way.page else [t for t in self._rows_of(table) if t not in taken]
        of_pairs = "property=" in table
        accept = next(each for each in page.buttons("Accept") if "," not in words(each)[:8])
        return page.request_of(accept).send(
            ticked="none" if way.page else "all",
            flipped=".".join(f"{s}-{o * of_pairs}" for s, _, o in flipped),
            expected=len(way.triples),
        )

    def _rows_of(self, table: str) -> list[Numbered]:
        """The triples of a table's rows, in its order."""
        if table not in self._rows:
            with reading(self._person.kb) as store:
                selection = selection_in(store, QueryDict(table.partition("?")[2]))
                ids = np.array(list(groups.ordered(store, selection)), np.int64).reshape(-1, 2)
                term = store.term_id(selection.term)
                triples = selection.dimension.rows(ids, term, store.term_id) - store.kb.base
                self._rows[table] = [*map(tuple, triples.tolist())]
        return self._rows[table]
