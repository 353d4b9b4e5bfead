"""The Curate, Review and Progress tabs, through their forms."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from curation import demo as demo_files
from kbstore.models import Flag, KnowledgeBase, Vote
from kbstore.services.data.loads import load_data
from tests import stores
from tests.forms import text_of
from tests.oracle import TYPE
from tests.stores import item, museum
from tests.turtle import dataset, term

HTMX = {"headers": {"HX-Request": "true"}}
OIL, WATERCOLOUR = museum("OilPainting"), museum("Watercolour")


class Workbench:
    """One user's way around one knowledge base."""

    def __init__(self, client, kb):
        self.client, self.kb = client, kb

    def n(self, term_):
        return stores.number(self.kb, term_)

    def get(self, path, **options):
        return self.client.get(f"/kb/{self.kb.name}/{path}", **options)

    def post(self, path, **data):
        return self.client.post(f"/kb/{self.kb.name}/{path}", data, **HTMX)

    def answer(self, instance, do, chosen, other=None, query="", **data):
        key = f"{self.n(chosen)}-{self.n(other) if other else 0}"
        return self.post(
            f"curate/focus?at={self.n(item(instance))}{query}", do=do, chosen=key, **data
        )

    def undo(self):
        """Press the focus view's Undo, which names the user's last action."""
        page = self.get(f"curate/focus?at={self.n(item('bottle'))}")
        return self.post("curate/focus", do="undo", action=page.context["last"].name)

    def look_at(self, instance, query=""):
        return self.get(f"curate/focus?at={self.n(item(instance))}{query}")


@pytest.fixture
def workbench_of(demo, signed_in):
    return lambda name: Workbench(signed_in(name), demo)


@pytest.fixture
def workbench(workbench_of):
    return workbench_of("curator")


def classes_open(kb, instance):
    found = stores.possible(kb, "refinement")
    return {o for s, p, o in found if s == item(instance) and p == TYPE}


def shown(response):
    return response.context["summary"].name.term


def test_field_case_1(signed_in):
    kb = stores.create(
        dataset(":Motility a owl:Class ."),
        dataset(
            ":a a :Motility ; :taxon :mouse . :b a :Motility ; :taxon :mouse . :c a :Motility ."
        ),
    )
    stores.upgrade(
        kb, dataset(":Fast rdfs:subClassOf :Motility . :Slow rdfs:subClassOf :Motility .")
    )
    before, workbench = stores.whole(kb), Workbench(signed_in("root"), kb)
    assert len(stores.possible(kb)) == 6

    facets = workbench.get(f"curate/group/facets?class={workbench.n(term(':Fast'))}")
    [(_, [line])] = facets.context["groups"]
    assert (line["title"], line["facet"].size) == ("taxon: mouse", 2)
    query = line["query"]
    done = workbench.post(f"curate/group?{query}", do="accept", expected=2)
    assert stores.triples(kb) - before[0] == {(term(s), TYPE, term(":Fast")) for s in (":a", ":b")}
    assert (term(":c"), TYPE, term(":Fast")) in stores.possible(kb)

    workbench.post(f"curate/group?{query}", do="undo", action=done.context["outcome"].undo)
    assert stores.whole(kb) == before


