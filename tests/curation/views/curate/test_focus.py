"""The focus view's lists: narrower first, long shots aside, values, and links to the instance."""

import csv
import io

import pytest

from kbstore.models import KnowledgeBase, Membership, Vote
from kbstore.services.ontology.values import set_values
from tests import copies, stores
from tests.curators import Curator, words
from tests.turtle import dataset, short, term, triple

BROADER = "<http://www.w3.org/2004/02/skos/core#broader>"
OLD = f"""
    :Person rdfs:subClassOf :Thing . :Work rdfs:subClassOf :Thing . :by a rdf:Property .
    :animals {BROADER} :all . :places {BROADER} :all ."""
BEASTS = [f"beast{n:03}" for n in range(150)]
NEW = f"""{OLD}
    :Artist rdfs:subClassOf :Person . :Gene rdfs:subClassOf :Thing . :Taxon rdfs:subClassOf :Thing .
    :etchedBy rdfs:subPropertyOf :by .
    :walrus {BROADER} :animals ; rdfs:label "walrus" .
    {" ".join(f":{name} {BROADER} :animals ." for name in BEASTS)}
    :harbour {BROADER} :places . :forest {BROADER} :places . :games {BROADER} :all ."""
DATA = """
    :early a :Work .
    :ada a :Person ; rdfs:label "Ada" .
    :bob a :Person ; rdfs:label "Bob" .
    :quay a :Work ; rdfs:label "A walrus at rest" ; :about :animals, :places ; :by :ada .
    :dock a :Work ; rdfs:label "Dock" ; :about :places ; :by :ada ."""


@pytest.fixture
def kb(cast):
    kb = copies.upgraded(OLD, DATA, NEW)
    for name, role in (("curator", "curator"), ("colleague", "curator"), ("reviewer", "reviewer")):
        Membership.objects.create(kb=kb, user=cast[name], role=role)
    return kb


@pytest.fixture
def look(kb, signed_in):
    def look(name, who="curator", path="curate/focus?at={}"):
        return Curator(signed_in(who), kb).open(path.format(stores.number(kb, term(name))))

    return look


def left(kb, name):
    found = stores.possible(kb, "refinement")
    return {short(o if p != term(":etchedBy") else p)[1:] for s, p, o in found if s == term(name)}


def lists(page, part="trees"):
    context = page.response.context
    trees = context["found"].incoming if part == "incoming" else context[part]
    return {
        (tree.under or tree.other).label if tree.under or tree.other else "class": [
            offer.name.label for offer in tree.offers
        ]
        for tree in trees
    }


def at(page):
    return short(page.response.context["summary"].name.term)


def choose(page, label):
    page.choose(page.part("label", label).find("input"))


class TestLongShots:
    def test_they_stand_aside_and_none_of_these_spares_them(self, kb, look):
        page = look(":ada")
        assert lists(page) == {"class": ["Artist"]}
        assert sorted(lists(page, "aside")["class"]) == ["Gene", "Taxon"]
        assert at(page.press("None of these")) == ":bob"
        assert left(kb, ":ada") == {"Gene", "Taxon"}

    def test_they_come_into_view_when_nothing_else_is_left(self, kb, look):
        page = look(":early")
        assert "Only long shots are left" in page.text
        page.press("None of these")
        assert left(kb, ":early") == set()

    def test_they_can_be_rejected_together(self, kb, look):
        page = look(":bob")
        assert at(page.press("Reject those listed here")) == ":bob"
        assert left(kb, ":bob") == {"Artist"}

    def test_an_instance_that_has_only_them_waits_for_the_others(self, kb, look):
        assert stores.number(kb, term(":early")) < stores.number(kb, term(":ada"))
        assert at(look(":ada", path="curate/focus")) == ":ada"

    def test_the_one_that_is_asked_about_is_in_view_and_chosen(self, kb, look):
        gene = stores.number(kb, term(":Gene"))
        page = look(":ada", path=f"curate/focus?class={gene}&at={{}}")
        assert page.response.context["chosen"].name.label == "Gene"
        assert lists(page, "aside") == {"class": ["Taxon"]}


class TestLinksToIt:
    def test_they_are_offered_and_decided_for_their_subjects(self, kb, look):
        page = look(":ada")
        assert lists(page, "incoming") == {"A walrus at rest": ["etchedBy"], "Dock": ["etchedBy"]}
        answer = page.press("Accept etchedBy")
        assert triple(":quay :etchedBy :ada") in stores.triples(kb)
        assert (at(answer), lists(answer, "incoming")) == (":ada", {"Dock": ["etchedBy"]})

    def test_only_their_own_button_rejects_them(self, kb, look):
        look(":ada").press("Reject all")
        assert left(kb, ":ada") == set()
        assert "etchedBy" in left(kb, ":quay") & left(kb, ":dock")
        look(":ada").press("Reject those listed here")
        assert "etchedBy" not in left(kb, ":quay") | left(kb, ":dock")


