"""Curators load pages, other things happen, and the stale forms are sent.

Each form must be refused, or do exactly what its page showed. What a page showed is read from its
visible rows, names and ticks, and never from a fingerprint. `NARROWER_LIVES=40` runs more seeds.
"""

import os
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from random import Random

import pytest

from curation import demo as demo_files
from kbstore.models import Flag, KnowledgeBase
from kbstore.services.curating.scoring import score_all
from kbstore.storage.snapshot import reading
from narrower.rdf.names import parse_term
from narrower.rdf.vocabulary import RDF
from tests.curators import Curator, Press, everything, logged_rejections, possible, words

SEEDS = range(int(os.environ.get("NARROWER_LIVES", 6)))
ROUNDS = 7


@dataclass
class Stale:
    """A pressed button that is not sent yet, with what its page said it would do."""

    page: str
    voter: str
    press: Press
    accepts: set = field(default_factory=set)
    rejects: set = field(default_factory=set)
    only: bool = False
    as_votes: bool = False
    named: bool = False
    """It names each triple, so one that is settled already may be passed over."""
    undoes: tuple | None = None
    """The states before and after the action that its notice tells of."""


class Team:
    def __init__(self, kb, signed_in, rng, cli, add):
        self.kb, self.rng, self.cli, self.add = kb, rng, cli, add
        names = ("curator", "colleague", "reviewer")
        self.people = {name: Curator(signed_in(name), kb) for name in names}
        self.notices, self.results = [], Counter()
        self.upgraded = False

    # Loading pages

    def load(self, kind):
        voter = "reviewer" if kind == "review" else self.rng.choice(list(self.people))
        return getattr(self, kind)(voter, self.people[voter])

    def term(self, element):
        self.kb.refresh_from_db()
        return parse_term(element.get("title"), self.kb.prefixes)

    def ticked(self, table):
        """The triples of a table's ticked rows. The demo's tables fit on one page."""
        term, triples = self.term(table.root.find(".//h1/span")), set()
        for row in table.root.iterfind(".//tbody/tr"):
            if "checked" in row.find(".//input").attrib:
                subject, other = self.term(row.find("th/a")), row.find("td/a")
                linked = other is not None
                triples.add(
                    (subject, term, self.term(other)) if linked else (subject, RDF.type, term)
                )
        return triples

    def bulk(self, name, voter, page, buttons, triples):
        if not buttons:
            return None
        button = self.rng.choice(buttons)
        label = words(button)
        if counted := re.search(r"\d+", label):
            assert int(counted[0]) == len(triples), (name, label)
        verdict = "accepts" if label.startswith("Accept") else "rejects"
        shown = {
            verdict: triples,
            "only": "other classes" in label,
            "as_votes": "are votes" in page.text,
        }
        return Stale(name, voter, page.request_of(button), **shown)

    def card(self, page):
        """One whose rows can be read back: a page does not spell out a literal's datatype."""
        cards = [c for c in page.root.iter("article") if c.find(".//*[@class='literal']") is None]
        return self.rng.choice(cards) if cards else None

    def tables(self, page, card):
        links = [a.get("href") for a in card.iter("a") if "/curate/group?" in a.get("href")]
        return [page.curator.open(link.partition("demo/")[2]) for link in links]

    def questions(self, voter, curator):
        """None of these, for a question whose card names every option."""
        page = curator.open("curate")
        if (card := self.card(page)) is None or "more to search" in words(card):
            return None
        if ": also" in words(card):
            # The table of a long shot's option has the rows of other long shots too.
            return None
        triples = {triple for table in self.tables(page, card) for triple in self.ticked(table)}
        form = page.unfold("None of these", card)
        stale = self.bulk("questions", voter, form, form.buttons("Reject"), triples)
        return stale and replace(
            stale, rejects=self.highest(triples), as_votes="votes" in form.text
        )

    def highest(self, triples):
        with reading(self.kb) as store:
            classes = store.schema.classes

            def is_below_another(s, p, o):
                above = classes.members(classes.above(classes.bit(o))) if p == RDF.type else ()
                return any((s, p, other) in triples for other in above if other != o)

            return {triple for triple in triples if not is_below_another(*triple)}

    def groups(self, voter, curator):
        score_all(self.kb)
        page = curator.open("curate")
        if (card := self.card(page)) is None:
            return None
        page, triples = page.follow("Answer", card), set()
        while page.buttons("Show"):
            page.unfold("Show")
        for group in page.root.iterfind(".//section"):
            for row in group.iter("tr"):
                if (box := row.find(".//input[@name='row']")) is None:
                    continue
                box.attrib.pop("checked", None)
                if self.rng.random() < 0.7:
                    box.set("checked", "")
                    term, other = self.term(group.find(".//strong/span")), row.find("td/a")
                    rest = (RDF.type, term) if other is None else (term, self.term(other))
                    triples.add((self.term(row.find("th/a")), *rest))
        if not triples:
            return None
        action = self.rng.choice(["accept", "reject"])
        press = page.request_of(page.root.find(f".//button[@value='{action}']"))
        return Stale(
            "groups", voter, press, as_votes="are votes" in page.text, **{f"{action}s": triples}
        )

    def table(self, voter, curator):
        page = curator.open("curate")
        if (card := self.card(page)) is None:
            return None
        table = self.rng.choice(self.tables(page, card))
        if self.rng.random() < 0.5:
            address = table.response.wsgi_request.get_full_path().partition("demo/")[2]
            table = curator.open(f"{address}&q={self.rng.choice('aeot')}")
        boxes = [
            b for b in table.root.iterfind(".//input[@data-row]") if "disabled" not in b.attrib
        ]
        if boxes and self.rng.random() < 0.2:
            table.untick_all()
        for box in self.rng.sample(boxes, min(len(boxes), self.rng.randrange(3))):
            table.flip(box)
        buttons = table.buttons("Accept") + table.buttons("Reject")
        return self.bulk("table", voter, table, buttons, self.ticked(table))

    def triple_of(self, subject, label, other):
        """From the words on the page."""
        with reading(self.kb) as store:
            labelled = {store.compiled.glossary.label(t): t for t in store.compiled.numbers}
        return (subject, labelled[label], other) if other else (subject, RDF.type, labelled[label])

    def focus(self, voter, curator):
        if not (refinements := sorted(possible(self.kb, "refinement"))):
            return None
        subject = self.rng.choice(refinements)[0]
        page = curator.open(f"curate/focus?at={curator.number(subject)}")
        ends = {words(a): self.term(a) for a in page.root.iterfind(".//dd/div/a")}
        ends |= {words(a): None for a in page.root.iterfind(".//dd/div/span[@class='literal']")}
        offers, other = {}, None
        for each in page.root.find(".//div[@class='offers']"):
            if each.tag == "h3":
                other = words(each).removeprefix("Its link to ")
            elif not each.get("class").startswith("offer ") or "answered" in each.get("class"):
                continue
            elif other == "Its class" or ends[other]:
                label = words(each.find(".//strong"))
                offers[self.triple_of(subject, label, ends.get(other))] = each
        if not offers:
            return None
        chosen = self.rng.choice(sorted(offers))
        page.choose(offers[chosen].find(".//input[@type='radio']"))
        action = self.rng.choice(["Accept a", "Reject x", "Only this"])
        shown = {"rejects" if action == "Reject x" else "accepts": {chosen}}
        shown |= {"only": action == "Only this", "as_votes": "are votes" in page.text}
        return Stale("focus", voter, page.button(action), named=True, **shown)

    def review(self, voter, curator):
        page = curator.open("review")
        for case in page.root.iterfind(".//form[@class='card']"):
            subject = self.term(case.find(".//h2/a"))
            for row in case.iter("tr"):
                other = row.find("th/a")
                other = None if other is None else self.term(other)
                triple = self.triple_of(subject, words(row.find("th/span")), other)
                action = self.rng.choice(["Accept", "Reject"])
                shown = {f"{action.lower()}s": {triple}}
                return Stale("review", voter, page.button(action, row), named=True, **shown)
        return None

    def undo_notice(self, *_):
        return self.notices.pop(self.rng.randrange(len(self.notices))) if self.notices else None

    # What comes in between

    def interfere(self):
        steps = [self.decide, self.decide, self.undo, self.swap, self.dispute, self.flag]
        self.rng.choice([*steps, *steps, self.load_data, self.load_data, self.upgrade, self.mode])()

    def decide(self):
        if stale := self.load(self.rng.choice(["focus", "focus", "table"])):
            assert self.send(stale), "A fresh form was refused."

    def undo(self):
        if stale := self.undo_notice():
            self.send(stale)

    def reject(self, triple):
        rows = "subject\tpredicate\tobject\tdecision\n" + "\t".join([*triple, "reject"])
        self.cli("kb", "decide", "demo", "-", stdin=rows)

    def swap(self):
        """For each question, one row leaves and one comes, so that counts alone tell nothing."""
        before = sorted(possible(self.kb, "refinement"))
        self.load_data()
        for kind in ("OilPainting>", "Watercolour>", "Sextant>"):
            rows = [t for t in before if t[2].endswith(kind)]
            if rows:
                self.reject(self.rng.choice(rows))

    def load_data(self):
        number = self.rng.randrange(10**6)
        self.add(
            f"c:view_{number} a m:Painting ; rdfs:label 'Another sea at {number}' ."
            f"c:sextant_{number} a m:Instrument ; rdfs:label 'Sextant no. {number}' .",
            *("--assume", "open"),
        )

    def dispute(self):
        triples = sorted(t for t in possible(self.kb, "refinement") if t[1] == RDF.type)
        self.kb.refresh_from_db()
        if triples and self.kb.votes_needed > 1:
            subject, _, class_ = self.rng.choice(triples)
            for name, verdict in (("curator", "accept"), ("colleague", "reject")):
                curator = self.people[name]
                address = f"/kb/demo/curate/focus?at={curator.number(subject)}"
                curator.client.post(address, {"do": f"{verdict} {curator.number(class_)}-0"})

    def flag(self):
        if Flag.objects.exists():
            self.people["reviewer"].open("review").press("Give it back")
        elif (page := self.people["colleague"].open("curate/focus")).buttons("Not sure"):
            page.press("Not sure")

    def upgrade(self):
        if not self.upgraded:
            self.cli("kb", "upgrade", "demo", demo_files.NEXT_VERSION, "--plan", "auto")
        self.upgraded = True

    def mode(self):
        KnowledgeBase.objects.update(votes_needed=self.rng.choice([1, 2]))

    # Sending and judging

    def send(self, stale):
        """Whether it was done."""
        before, answer = everything(self.kb), stale.press.send()
        after = everything(self.kb)
        self.results[stale.page, answer.status == 200] += 1
        if answer.status != 200:
            assert answer.status in (404, 409), answer.text
            assert after == before, stale
            return False
        if stale.undoes:
            self.judge_undo(stale, before, after, answer.notice)
        else:
            self.judge(stale, before, after)
            if after != before:
                undo = answer.button("Undo")
                self.notices.append(Stale("undo", stale.voter, undo, undoes=(before, after)))
        if self.rng.random() < 0.3:
            assert (stale.press.send().status, everything(self.kb)) == (200, after)
        return True

    def judge(self, stale, before, after):
        (stated, open_, votes), (stated_now, open_now, votes_now) = before, after
        shown = stale.accepts | stale.rejects
        nodes = {nodes_of(triple) for triple in shown}
        assert stale.named or shown <= open_, stale
        assert stated <= stated_now
        assert open_now <= open_
        assert {nodes_of(triple) for triple in (open_ - open_now) | (stated_now - stated)} <= nodes
        if stale.as_votes:
            cast = {(stale.voter, t in stale.accepts, t) for t in shown & open_}
            assert {vote for vote in cast if vote[2] in open_now} <= votes_now
            rest = votes_now - votes - cast
            assert all(stale.only and not yes and nodes_of(t) in nodes for _, yes, t in rest), stale
            # Whatever was settled had another's vote too.
            voted = {nodes_of(triple) for voter, _, triple in votes if voter != stale.voter}
            assert {nodes_of(triple) for triple in open_ - open_now} <= voted, stale
        else:
            assert stated_now - stated == stale.accepts & open_, stale
            assert votes_now <= votes
            assert not shown & open_now
            if stale.rejects & open_:
                assert logged_rejections(self.kb) == stale.rejects & open_

    def judge_undo(self, stale, before, after, notice):
        (stated, open_, votes), (stated_now, open_now, votes_now) = before, after
        was, became = stale.undoes
        if "were then enough" not in notice:
            assert stated_now == stated - (became[0] - was[0]), notice
            # What was accepted since stays, and may rule out what the undo would give back.
            back, since = was[1] - became[1], {nodes_of(t) for t in stated - became[0]}
            assert open_ | {t for t in back if nodes_of(t) not in since} <= open_now, notice
            assert open_now <= open_ | back, notice
            assert {voter for voter, _, _ in votes - votes_now} <= {stale.voter}
        assert votes - votes_now <= became[2] or "were then enough" in notice
        if before == became:
            assert after == was, notice


def nodes_of(triple):
    return triple[:1] if triple[1] == RDF.type else triple[::2]


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_stale_form_is_refused_or_does_what_its_page_showed(demo, signed_in, cli, add, seed):
    rng = Random(seed)
    team = Team(demo, signed_in, rng, cli, add)
    KnowledgeBase.objects.update(votes_needed=1 + seed % 2)
    kinds = ["questions", "table", "table", "groups", "focus", "review", "undo_notice"]
    for _ in range(ROUNDS):
        team.dispute()
        forms = [form for kind in rng.sample(kinds, 5) if (form := team.load(kind))]
        for _ in range(rng.randrange(1, 3)):
            team.interfere()
        for form in forms:
            team.send(form)
    print(sorted(team.results.items()))
    assert {done for _, done in team.results} == {True, False}, team.results
