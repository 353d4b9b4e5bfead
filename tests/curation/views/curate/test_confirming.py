"""A bulk decision takes what its page showed, once, and an Undo takes back what it names."""

import pytest

from kbstore.models import Comment, KnowledgeBase
from kbstore.services.curating.scoring import score_all
from narrower.rdf.vocabulary import RDF
from tests.curators import everything, item, museum, open_votes, possible, stated, words

OIL = museum("OilPainting")
NAMED_ALIKE = "c:sextant_3 a m:Instrument ; rdfs:label 'Sextant no. 9' ."


def oil(*names):
    return {(item(name), RDF.type, OIL) for name in names}


def questions_reject(curator):
    page = curator.open("curate")
    return page.unfold("None of these", page.part("article", "Painting: which")).button("Reject")


@pytest.mark.parametrize(
    "load",
    [
        lambda ann: ann.table("OilPainting").button("Accept 6"),
        lambda ann: ann.table("OilPainting", "q=t").button("Accept 6"),
        questions_reject,
        lambda ann: ann.open("curate").button("Reject the remaining"),
    ],
    ids=["table", "filtered table", "questions", "remaining"],
)
def test_as_many_but_other_rows_are_refused_with_what_changed(demo, ann, bob, load):
    rejected = bob.focus("regatta").press("Reject Oil painting")
    stale = load(ann)
    rejected.press("Undo")
    bob.focus("lighthouse").press("Reject Oil painting")
    before, answer = everything(demo), stale.send()
    assert (answer.status, everything(demo)) == (409, before)
    assert "“Regatta day” has" in answer.notice


def test_as_many_but_other_look_alikes_are_refused(demo, ann, bob, add):
    add(NAMED_ALIKE, "--assume", "open")
    accepted = bob.focus("sextant_2").press("Accept Sextant")
    stale = ann.focus("sextant_1").button("Accept 2")
    accepted.press("Undo")
    bob.focus("sextant_3").press("Accept Sextant")
    before, answer = everything(demo), stale.send()
    assert (answer.status, everything(demo)) == (409, before)
    assert "“Sextant no. 387” has come into it" in answer.notice
    assert "“Sextant no. 9” has left it" in answer.notice


def test_a_refusal_says_who_decided_and_keeps_ticks_and_reason(ann, bob):
    table = ann.table("OilPainting")
    table.flip(table.box("Regatta day"))
    bob.focus("storm").press("Reject Oil painting")
    answer = table.press("Accept", reason="By the catalogue")
    assert "Storm off the breakwater, by colleague)" in answer.notice
    assert "checked" not in answer.box("Regatta day").attrib
    assert answer.field("reason").get("value") == "By the catalogue"
    assert answer.press("Accept 5").status == 200


@pytest.mark.parametrize("query", ["", "q=t"])
def test_work_with_no_bearing_is_no_reason_to_refuse(demo, ann, bob, add, query):
    table, before = ann.table("OilPainting", query), stated(demo)
    table.flip(table.box("Regatta day"))
    bob.focus("regatta").press("Reject Oil painting")
    bob.focus("storm").press("Reject Watercolour")
    bob.focus("chart").press("Not sure")
    add("c:new a m:Painting .")
    assert table.press("Accept").status == 200
    assert len({t for t in stated(demo) - before if t[2] == OIL}) == 6


def test_only_this_does_not_reject_a_class_that_became_possible_since(demo, ann, bob):
    rejected = bob.focus("sextant_1").press("Reject Compass")
    table = ann.table("Sextant")
    rejected.press("Undo")
    assert table.press("Accept, and reject").status == 409
    assert (item("sextant_1"), RDF.type, museum("Compass")) in possible(demo)


def test_closing_does_not_take_instances_that_came_since(demo, ann, add):
    page = ann.open("curate/unrelated")
    add("c:new a m:Painting .", "--assume", "open")
    assert page.press("Close", page.part("tr", "Highlight")).status == 409
    assert (item("new"), RDF.type, museum("Highlight")) in possible(demo)


@pytest.mark.parametrize("needed", [1, 2])
def test_a_form_sent_again_does_nothing_even_after_its_undo(demo, ann, needed):
    KnowledgeBase.objects.update(votes_needed=needed)
    before, accept = everything(demo), ann.table("OilPainting").button("Accept 7")
    first, done = accept.send(), everything(demo)
    assert (accept.send().notice, everything(demo)) == (first.notice, done)
    undo = first.button("Undo")
    assert undo.send().notice == undo.send().notice
    accept.send()
    assert everything(demo) == before


def test_a_comment_sent_twice_is_added_once(ann):
    comment = ann.focus("storm").button("Comment")
    for _ in range(2):
        comment.send(comment="Varnish?")
    assert Comment.objects.count() == 1


def test_groups_keep_the_filter_of_their_table(demo, ann, add):
    add(
        "c:sextant_3 a m:Instrument ; rdfs:label 'Sextant no. 9' ; m:madeOf c:oak .",
        "--assume",
        "open",
    )
    before, oak = stated(demo), f"{ann.number(museum('madeOf'))}-{ann.number(item('oak'))}"
    score_all(demo)
    instrument = ann.number(museum("Instrument"))
    page = ann.table("Compass", f"stated={instrument}&has={oak}").follow("Split into groups")
    assert "Sextant no. 387" not in page.text
    page.tick("Sextant no. 9")
    page.tick("ompass", False)
    page.press("Accept")
    assert stated(demo) - before == {(item("sextant_3"), RDF.type, museum("Sextant"))}
    assert "made of: oak" in page.text


