"""Recipes as curators meet them: saved, proposed, counted again, applied and taken back."""

import json

import pytest

from kbstore.jobs import sizes
from kbstore.models import Changeset, RecipeRow
from kbstore.services.curating import comments
from kbstore.services.curating.scoring import score_all
from narrower.rdf.vocabulary import RDF
from tests import copies, stores
from tests.curators import Curator, Page, open_votes, stated
from tests.turtle import dataset, term

OLD = ":Print a rdfs:Class . :medium a rdf:Property . :by a rdf:Property ."
NEW = OLD + ":Etching rdfs:subClassOf :Print . :Woodcut rdfs:subClassOf :Print ."
NEW += ":etcher rdfs:subPropertyOf :by ."
MEDIA = ["Etching on paper", "Woodcut", "Soft etching", "Sketching", "Lithograph", "Screenprint"]


def records(numbers):
    return "".join(
        f':p{n} a :Print ; rdfs:label "Sheet {n}" ; :medium "{MEDIA[n % 6]}" ; :by :a{n % 5} .'
        for n in numbers
    )


def etchings(*numbers, class_=":Etching"):
    return {(term(f":p{n}"), RDF.type, term(class_)) for n in numbers}


@pytest.fixture
def kb(demo, cast):
    kb = copies.upgraded(OLD, records(range(6)), NEW)
    for member in demo.memberships.all():
        kb.memberships.create(user=member.user, role=member.role)
    return kb


@pytest.fixture
def ann(kb, signed_in):
    return Curator(signed_in("curator"), kb)


@pytest.fixture
def bob(kb, signed_in):
    return Curator(signed_in("colleague"), kb)


def save(curator, name="Etchings", word="etching", asked=":Etching", where="", **form):
    noun = "class" if asked[1].isupper() else "property"
    query = f"{noun}={curator.number(term(asked))}"
    query += f"&where={where}{curator.number(term(':medium'))}~words~{word}"
    address = f"/kb/{curator.kb.name}/curate/recipes/save?{query}"
    return Page(curator, curator.client.post(address, {"name": name, **form}))


def apply_all(curator, page):
    [button] = page.buttons("Apply")
    form = page.part("form", "Apply")
    shown = [each.get("value") for each in form.iterfind(".//input[@name='shown']")]
    return page.request_of(button).send(shown=shown)


def test_a_recipe_is_applied_named_in_the_history_and_undone(kb, ann):
    before = stores.whole(kb)
    assert "Saved as “Etchings”" in save(ann).text
    assert stores.whole(kb) == before
    page = ann.open("curate/recipes")
    assert "medium contains “etching” → Etching Matches 2 instances now" in page.text

    press = page.button("Accept 2")
    done = press.send()
    assert stated(kb) - before[0] == etchings(0, 2)
    assert "Recipe “Etchings”: accepted “Etching” for 2 instances" in ann.open("history").text
    assert "2 that are settled agree with it" in done.text
    assert press.send().notice == done.notice
    assert kb.changesets.count() == 3

    done.press("Undo")
    assert stores.whole(kb) == before


def test_after_a_fresh_export_it_shows_what_it_matches_now(kb, ann):
    save(ann)
    ann.open("curate/recipes").press("Accept 2")
    assert "recipe" not in ann.open("curate/recipes/due").text
    stores.load(kb, dataset(records(range(12))), replace=True)
    assert "2 more pass the filter, but are not asked" in ann.open("curate/recipes").text

    export = dataset(records(range(18)))
    stores.load(kb, export, replace=True, follow_plans=True, ask_new=True)
    assert "1 saved recipe can decide 2 open refinements" in ann.open("curate/recipes/due").text
    for path in ("", "curate", "data"):
        assert "curate/recipes/due" in ann.open(path).response.text, path
    before = stated(kb)
    ann.open("curate/recipes").press("Accept 2")
    assert stated(kb) - before == etchings(12, 14)
    assert "Print" in ann.open("curate/recipes").follow("Look again").text


def test_other_rows_than_were_shown_are_not_decided(kb, ann):
    save(ann)
    stale = ann.open("curate/recipes")
    stores.decide(kb, "reject", *etchings(0))
    stores.load(kb, dataset(records([6])), "open")
    before, refused = stores.whole(kb), stale.press("Accept 2")
    assert (refused.status, stores.whole(kb)) == (409, before)
    assert "“Sheet 6” has come into it" in refused.notice
    assert "1 counter-example It was rejected for Sheet 0" in refused.text


