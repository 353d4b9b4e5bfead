"""The Curate tab's questions, their groups, and rejecting what is left, in every dimension."""

import numpy as np
import pytest

from curation.forms.ticked import packed, unpacked
from kbstore.caller import Caller
from kbstore.jobs import sizes
from kbstore.models import KnowledgeBase
from kbstore.queries import reading
from kbstore.queries.history.rejections import Rejections
from kbstore.services.curating import sweeping
from kbstore.services.curating.comments import flag
from kbstore.services.curating.scoring import score_all
from tests import copies, stores
from tests.curation.views.curate import gallery as files
from tests.curation.views.curate.gallery import (
    ALBUMEN,
    CYANOTYPES,
    NAMES,
    PLAIN,
    member,
    question,
    typed,
)
from tests.curators import everything, open_votes, possible, stated, words
from tests.turtle import dataset, term

PHOTOGRAPHS, LINKS, ANIMALS = (
    "Photograph: which kind?",
    "by: taken by?",
    "animals: which kind?",
)


@pytest.fixture
def kb(db):
    return copies.copy_of("gallery", files.gallery)


@pytest.fixture
def ann(kb):
    return member(kb)


@pytest.fixture
def bob(kb):
    return member(kb, "colleague")


@pytest.fixture
def crowd(kb):
    KnowledgeBase.objects.update(votes_needed=2)


def none_of_these(curator, title):
    page = curator.open("curate")
    return page.unfold("None of these", page.part("article", title))


def all_long_shots(curator):
    return curator.open("curate").unfold("Reject all")


class TestFirstScreen:
    def test_the_question_with_most_to_gain_leads_with_a_tree_of_options(self, ann):
        card = next(ann.open("curate").root.iter("article"))
        assert words(card).startswith(f"{PHOTOGRAPHS} 13 instances · 4 options · 10 likely")
        lines = [(each[0].get("class")[-1], words(each)) for each in card.iter("li")]
        assert [(depth, text.split()[0]) for depth, text in lines[:2]] == [
            ("0", "Paper"),
            ("1", "Albumen"),
        ]
        assert "8 likely" in lines[1][1]
        assert any(name in lines[1][1] for name in ALBUMEN)
        assert not any(name in lines[1][1] for name in PLAIN)
        assert lines[2][0] == "1"
        assert "Cyanotype" in lines[2][1]
        assert "Blueprint" in lines[2][1]
        assert "Other options: Tintype" in words(card)

    def test_long_shots_have_one_line_for_each_highest_term(self, ann):
        section = ann.open("curate").part("section", "Long shots")
        assert sorted(words(row[0]) for row in section.iter("tr")) == [
            "Thing: also Gene? and 1 below it",
            "Thing: also Taxon?",
        ]

    @pytest.mark.parametrize("path", ["curate", "", "progress"])
    def test_the_work_worth_doing_leads_and_the_rest_stands_beside_it(self, kb, ann, path):
        page, likely = ann.open(path), ann.open("curate").response.context["totals"].likely
        assert likely >= 10
        assert f"Curate {likely} likely" in page.text
        assert f"{likely} likely suggestions to check" in page.text
        assert "42 more are set apart in 2 long shots" in page.text

    def test_it_works_and_says_so_while_nothing_is_scored(self, db):
        ann = member(kb := files.gallery(scored=False))
        page = ann.open("curate")
        assert "Curate 3 questions" in page.text
        assert "still being gathered" in page.text
        assert "not known yet" in none_of_these(ann, PHOTOGRAPHS).text
        assert "13 with no evidence yet" in question(ann, PHOTOGRAPHS).text
        score_all(kb)
        assert "The evidence is in" in ann.open("curate/scoring").text

    def test_thousands_of_options_are_searched_and_not_listed(self, db):
        kinds = "".join(
            f':K{n} rdfs:subClassOf :Person ; rdfs:label "kind {n}x" .' for n in range(2000)
        )
        ann = member(files.gallery(files.SECOND + kinds))
        for page in (ann.open("curate"), question(ann, "Person: which")):
            assert page.text.count("kind ") < 20
        address = page.root.find(".//input[@name='option']").get("hx-get").partition("gallery/")[2]
        found = ann.open(f"{address}&option=KIND+1999")
        assert "Which are kind 1999x?" in found.follow("kind 1999x").text
        assert "kind 1999x" in ann.open("curate?q=1999x").text
        assert PHOTOGRAPHS not in ann.open("curate?q=1999x").text
        assert not ann.open("curate?q=1999x").buttons("Reject the remaining")

    def test_a_viewer_is_offered_no_decision(self, kb):
        viewer = member(kb, "viewer", "viewer")
        for page in (
            viewer.open("curate"),
            question(viewer, PHOTOGRAPHS),
            viewer.open("curate/likely"),
        ):
            assert {words(each).split()[0] for each in page.buttons()} <= {"Sign", "Search", "Show"}

    def test_the_released_address_of_look_alikes_leads_on(self, ann):
        assert "Likely suggestions" in ann.open("curate/look-alikes").text
        page = ann.open(f"curate/look-alikes?class={ann.number(term(':Tintype'))}&q=ash")
        assert "Which are Tintype?" in page.text
        assert "1 of 13" in page.text