class TestValues:
    def test_each_stated_concept_has_its_best_few_with_their_reasons(self, look):
        page = look(":quay")
        shown = lists(page)
        assert (shown["animals"][0], len(shown["animals"])) == ("walrus", 5)
        assert sorted(shown["places"]) == ["forest", "harbour"]
        assert lists(page, "aside")["all"] == ["games"]
        assert "A walrus at rest" in words(page.part("label", "walrus"))
        assert "and 146 more" in page.text

    def test_an_accepted_one_leaves_the_others_below_the_stated_concept_in_view(self, kb, look):
        answer = look(":quay").press("Accept harbour")
        assert triple(":quay :about :harbour") in stores.triples(kb)
        assert lists(answer)["places"] == ["forest"]
        answer.press("Undo")
        assert {"harbour", "forest"} <= left(kb, ":quay")

    def test_only_this_rejects_nothing_below_another_concept(self, kb, look):
        page, before = look(":quay"), left(kb, ":quay")
        choose(page, "harbour")
        page.press("Only this")
        assert before - left(kb, ":quay") == {"harbour", "forest"}

    def test_all_below_one_concept_are_rejected_once(self, kb, look):
        press = look(":quay").button("Reject all 151 below")
        assert press.send().notice == press.send().notice
        assert left(kb, ":quay") == {"harbour", "forest", "games", "etchedBy", "Gene", "Taxon"}

    @pytest.mark.parametrize("button", ["Reject all 150 below", "Reject all 156 shift"])
    def test_nothing_is_rejected_that_the_page_had_not_counted(self, kb, look, button):
        stores.decide(kb, "reject", triple(":quay :about :walrus"))
        press = look(":quay").button(button)
        stores.decide(kb, "reopen", triple(":quay :about :walrus"))
        stores.decide(kb, "reject", triple(":quay :about :beast007"))
        assert press.send().status == 409
        assert "walrus" in left(kb, ":quay")

    def test_the_rest_are_browsed_and_searched(self, kb, look):
        key = "-".join(str(stores.number(kb, term(name))) for name in (":about", ":animals"))

        def browsed(query=""):
            page = look(":quay", path=f"curate/suggestions/{{}}/options?list={key}{query}")
            return page.response.context["offers"]

        assert [o.name.label for o in browsed() + browsed("&start=100")] == [*BEASTS, "walrus"]
        [found] = browsed("&among=BEAST149")
        look(":quay").button("Accept a").send(chosen=found.key)
        assert triple(":quay :about :beast149") in stores.triples(kb)

    def test_a_rejected_one_is_found_and_reopened(self, kb, look):
        stores.decide(kb, "reject", triple(":quay :about :walrus"))
        found = look(":quay", path="curate/suggestions/{}/terms?find=walrus")
        assert "about: walrus false Reopen" in found.text
        look(":quay").button("Accept a").send(do=found.buttons("Reopen")[0].get("value"))
        assert "walrus" in left(kb, ":quay")

    def test_an_instance_with_only_values_left_is_open(self, kb, look):
        for name in (":early", ":ada", ":bob", ":quay"):
            page = look(name)
            page.press("Reject all" if page.buttons("Reject all") else "None of these")
        stores.decide(kb, "reject", *map(triple, (":dock a :Gene", ":dock a :Taxon")))
        stores.decide(kb, "reject", triple(":dock :etchedBy :ada"))
        page = look(":ada", path="curate/focus")
        assert (at(page), page.response.context["left"]) == (":dock", 1)
        [row] = look(":ada", path="curate/instances").response.context["rows"]
        assert (row.size, row.term.label in ("harbour", "forest")) == (3, True)
        assert "places" in lists(look(":dock", path="curate/suggestions/{}"))

    def test_votes_make_way_for_the_next_options_and_a_dispute_is_ruled_on(self, kb, look):
        KnowledgeBase.objects.update(votes_needed=2)
        page = look(":quay")
        assert not {*lists(page)["animals"]} & {*lists(page.press("None of these"))["animals"]}
        look(":quay", "colleague").press("Accept walrus")
        review = look(":quay", "reviewer", "review")
        assert "about → walrus colleague accepts curator rejects" in review.text
        review.press("Accept")
        assert triple(":quay :about :walrus") in stores.triples(kb)

    def test_two_voters_reject_all_that_is_left(self, kb, look):
        KnowledgeBase.objects.update(votes_needed=2)
        assert at(look(":quay").press("Reject all 157 shift")) != ":quay"
        assert len(left(kb, ":quay")) == 157
        look(":quay", "colleague").press("Reject all 157 shift")
        assert left(kb, ":quay") == set()
        assert not Vote.objects.filter(outcome="open").exists()


def test_no_record_is_called_fully_specific_while_something_is_not_counted(kb, look):
    for name in (":bob", ":dock"):
        look(name).press("Reject all")
    assert "Fully specific" in look(":bob").text
    set_values(kb, term(":about"), stores.TESTER, refine=False)
    stores.upgrade(kb, dataset(f"{NEW} :Person owl:deprecated true ."))
    for name, reason in ((":bob", "retired terms: Person."), (":dock", "its values under about.")):
        text = look(name).text
        assert (reason in text, "Fully specific" in text) == (True, False)


def test_a_worksheet_has_the_best_below_each_value_and_is_taken_back(kb, cli):
    def rows(*options):
        text = cli("kb", "worksheet", "test", "-", *options).stdout
        return list(csv.DictReader(io.StringIO(text), delimiter="\t"))

    assert len(rows()) == len(stores.possible(kb, "refinement"))
    best = {row["refines"]: row for row in rows("--top", 1) if row["subject"] == term(":quay")}
    assert {"about: animals", "about: places", "by"} <= best.keys()
    row = best["about: animals"]
    assert (row["suggestion"], row["instance"]) == ("walrus", "A walrus at rest")
    assert "by: Ada" in row["record"]
    assert {each["instance"] for each in rows("--term", term(":forest"))} == {
        "A walrus at rest",
        "Dock",
    }
    filled = "\t".join(row) + "\n" + "\t".join((row | {"decision": "yes", "why": ""}).values())
    cli("kb", "decide", "test", "-", stdin=filled)
    assert triple(":quay :about :walrus") in stores.triples(kb)