def test_a_recipe_that_was_deleted_and_saved_otherwise_is_not_applied(kb, ann, bob):
    save(bob)
    stale = ann.open("curate/recipes")
    assert not stale.buttons("Delete")
    assert (
        stale.button("Accept 2").send(do="delete", recipe=RecipeRow.objects.get().pk).status == 403
    )
    bob.open("curate/recipes").press("Delete")
    save(bob, decision="reject")
    before = stores.whole(kb)
    assert "has been deleted" in stale.press("Accept 2").notice
    assert stores.whole(kb) == before


def test_several_are_one_action_unless_they_disagree(kb, ann):
    save(ann)
    save(ann, "Etchers", asked=":etcher")
    save(ann, "No woodcuts", "woodcut", ":Woodcut", "not.", decision="reject")
    before = stores.whole(kb)
    done = apply_all(ann, ann.open("curate/recipes"))
    assert "Recipes “Etchings”, “Etchers” and “No woodcuts”: accepted 4 suggestions" in done.notice
    assert len(stated(kb) - before[0]) == 4
    assert not stores.possible(kb) & etchings(0, 2, 3, 4, 5, class_=":Woodcut")
    stores.assert_consistent(kb)
    done.press("Undo")
    assert stores.whole(kb) == before

    save(ann, "Soft", "soft", decision="reject")
    assert (
        "“Soft” contradicts an earlier recipe" in apply_all(ann, ann.open("curate/recipes")).notice
    )
    assert stores.whole(kb) == before


def test_it_follows_renames_and_their_undoing(kb, ann):
    save(ann)
    renamed = NEW.replace(":medium", ":technique").replace(":Etching", ":Radierung")
    plan = [
        ("rename", term(":medium"), term(":technique")),
        ("rename", term(":Etching"), term(":Radierung")),
    ]
    stores.upgrade(kb, dataset(renamed), stores.plan_of(plan))
    # A new property takes the old name, and the recipe does not go over to it.
    stores.upgrade(kb, dataset(renamed + ":medium a rdf:Property ."))
    before, page = stated(kb), ann.open("curate/recipes")
    assert "technique contains “etching” → Radierung" in page.text
    done = page.press("Accept 2")
    assert stated(kb) - before == etchings(0, 2, class_=":Radierung")
    done.press("Undo")
    for upgrade in (4, 3):
        stores.undo.undo(kb, upgrade, stores.TESTER)
    assert "medium contains “etching” → Etching Matches 2" in ann.open("curate/recipes").text


def test_one_whose_term_is_retired_says_so(kb, ann):
    save(ann)
    stale = ann.open("curate/recipes")
    stores.upgrade(kb, dataset(NEW + ":Etching owl:deprecated true ."))
    assert "Cannot be applied The ontology has retired" in ann.open("curate/recipes").text
    assert stale.press("Accept 2").status == 409


def test_it_warns_once_an_export_has_put_the_data_elsewhere(kb, ann):
    save(ann, "No woodcuts", "woodcut", ":Woodcut", "not.", decision="reject")
    save(ann)
    assert "Check it" not in ann.open("curate/recipes").text
    stores.load(kb, dataset(records(range(6)).replace(":medium", ":how")), replace=True)
    assert "Every instance now passes the filter medium does" in ann.open("curate/recipes").text
    assert "No instance has the property medium now" in ann.open("curate/recipes").text


def test_in_crowd_mode_it_casts_votes(kb, ann, bob):
    save(ann)
    applying = ann.open("curate/recipes")
    type(kb).objects.update(votes_needed=2)
    assert "your answers are votes" in applying.press("Accept 2").notice
    before, voted = stated(kb), ann.open("curate/recipes").press("Accept 2")
    assert (stated(kb), len(open_votes())) == (before, 2)
    assert "Your vote on 2 waits for others" in voted.text
    assert not voted.buttons("Accept")
    bob.open("curate/recipes").press("Accept 2")
    assert stated(kb) - before == etchings(0, 2)
    assert kb.changesets.latest("id").reason == "Recipe “Etchings”"


def test_a_record_that_waits_for_a_reviewer_is_left_out(kb, ann):
    save(ann)
    before, stale = stated(kb), ann.open("curate/recipes")
    comments.flag(kb, ann.number(term(":p0")), "Not sure", stores.TESTER)
    refused = stale.press("Accept 2")
    assert "“Sheet 0” waits for a reviewer" in refused.notice
    assert "Left for a reviewer: 1" in refused.press("Accept 1").notice
    assert stated(kb) - before == etchings(2)


def test_a_recipe_about_pairs_has_its_counter_examples(kb, ann):
    save(ann, "Etchers", asked=":etcher")
    stores.decide(kb, "reject", (term(":p0"), term(":etcher"), term(":a0")))
    done = ann.open("curate/recipes").press("Accept 1")
    assert "1 that is settled agrees with it. 1 counter-example" in done.text
    assert "It was rejected for Sheet 0 → a0." in done.text