class TestBulkView:
    @pytest.mark.parametrize(
        ("ticked", "flipped", "left"),
        [("all", ["storm", "regatta"], 2), ("none", ["storm", "regatta"], 5), ("all", [], 0)],
    )
    def test_ticks(self, demo, workbench, ticked, flipped, left):
        keys = ".".join(f"{workbench.n(item(name))}-0" for name in flipped)
        path = f"curate/group?class={workbench.n(OIL)}"
        assert workbench.get(f"{path}&ticked={ticked}&flipped={keys}").context["ticked"] == 7 - left
        response = workbench.post(path, do="reject", ticked=ticked, flipped=keys, expected=7 - left)
        assert response.context["question"].size == left
        assert (OIL in classes_open(demo, "storm")) == (ticked == "all" and bool(flipped))

    def test_it_asks_again_when_the_count_has_changed(self, demo, workbench):
        stores.decide(demo, "reject", (item("storm"), TYPE, OIL))
        before = stores.whole(demo)
        response = workbench.post(f"curate/group?class={workbench.n(OIL)}", do="accept", expected=7)
        assert response.status_code == 409
        assert "would now decide 6, not 7" in response.text
        assert stores.whole(demo) == before

    def test_every_facet_leaves_as_many_as_it_says(self, workbench):
        context = workbench.get(
            f"curate/group/facets?class={workbench.n(museum('Highlight'))}&kind=unrelated"
        ).context
        lines = [line for _, lines in context["groups"] for line in lines]
        facets = [(line["facet"].size, line["query"]) for line in lines]
        assert len(facets) > 10
        for size, query in facets:
            assert workbench.get(f"curate/group?{query}").context["question"].size == size, query

    @pytest.mark.parametrize(
        ("text", "size"), [("STORM", 1), ("the harbour", 1), ("collection", 0)]
    )
    def test_text_is_looked_for_in_what_is_shown(self, workbench, text, size):
        assert (
            workbench.get(f"curate/group?class={workbench.n(OIL)}&q={text}")
            .context["question"]
            .size
            == size
        )

    def test_accepting_only_this_rejects_the_rivals_and_keeps_finer_classes(self, demo, workbench):
        intaglio = workbench.n(museum("IntaglioPrint"))
        workbench.post(f"curate/group?class={intaglio}&q=etching", do="only", expected=2)
        assert classes_open(demo, "shipyard") == {museum("Etching"), museum("Engraving")}
        workbench.post(
            f"curate/group?class={workbench.n(museum('Etching'))}&q=etching", do="only", expected=2
        )
        assert classes_open(demo, "shipyard") == set()

    def test_an_unrelated_property_needs_its_other_end(self, demo, workbench):
        path = f"curate/group?property={workbench.n(museum('pupilOf'))}&kind=unrelated&q=varga"
        assert workbench.post(path, do="accept", expected=1).status_code == 422
        [(end, query)] = workbench.get(f"{path}&other_q=marsh").context["ends"]
        workbench.post(f"curate/group?{query}", do="accept", expected=1)
        assert (item("varga"), museum("pupilOf"), end.name.term) in stores.triples(demo)
        stores.assert_consistent(demo)

    @pytest.mark.parametrize(
        "query", ["class=x", "class=99999", "class=1&has=a-b", "class=-1", "property=0", ""]
    )
    def test_a_malformed_address_is_refused(self, workbench, query):
        assert workbench.get(f"curate/group?{query}").status_code in (404, 422)


class TestQuestions:
    def test_rejecting_the_rest_and_closing_all_leaves_nothing(self, demo, workbench):
        left = demo.counts["possible"]["refinement"]
        assert workbench.post("curate", do="reject-remaining", expected=left - 1).status_code == 409
        assert (
            "Fully specific" in workbench.post("curate", do="reject-remaining", expected=left).text
        )
        workbench.post("curate/unrelated", do="close", expected=2)
        assert stores.possible(demo, "refinement") == stores.possible(demo, "unrelated") == set()
        stores.assert_consistent(demo)

    def test_open_instances_can_be_searched(self, workbench):
        context = workbench.get("curate/instances?q=sextant").context
        assert context["total"] == len(context["rows"]) == 2