def test_rows_left_out_stay_unticked(ann):
    table = ann.table("OilPainting")
    table.untick_all()
    table.flip(table.box("Regatta day"))
    assert not table.press("Accept").buttons("Accept")
    table = ann.table("OilPainting")
    table.flip(table.box("Net menders"))
    after = table.press("Reject")
    assert "checked" not in after.box("Net menders").attrib
    assert "flipped=" in after.response["HX-Replace-Url"]


def test_undo_takes_back_the_action_that_its_notice_names(demo, ann):
    rejected = ann.table("Watercolour", "q=storm").press("Reject 1")
    ann.focus("chart").press("Accept Woodcut")
    rejected.press("Undo")
    assert (item("storm"), RDF.type, museum("Watercolour")) in possible(demo)
    assert (item("chart"), RDF.type, museum("Woodcut")) in stated(demo)


@pytest.mark.usefixtures("crowd")
class TestUndoingVotes:
    def test_an_action_that_settled_some_and_voted_on_others_goes_whole(self, demo, ann, bob):
        ann.table("OilPainting", "q=the").press("Accept 3")
        before = everything(demo)
        done = bob.table("OilPainting").press("Accept 7")
        assert "for 3 instances. 4 votes recorded" in done.notice
        done.press("Undo")
        assert everything(demo) == before

    def test_so_it_does_from_the_history(self, demo, ann, bob, cli):
        ann.table("OilPainting", "q=the").press("Accept 3")
        before = everything(demo)
        bob.table("OilPainting").press("Accept 7")
        for _ in range(3):
            cli("kb", "undo", "demo", demo.changesets.latest("id").number)
        assert everything(demo) == before

    def test_a_changed_mind_comes_back(self, ann):
        ann.focus("storm").press("Accept Oil painting")
        before = open_votes()
        ann.table("OilPainting").press("Reject 7").press("Undo")
        assert open_votes() == before

    def test_votes_that_others_have_built_on_are_not_half_withdrawn(self, demo, ann, bob):
        voted = ann.table("OilPainting").press("Accept 7")
        bob.focus("storm").press("Accept Oil painting")
        before, answer = everything(demo), voted.press("Undo")
        assert (answer.status, everything(demo)) == (409, before)
        assert "by colleague" in answer.notice

    def test_withdrawing_the_only_dissent_lets_the_others_votes_apply(
        self, demo, ann, bob, reviewer
    ):
        dissent = ann.focus("storm").press("Reject Oil painting")
        for other in (bob, reviewer):
            other.focus("storm").press("Accept Oil painting")
        assert "other votes were then enough" in dissent.press("Undo").notice
        assert oil("storm") <= stated(demo)


class TestNotSure:
    def test_the_table_shows_the_flag_and_leaves_the_row_out(self, demo, ann, bob):
        ann.focus("storm").press("Not sure")
        table = bob.table("OilPainting")
        assert "curator is not sure" in words(table.part("tr", "Storm off"))
        assert "checked" not in table.box("Storm off").attrib
        assert "Left for a reviewer: 1 instance" in table.press("Accept 6").notice
        assert oil("storm") <= possible(demo)

    def test_rejecting_the_rest_and_closing_leave_it_out(self, demo, ann, bob):
        ann.focus("storm").press("Not sure")
        own = {triple for triple in possible(demo) if triple[0] == item("storm")}
        assert bob.open("curate").press("Reject the remaining").status == 200
        assert bob.open("curate/unrelated").press("Close all").status == 200
        assert own <= possible(demo)
        assert possible(demo, "refinement") <= own

    def test_a_flag_that_moved_to_another_row_is_noticed(self, demo, ann, bob, reviewer):
        ann.focus("storm").press("Not sure")
        table = bob.table("OilPainting")
        reviewer.open("review").press("Give it back")
        ann.focus("regatta").press("Not sure")
        assert table.press("Accept").status == 409
        assert oil("storm", "regatta") <= possible(demo)

    def test_an_instance_that_waits_is_not_called_fully_specific(self, ann):
        ann.focus("bottle").press("Not sure")
        assert "Fully specific" not in ann.focus("bottle").text

    def test_undoing_a_ruling_brings_the_flag_back(self, ann, reviewer):
        ann.focus("lock_gate").press("Not sure")
        ruled = reviewer.open("review").follow("Open it").press("None of these")
        assert "Nothing waits" in reviewer.open("review").text
        ruled.press("Undo")
        assert "curator is not sure" in reviewer.open("review").text


class TestLinks:
    @pytest.fixture(autouse=True)
    def three_makers(self, add):
        add(
            """c:view_1 a m:Painting ; m:madeBy c:marsh, c:okafor, c:varga ; m:madeOf c:oak .
            c:view_2 a m:Painting ; m:madeBy c:marsh, c:okafor ; m:madeOf c:oak .""",
            *("--assume", "open"),
        )

    def test_all_named_like_this_leaves_links_to_other_makers(self, demo, ann):
        before, page = stated(demo), ann.focus("view_1")
        key = f"{ann.number(museum('paintedBy'))}-{ann.number(item('marsh'))}"
        page.choose(page.root.find(f".//input[@value='{key}']"))
        page.request_of(page.root.find(".//button[@value='accept-alike']")).send()
        assert stated(demo) - before == {
            (item(name), museum("paintedBy"), item("marsh")) for name in ("view_1", "view_2")
        }

    def test_facets_count_pairs_as_the_table_does(self, ann):
        facets = ann.open(f"curate/group/facets?property={ann.number(museum('paintedBy'))}")
        links = [link for link in facets.root.iter("a") if len(link)]
        assert len(links) > 8
        for link in links:
            table = ann.open(f"curate/group{link.get('href')}")
            assert len(table.root.findall(".//tbody/tr")) == int(words(link[-1])), words(link)