def test_a_large_one_is_applied_by_a_job(kb, ann, monkeypatch, run_jobs):
    monkeypatch.setattr(sizes, "_VOTES", 1)
    save(ann)
    before = stated(kb)
    ann.open("curate/recipes").press("Accept 2")
    assert stated(kb) == before
    assert run_jobs().result["summary"].startswith("Recipe “Etchings”")
    assert stated(kb) - before == etchings(0, 2)


def test_names_are_checked_and_stay_text(kb, ann):
    assert "Saved as “medium contains “etching” → Etching”" in save(ann, "").text
    assert "is saved already" in save(ann, "Again").text
    assert "<script>\0" not in save(ann, "<script>\0", "soft").response.text
    refused = save(ann, "<script>", "woodcut")
    assert (refused.status, refused.field("name").get("value")) == (409, "<script>")
    assert save(ann, "x" * 121, "woodcut").status == 422
    assert "&lt;script&gt;" in ann.open("curate/recipes").response.text
    assert "now called “Mine”" in ann.open("curate/recipes").press("Rename", name="Mine").notice


def test_one_is_proposed_from_what_was_just_accepted(kb, ann, bob):
    stores.upgrade(kb, dataset(NEW + ":Intaglio rdfs:subClassOf :Print ."))
    stores.load(kb, dataset(records(range(6, 90))), "open")
    caller = stores.Caller.of(ann.client.get("/").wsgi_request.user)
    stores.decide(kb, "reject", *etchings(8, class_=":Intaglio"))
    stores.decide(kb, "accept", *etchings(0, 2, 6, 14, 18, class_=":Intaglio"), caller=caller)
    page = ann.open("curate/recipes/proposed")
    assert "medium contains “etching” → Intaglio It holds for 5 of 5 instances" in page.text
    assert "Matches 24 instances now" in page.text
    assert "It was rejected for Sheet 8" in page.text
    assert "just accepted" not in bob.open("curate/recipes/proposed").text
    assert page.press("Save").buttons("Accept 24")
    assert "contains “etching” → Intaglio" not in ann.open("curate/recipes/proposed").text


def test_one_is_proposed_from_the_evidence_and_doubts_are_named(kb, ann):
    stores.load(kb, dataset(records(range(6, 60))), "open")
    stores.decide(kb, "accept", *etchings(1, 7, 13, 19, 25, class_=":Woodcut"))
    score_all(kb)
    page = ann.open("curate/recipes/proposed")
    assert "Woodcut This is the best evidence for 5 instances, and rated" in page.text
    assert page.text.count("→ Woodcut") == 1
    save(ann, "Wrong", "woodcut")
    save(ann, "Too harsh", "woodcut", ":Woodcut", decision="reject")
    page = ann.open("curate/recipes")
    assert "10 in doubt Another option is likely, or is true already, for" in page.text
    assert "5 counter-examples It is true of Sheet" in page.text
    assert "5 in doubt It is likely for Sheet" in page.text
    assert not page.buttons("Apply")


def test_the_command_lists_and_applies(kb, ann, cli):
    save(ann)
    assert json.loads(cli("kb", "recipes", kb.name, "--json").stdout)[0]["count"] == 2
    assert "accepted “Etching” for 2" in cli("kb", "recipes", kb.name, "--apply", "Etchings").stdout
    assert Changeset.objects.filter(details__recipes={"Etchings": 2}).exists()


def test_what_holds_for_another_value_too_is_not_proposed_and_is_doubted(demo, signed_in):
    old = ":adults a skos:Concept . :subject a rdf:Property ."
    rows = [("Portrait", "Oil")] * 6 + [("Portrait", "Chalk")] * 8 + [("View", "Chalk")] * 60
    data = "".join(
        f':p{n} :subject :adults ; :genre "{genre}" ; :medium "{medium}" .'
        for n, (genre, medium) in enumerate(rows)
    )
    kb = stores.create(dataset(old), dataset(data))
    stores.upgrade(kb, dataset(old + ":adults skos:narrower :man, :woman ."))
    member = demo.memberships.get(user__username="curator")
    kb.memberships.create(user=member.user, role=member.role)
    ann = Curator(signed_in("curator"), kb)
    men, women = (
        {(term(f":p{n}"), term(":subject"), term(concept)) for n in numbers}
        for concept, numbers in ((":man", range(5)), (":woman", range(5, 12)))
    )
    stores.decide(kb, "accept", *men, caller=stores.Caller.of(member.user))
    assert "Portrait" in ann.open("curate/recipes/proposed").text
    stores.decide(kb, "accept", *women)
    page = ann.open("curate/recipes/proposed")
    assert "Portrait" not in page.text
    assert "1 in doubt Another option is likely, or is true already, for p5" in page.text