class TestFocusView:
    def test_it_moves_on_only_when_the_instance_is_settled(self, workbench):
        assert shown(workbench.answer("storm", "accept", OIL)) == item("storm")
        response = workbench.answer("storm", "reject", museum("paintedBy"), item("marsh"))
        assert shown(response) == item("harbour_master")
        assert response["HX-Push-Url"].endswith(f"at={workbench.n(item('harbour_master'))}")

    def test_within_a_question_it_moves_on_when_that_is_answered(self, workbench):
        query = f"&class={workbench.n(OIL)}&q=the"
        response = workbench.answer("storm", "reject", OIL, query=query)
        assert shown(response) == item("harbour_master")
        assert query[1:] in response["HX-Push-Url"]

    def test_none_of_these_rejects_only_what_was_shown(self, demo, workbench):
        workbench.answer("chart", "none", OIL, shown=f"{workbench.n(museum('IntaglioPrint'))}-0")
        assert classes_open(demo, "chart") == {museum("Woodcut")}

    def test_all_like_this(self, demo, workbench):
        sextant = museum("Sextant")
        offer = workbench.look_at("sextant_1").context["chosen"]
        assert (offer.name.term, offer.alike.size) == (sextant, 2)
        workbench.answer("sextant_1", "accept-alike", sextant, **{f"alike-{offer.key}": 2})
        assert (item("sextant_2"), TYPE, sextant) in stores.triples(demo)

    def test_none_of_these_for_all_like_this(self, demo, workbench):
        page = workbench.look_at("sextant_1").context
        counts = {f"alike-{page['chosen'].key}": 2}
        workbench.answer(
            "sextant_1", "none-alike", museum("Sextant"), shown=page["shown"], **counts
        )
        assert classes_open(demo, "sextant_1") == classes_open(demo, "sextant_2") == set()
        assert classes_open(demo, "compass")

    def test_one_decision_teaches_the_next_page_and_its_undo_unteaches(self, workbench):
        def best():
            return workbench.look_at("sextant_2").context["chosen"].suggestion

        before = best()
        workbench.answer("sextant_1", "accept", museum("Sextant"))
        assert best().score > before.score
        assert "accepted" in best().why
        assert shown(workbench.undo()) == item("sextant_1")
        assert best() == before

    def test_a_lost_race_says_who_decided_what(self, workbench, workbench_of):
        workbench_of("colleague").answer("storm", "accept", WATERCOLOUR)
        response = workbench.answer("storm", "accept", OIL)
        assert (response.status_code, shown(response)) == (409, item("storm"))
        assert "colleague accepted “Watercolour”" in response.text

    def test_undo_takes_back_only_ones_own_and_names_what_is_in_its_way(
        self, workbench, workbench_of
    ):
        assert "no decision left" in workbench.look_at("chart").text
        workbench.answer("chart", "reject", museum("Engraving"))
        workbench.answer("chart", "reopen", museum("Engraving"))
        workbench_of("colleague").answer("chart", "accept", museum("Engraving"))
        response = workbench.undo()
        assert response.status_code == 409
        assert re.search(r"[Cc]hangeset 5\b.*colleague.*Engraving", text_of(response)), text_of(
            response
        )

    def test_curators_are_leased_different_instances_until_leases_expire(
        self, workbench, workbench_of, settings
    ):
        first, colleague = workbench.get("curate/focus").url, workbench_of("colleague")
        assert colleague.get("curate/focus").url != first
        assert "curator has this one open too" in colleague.client.get(first).text
        settings.LEASE_SECONDS = 0
        workbench.client.get(first)
        assert colleague.get("curate/focus").url == first

    def test_a_false_term_can_be_found_and_reopened(self, demo, workbench):
        path = f"curate/suggestions/{workbench.n(item('bottle'))}"
        [found] = workbench.get(f"{path}/terms?find=ship").context["found"].triples[:1]
        assert (found.name.term, found.standing) == (museum("ShipModel"), "false")
        assert workbench.get(f"{path}/terms?find=person").context["found"].triples[0].obstacle
        workbench.post(path, do=f"reopen {found.name.number}-0")
        assert classes_open(demo, "bottle") == {museum("Model"), museum("ShipModel")}

    def test_not_sure_passes_it_to_a_reviewer(self, workbench, workbench_of):
        first = workbench.get("curate/focus").url
        workbench.client.post(first, {"do": "flag", "comment": "<b>Varnish?</b>"})
        assert workbench.get("curate/focus").url != first
        reviewer = workbench_of("reviewer")
        assert "&lt;b&gt;Varnish?" in reviewer.get("review").text
        page = reviewer.client.get(f"{first}&review=1")
        reviewer.client.post(f"{first}&review=1", {"do": "none", "shown": page.context["shown"]})
        assert not Flag.objects.exists()