class TestGroups:
    def test_all_that_is_ticked_is_one_change_with_one_undo(self, kb, ann):
        before, accept = everything(kb), question(ann, PHOTOGRAPHS).button("Accept 10 ticked")
        done = accept.send()
        gained = stated(kb) - before[0]
        assert typed("Albumen", ALBUMEN) <= gained
        assert {s for s, _, _ in gained} == {term(f":{name}") for name in ALBUMEN + CYANOTYPES}
        assert accept.send().notice == done.notice
        done.press("Undo")
        assert everything(kb) == before
        stores.assert_consistent(kb)

    def test_those_with_no_evidence_cannot_be_accepted_together(self, ann):
        page = question(ann, PHOTOGRAPHS)
        section = page.part("section", "3 with no evidence")
        assert all(name in words(section) for name in PLAIN)
        assert section.find(".//input") is None
        assert not page.buttons("Accept", section)

    def test_a_row_shows_its_evidence(self, ann):
        group = question(ann, PHOTOGRAPHS).part("section", "look like Albumen")
        cells = group.findall(".//td[@class='evidence']")
        assert len(cells) == 3
        assert all("Albumen print" in words(cell) for cell in cells)

    def test_a_row_among_the_rest_can_be_shown_and_left_out(self, kb, ann):
        page = question(ann, PHOTOGRAPHS)
        hidden = next(name for name in ALBUMEN if name not in page.text)
        page.unfold("Show them")
        page.tick(hidden, False)
        after = page.press("Accept")
        assert typed("Albumen", ALBUMEN) & possible(kb) == typed("Albumen", [hidden])
        assert "checked" not in after.part("tr", hidden).find(".//input[@name='row']").attrib

    def test_another_option_for_a_row_leaves_the_other_ticks(self, kb, ann):
        page, before = question(ann, PHOTOGRAPHS), stated(kb)
        page.tick("more with the same evidence", False)
        page.unfold("Choose for Moss")
        after = page.press("Accept Tintype")
        assert stated(kb) - before == typed("Tintype", ["Moss"])
        assert after.buttons("Accept 5 ticked")

    def test_another_option_for_a_row_of_a_table(self, kb, ann):
        table, before = ann.open("curate").follow("Albumen print"), stated(kb)
        table.flip(table.box("Kelp"))
        table.unfold("Another option for Moss")
        after = table.press("Accept Tintype")
        assert stated(kb) - before == typed("Tintype", ["Moss"])
        assert "checked" not in after.box("Kelp").attrib

    @pytest.mark.parametrize(("button", "stays"), [("Accept Tintype", 0), ("Or as well: Tin", 1)])
    def test_another_option_takes_the_place_of_the_rows_own(self, kb, ann, button, stays):
        [own], before = typed("Albumen", ["Ash"]), stores.possible(kb)
        page = ann.open("curate/likely")
        page.unfold("Another option for Ash")
        after = page.press(button)
        assert own in before
        assert (own in stores.possible(kb)) == stays
        after.press("Undo")
        assert stores.possible(kb) == before

    def test_a_value_is_accepted_like_a_class(self, kb, ann):
        page, before = question(ann, ANIMALS), stated(kb)
        page.unfold("Choose for Larch")
        page.press("Accept swan")
        page = question(ann, ANIMALS)
        page.tick("Kelp")
        assert "This question is settled" in page.press("Accept").text
        assert stated(kb) - before == {
            (term(":Larch"), term(":subject"), term(":swan")),
            (term(":Kelp"), term(":subject"), term(":horse")),
        }

    def test_a_question_with_one_option_leads_to_its_table(self, kb, ann):
        assert question(ann, LINKS).follow("Decide them in a table").buttons("Accept 2")

    def test_a_link_is_given_an_option_like_a_class(self, kb, ann):
        page, before = question(ann, LINKS), stated(kb)
        page.unfold("", page.part("tr", "Birch"))
        page.press("Accept taken by")
        assert stated(kb) - before == {(term(":Birch"), term(":takenBy"), term(":ada"))}

    def test_the_likely_groups_of_all_questions_are_on_one_page(self, kb, ann):
        likely, before = ann.open("curate").response.context["totals"].likely, stated(kb)
        ann.open("curate/likely").press(f"Accept {likely} ticked")
        assert len(stated(kb) - before) == likely

    def test_the_likely_groups_come_by_their_yield_whatever_their_question(self, kb, ann):
        shown = [each["found"] for each in ann.open("curate/likely").response.context["groups"]]
        assert len({each.selection.stated for each in shown}) > 1
        assert shown == sorted(shown, key=lambda each: -each.expected)

    def test_the_unticked_can_be_rejected_in_the_same_action(self, kb, ann):
        page, before = ann.open("curate/likely"), everything(kb)
        page.tick("Ash", False)
        done = page.request_of(page.root.find(".//button[@value='both']")).send()
        assert typed("Albumen", ALBUMEN) - stated(kb) == typed("Albumen", ["Ash"])
        assert not typed("Albumen", ALBUMEN) & possible(kb)
        assert done.response["HX-Reswap"].endswith("show:window:top")
        done.press("Undo")
        assert everything(kb) == before

    def test_a_group_whose_rows_are_no_longer_likely_is_not_ticked(self, kb, ann):
        assert "no longer likely" not in question(ann, PHOTOGRAPHS).text
        stores.decide(kb, "reject", *typed("Albumen", ALBUMEN[:6]))
        page = question(ann, PHOTOGRAPHS)
        group = page.part("section", "2 look like Albumen")
        assert "no longer likely" in words(group)
        assert not group.findall(".//input[@checked]")

    def test_a_row_that_joins_an_unticked_group_is_not_ticked(self, kb, ann):
        page = question(ann, PHOTOGRAPHS)
        for name in CYANOTYPES:
            page.tick(name, False)
        stores.load(kb, dataset(files.photograph("Nettle", "Cyanotype")), "open")
        score_all(kb)
        group = page.press("Accept").part("section", "Nettle")
        assert CYANOTYPES[0] in words(group)
        assert not group.findall(".//input[@checked]")

    def test_what_comes_onto_the_page_with_a_refusal_is_not_ticked(self, kb, ann):
        stale = question(ann, PHOTOGRAPHS).button("Accept 10")
        stores.load(kb, dataset(files.photograph("Nettle", "Cyanotype")), "open")
        stores.decide(kb, "reject", *typed("PaperPrint", ["Fir"]))
        score_all(kb)
        answer = stale.send(reason="Seen")
        assert "checked" not in answer.part("tr", "Nettle").find(".//input[@name='row']").attrib
        assert "checked" in answer.part("tr", "Ash").find(".//input[@name='row']").attrib
        assert answer.root.find(".//input[@name='reason']").get("value") == "Seen"

    @pytest.mark.parametrize(
        ("meanwhile", "told"),
        [
            (
                lambda kb: stores.decide(kb, "reject", *typed("PaperPrint", ["Fir"])),
                "“Fir” is no longer open: tester rejected “Paper print”",
            ),
            (
                lambda kb: stores.patch(
                    kb, {(term(":Fir"), term(":medium"), '"Albumen print"')}, ()
                ),
                "“Fir” has been edited",
            ),
            (
                lambda kb: flag(kb, stores.number(kb, term(":Fir")), "", Caller("bob")),
                "“Fir” waits for a reviewer",
            ),
        ],
    )
    def test_a_ticked_row_that_has_changed_refuses_all(self, kb, ann, meanwhile, told):
        stale = question(ann, PHOTOGRAPHS).button("Accept")
        meanwhile(kb)
        before, answer = everything(kb), stale.send()
        assert (answer.status, everything(kb)) == (409, before)
        assert told in answer.notice

    def test_a_rename_refuses_and_new_scores_or_new_rows_do_not(self, kb, ann):
        stale, before = question(ann, PHOTOGRAPHS).button("Accept"), stated(kb)
        stores.load(kb, dataset(files.photograph("Nettle", "Albumen print")), "open")
        score_all(kb)
        renamed = dataset(files.SECOND.replace(":Albumen", ":Albumin"))
        upgrade = stores.upgrade(
            kb, renamed, stores.plan_of([("rename", term(":Albumen"), term(":Albumin"))])
        )
        assert upgrade
        assert stale.send().status == 409
        stores.undo_newest(kb)
        assert stale.send().status == 200
        assert typed("Albumen", [*NAMES, "Nettle"]) & (stated(kb) - before) == typed(
            "Albumen", ALBUMEN
        )

    def test_in_crowd_mode_ticks_are_votes_and_are_not_asked_again(self, kb, crowd, ann, bob):
        before = stated(kb)
        assert "10 votes recorded" in question(ann, PHOTOGRAPHS).press("Accept 10").notice
        again = question(ann, PHOTOGRAPHS)
        assert (stated(kb), again.buttons("Accept")) == (before, [])
        assert "you accept" in again.text
        question(bob, PHOTOGRAPHS).press("Accept 10")
        assert len(stated(kb) - before) == 10

    @pytest.mark.parametrize(
        "fields",
        [
            {"row": "1-2"},
            {"row": "999999-1-2"},
            {"rest-0": "!"},
            {"rest-0": "eJwDAAAA"},
            {"do": "instead x"},
            {"do": "x"},
        ],
    )
    def test_a_malformed_form_is_refused(self, kb, ann, fields):
        before = everything(kb)
        assert question(ann, PHOTOGRAPHS).press("Accept", **fields).status == 422
        assert everything(kb) == before

    def test_packed_rows_keep_their_order(self):
        triples = np.random.default_rng(0).integers(0, 10**9, (1000, 3))
        assert (unpacked(packed(triples)) == triples).all()


