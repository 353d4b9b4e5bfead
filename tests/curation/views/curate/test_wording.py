"""What the tabs, the notices and the history say about curation is true, and for its reader."""

from kbstore.caller import Caller
from kbstore.services.curating.decisions import decide
from narrower.decisions.decision import Decision, Verdict
from narrower.rdf.vocabulary import RDF
from tests import stores
from tests.curators import Curator, item, museum, words
from tests.forms import text_of
from tests.thesauri import turtle


def test_the_review_tab_counts_what_waits(ann, reviewer):
    def count(path):
        span = reviewer.open(path).root.find(".//*[@id='to-review']")
        return None if "hidden" in span.attrib else words(span)

    assert count("history") is None
    ann.focus("storm").press("Not sure")
    assert (count("history"), count("curate/count")) == ("1", "1")
    assert "to-review" not in ann.open("curate/count").response.text


def test_only_those_who_may_redo_are_offered_it(demo, ann, bob, reviewer, signed_in):
    done = ann.table("OilPainting").press("Accept 7")
    number = demo.changesets.latest("id").number
    done.press("Undo")
    people = [ann, reviewer, bob, Curator(signed_in("viewer"), demo)]
    offered = ["Redo it" in each.open(f"history/{number}/rollback").text for each in people]
    assert offered == [True, True, False, False]


def test_a_term_accepted_for_some_and_rejected_for_others_says_for_whom(demo):
    verdicts = {"storm": Verdict.ACCEPT, "regatta": Verdict.REJECT, "lighthouse": Verdict.REJECT}
    decisions = [
        Decision((item(name), RDF.type, museum("OilPainting")), verdict)
        for name, verdict in verdicts.items()
    ]
    assert decide(demo, decisions, Caller("ann")).changeset.summary == (
        "Accepted “Oil painting” for Storm off the breakwater, "
        "and rejected “Oil painting” for 2 instances"
    )


def test_a_conflict_in_the_table_names_everyone_whose_votes_settled_it(crowd, ann, bob, reviewer):
    table = reviewer.table("OilPainting")
    for voter in (ann, bob):
        voter.focus("storm").press("Reject Oil painting")
    assert "by colleague and curator" in table.press("Accept 7").notice


def test_a_question_tells_terms_apart_whose_labels_read_alike(cast, signed_in):
    first = ':partOf a rdf:Property ; rdfs:label "Is part of" .'
    kb = stores.create(turtle(first), turtle(":a :partOf :b ."), "kb")
    stores.upgrade(kb, turtle(f"{first} c:isPartOf rdfs:subPropertyOf :partOf ."))
    assert ":partOf: c:isPartOf?" in text_of(signed_in("root").get("/kb/kb/curate"))