class TestCrowdMode:
    @pytest.fixture(autouse=True)
    def two_votes(self, demo):
        KnowledgeBase.objects.update(votes_needed=2)

    def test_others_votes_show_only_after_ones_own(self, workbench, workbench_of):
        workbench.answer("chart", "reject", museum("Woodcut"))
        colleague = workbench_of("colleague")
        assert "curator rejects" not in colleague.look_at("chart").text
        assert "curator rejects" in colleague.answer("chart", "accept", museum("Woodcut")).text

    def test_a_reviewer_settles_a_disagreement(self, demo, workbench, workbench_of):
        workbench.answer("chart", "accept", museum("Etching"))
        workbench_of("colleague").answer("chart", "reject", museum("IntaglioPrint"))
        reviewer = workbench_of("reviewer")
        [case] = reviewer.get("review").context["cases"]
        assert len(case.contested) == 2
        response = reviewer.post(
            "review", instance=case.name.number, do=f"accept {workbench.n(museum('Etching'))}-0"
        )
        assert response.context["cases"] == []
        agreement = {
            each.voter: each.share for each in workbench.get("progress").context["agreement"]
        }
        assert agreement == {"curator": 1, "colleague": 0}

    def test_bulk_votes_apply_where_they_overlap(self, demo, workbench, workbench_of):
        path, before = f"curate/group?class={workbench.n(OIL)}", stores.triples(demo)
        assert "7 votes recorded" in workbench.post(path, do="accept", expected=7).text
        workbench_of("colleague").post(f"{path}&q=storm", do="accept", expected=1)
        assert stores.triples(demo) - before == {(item("storm"), TYPE, OIL)}

    def test_a_voter_is_not_asked_twice(self, workbench):
        first = workbench.get("curate/focus").url
        workbench.client.post(
            first, {"do": "none", "shown": workbench.client.get(first).context["shown"]}
        )
        assert workbench.get("curate/focus").url != first
        workbench.undo()
        assert workbench.get("curate/focus").url == first

    def test_undoing_an_agreement_keeps_the_others_vote(self, demo, workbench, workbench_of):
        workbench_of("colleague").answer("storm", "accept", OIL)
        workbench.answer("storm", "accept", OIL)
        workbench.undo()
        assert OIL in classes_open(demo, "storm")
        assert [(v.user.username, v.outcome) for v in Vote.objects.all()] == [("colleague", "open")]

    def test_open_votes_follow_an_upgrade_where_their_term_is_still_possible(
        self, demo, workbench, workbench_of
    ):
        workbench.answer("storm", "accept", OIL)
        workbench.answer("herring", "accept", museum("Woodcut"))
        oils = museum("Oils")
        ontology = stores.dataset(demo_files.CURRENT_VERSION).triples()
        renamed = {tuple(oils if t == OIL else t for t in triple) for triple in ontology}
        stores.upgrade(demo, {t for t in renamed if museum("Woodcut") not in t}, plan="auto")
        assert Vote.objects.count() == 1
        workbench_of("colleague").answer("storm", "accept", oils)
        assert (item("storm"), TYPE, oils) in stores.triples(demo)


def test_labels_and_iris_from_files_stay_text(signed_in):
    attack = "<script>alert(1)</script>"
    kb = stores.create(
        dataset(f':A rdfs:label "{attack}" ; a owl:Class .'),
        dataset(f'<javascript:alert(1)> a :A ; rdfs:label "{attack}" ; :p "{attack}!" .'),
    )
    stores.upgrade(
        kb, dataset(f':B rdfs:subClassOf :A ; rdfs:label "{attack}" ; rdfs:comment "{attack}" .')
    )
    workbench = Workbench(signed_in("root"), kb)
    for path in (
        "curate",
        f"curate/question?class=any&stated={workbench.n(term(':A'))}",
        "curate/instances",
        "curate/focus",
        "progress",
        f"curate/group?class={workbench.n(term(':B'))}",
    ):
        text = workbench.get(path, follow=True).text
        assert "&lt;script&gt;" in text, path
        assert attack not in text
        assert 'href="javascript' not in text


def test_no_pages_queries_grow_with_the_data(signed_in):
    def queries(name, size):
        data = "".join(
            f':x{n} a :A ; rdfs:label "thing {n}" ; :p :y{n % 3}, {n} .' for n in range(size)
        )
        kb = stores.create(dataset(":A a owl:Class ."), dataset(":y0 a :C ."), name)
        load_data(kb, dataset(data), stores.TESTER)
        stores.upgrade(
            kb, dataset(":Thing rdfs:subClassOf :A . :q rdfs:subPropertyOf :p . :U a owl:Class .")
        )
        stores.decide(
            kb, "accept", *((term(f":x{n}"), TYPE, term(":Thing")) for n in range(size // 2))
        )
        workbench, counts = Workbench(signed_in("root"), kb), []
        group, last = f"class={workbench.n(term(':Thing'))}", workbench.n(term(f":x{size - 1}"))
        for path in (
            *("", "curate", "curate/unrelated", "curate/likely", "curate/instances", "review"),
            f"curate/question?class=any&stated={workbench.n(term(':A'))}",
            *(f"curate/group?{group}", f"curate/group/facets?{group}", f"curate/focus?at={last}"),
            *(f"curate/group?property={workbench.n(term(':q'))}", "progress", "instances"),
            *(f"instances/{last}", "history", "history/4", "ontology", "data", "settings"),
        ):
            assert workbench.get(path).status_code == 200, path
            with CaptureQueriesContext(connection) as captured:
                workbench.get(path)
            counts.append((path.partition("?")[0], len(captured)))
        return counts

    for (path, few), (_, many) in zip(queries("few", 8), queries("many", 300), strict=True):
        assert many <= few + 1, path