class TestRejectingTogether:
    def test_it_first_says_how_many_likely_suggestions_would_be_lost(self, ann):
        form = none_of_these(ann, PHOTOGRAPHS)
        assert "10 of them are likely, and would be lost: Albumen print (8)" in form.text
        horse = none_of_these(ann, ANIMALS).text
        assert "1 has weaker evidence" in horse or "1 of them is likely" in horse
        assert "None of them is likely" in all_long_shots(ann).text
        page = ann.open("curate")
        warning = f"That would lose {page.response.context['totals'].likely} likely suggestions"
        assert warning in page.text
        assert warning in page.part("form", "Reject the remaining").get("hx-confirm")
        assert "would lose 8 likely suggestions" in page.follow("Albumen print").text

    @pytest.mark.parametrize("listed", [10**6, 0])
    @pytest.mark.parametrize(
        ("title", "terms"),
        [
            (PHOTOGRAPHS, ":PaperPrint :Albumen :Cyanotype :Blueprint :Tintype"),
            (LINKS, ":takenBy"),
            (ANIMALS, ":horse :swan"),
            (None, ":Gene :Allele :Taxon"),
        ],
    )
    def test_it_takes_just_those_and_is_remembered_and_undone(
        self, kb, ann, monkeypatch, title, terms, listed
    ):
        monkeypatch.setattr(sweeping, "MOST_LISTED", listed)
        before, terms = everything(kb), set(map(term, terms.split()))
        expected = {triple for triple in before[1] if terms.intersection(triple)}
        form = none_of_these(ann, title) if title else all_long_shots(ann)
        done = form.press(f"Reject {len(expected)}")
        assert before[1] - possible(kb) == expected
        stores.assert_consistent(kb)
        with reading(kb) as store:
            subjects = store.terms.ids(s for s, _, _ in expected).values()
            assert Rejections(store, [*subjects]).among(expected) == expected
        done.press("Undo")
        assert everything(kb) == before

    def test_on_a_questions_page_it_keeps_to_the_filters(self, kb, ann):
        address = question(ann, PHOTOGRAPHS).response.wsgi_request.get_full_path()
        before, page = possible(kb), ann.open(f"{address.partition('gallery/')[2]}&q=moss")
        page.unfold("None of these for the 1 that match").press("Reject")
        assert {s for s, _, _ in before - possible(kb)} == {term(":Moss")}

    def test_long_shots_spare_what_lies_above_an_option_of_a_question(self, db):
        ann = member(kb := files.gallery(files.SECOND + ":Tintype rdfs:subClassOf :Taxon ."))
        all_long_shots(ann).press("Reject")
        assert typed("Tintype", NAMES) <= possible(kb)
        assert not (typed("Taxon", ["ada"]) | typed("Gene", NAMES)) & possible(kb)

    def test_a_change_in_what_it_would_take_refuses_it_and_other_work_does_not(self, kb, ann, bob):
        stale = none_of_these(ann, PHOTOGRAPHS).button("Reject")
        stores.decide(kb, "accept", (term(":Ash"), term(":takenBy"), term(":ada")))
        page = question(bob, PHOTOGRAPHS)
        page.unfold("Choose for Moss")
        done = page.press("Accept Tintype")
        answer = stale.send()
        assert answer.status == 409
        assert "“Moss” was changed by" in answer.notice
        assert "by colleague" in answer.notice
        done.press("Undo")
        assert stale.send().status == 200

    def test_an_instance_that_waits_for_a_reviewer_is_left_out(self, kb, ann):
        flag(kb, stores.number(kb, term(":Fir")), "", Caller("bob"))
        assert question(ann, PHOTOGRAPHS).buttons("Accept 9 ticked")
        assert "Left for a reviewer: 1" in none_of_these(ann, PHOTOGRAPHS).press("Reject").notice
        assert typed("Albumen", NAMES) & possible(kb) == typed("Albumen", ["Fir"])

    @pytest.mark.parametrize("title", [PHOTOGRAPHS, LINKS, ANIMALS])
    def test_in_crowd_mode_it_is_a_vote(self, kb, crowd, ann, bob, title):
        before = everything(kb)
        none_of_these(ann, title).press("Reject").press("Undo")
        assert everything(kb) == before
        none_of_these(ann, title).press("Reject")
        assert (possible(kb), bool(open_votes())) == (before[1], True)
        assert title not in none_of_these(bob, title).press("Reject").text
        assert not open_votes()

    def test_too_many_votes_are_left_to_a_reviewer(self, kb, crowd, ann, monkeypatch):
        stale = all_long_shots(ann).button("Reject")
        monkeypatch.setattr(sweeping, "MOST_LISTED", 2)
        assert "only a reviewer" in all_long_shots(ann).text
        assert stale.send().status == 403
        form = all_long_shots(member(kb, "reviewer", "reviewer"))
        assert "applies at once" in form.text
        assert "Rejected the long shots for 14 instances" in form.press("Reject").notice

    @pytest.mark.parametrize("query", ["x=1", "class=any", "q=ash"])
    def test_an_address_that_names_no_question_is_not_taken_for_all(self, ann, query):
        assert ann.open(f"curate/reject?{query}").status == 422
        assert ann.open(f"curate/question?{query}").status == 404


@pytest.mark.django_db(transaction=True)
def test_large_ones_are_jobs(kb, ann, run_jobs, monkeypatch):
    monkeypatch.setattr(sizes, "_DECISIONS", 2)
    monkeypatch.setattr(sizes, "_VOTES", 2)
    assert "HX-Redirect" in question(ann, PHOTOGRAPHS).press("Accept").response.headers
    assert "Accepted 10" in run_jobs().result["summary"]
    assert "HX-Redirect" in none_of_these(ann, PHOTOGRAPHS).press("Reject").response.headers
    assert "kinds of “Photograph” for 3 instances" in run_jobs().result["summary"]
