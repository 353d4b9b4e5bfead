import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.timezone import localtime

from curation.demo import NEXT_VERSION
from kbstore.caller import Caller
from kbstore.queries.history import answers, log
from kbstore.queries.history.contents import PART
from kbstore.services.curating import corrections, undo
from kbstore.services.data.loads import load_data
from kbstore.storage.snapshot import reading
from narrower.corrections.correction import Correction
from narrower.rdf.vocabulary import RDF, RDFS
from tests import stores
from tests.stores import TESTER, decide, item, museum
from tests.turtle import dataset, term, triple

HISTORY = "/kb/demo/history"
OIL = (item("storm"), RDF.type, museum("OilPainting"))


def text(response, status=200):
    assert response.status_code == status
    return " ".join(re.sub(r"<[^>]*>", " ", response.text).split())


def listed(response):
    return [changeset.number for changeset in response.context["changesets"]]


def paintings(kb, prefix, count):
    triples = {(item(f"{prefix}{n}"), RDF.type, museum("Painting")) for n in range(count)}
    return load_data(kb, stores.dataset(triples), TESTER).changeset.number


@pytest.fixture
def worked(demo, cast):
    decide(demo, "accept", OIL, caller=Caller.of(cast["curator"], "<b>See the file</b>"))
    decide(demo, "reject", (*OIL[:2], museum("Highlight")), caller=Caller.of(cast["colleague"]))
    return demo


def test_filters_and_pickers(worked, signed_in):
    client, painting = signed_in("viewer"), stores.number(worked, museum("Painting"))
    for query, expected in {
        "": [4, 3, 2, 1],
        "author=curator": [3],
        "action=upgrade": [2],
        "until=2001-01-01": [],
        "since=2001-01-01&before=3": [2, 1],
        f"term={painting}": [3, 2],
        f"instance={stores.number(worked, item('regatta'))}": [2, 1],
    }.items():
        assert listed(client.get(f"{HISTORY}?{query}")) == expected, query
    found = client.get(f"{HISTORY}?author=curator&find=painting", headers={"HX-Request": "true"})
    assert f'href="?author=curator&amp;term={painting}"' in found.text


def test_filtering_by_a_typed_name_never_gives_the_whole_log(worked, signed_in):
    client = signed_in("viewer")
    paintings(worked, "sketch", 9)
    assert listed(client.get(f"{HISTORY}?find=storm+breakwater", follow=True)) == [4, 3, 2, 1]
    assert listed(client.get(f"{HISTORY}?find=oil+painting&action=decide", follow=True)) == [3]
    assert "No change matches" in text(client.get(f"{HISTORY}?find=zebra"))
    assert "Show more" in text(client.get(f"{HISTORY}?find=sketch", headers={"HX-Request": "true"}))
    several = client.get(f"{HISTORY}?find=sketch")
    assert (listed(several), "Choose one" in text(several)) == ([], True)
    assert len(several.context["instances"]) >= 9


def test_a_record_is_found_by_a_label_that_it_has_lost(demo, signed_in):
    client, label = signed_in("viewer"), (item("x1"), RDFS.label, '"Zebra crossing"')
    stores.load(demo, {label, (item("unlabelled_yak"), RDF.type, museum("Painting"))})
    stores.correct(demo, label, (*label[:2], '"Crosswalk"'))
    assert "Changes to Crosswalk" in text(client.get(f"{HISTORY}?find=zebra", follow=True))
    undo.roll_back(demo, 3, TESTER)
    for words, name in (("zebra", "Zebra crossing"), ("yak", "unlabelled.yak")):
        found = client.get(f"{HISTORY}?find={words}", follow=True)
        assert re.search(f"Changes to {name}", text(found))
        assert 3 in listed(found)


def test_a_past_state_has_the_labels_and_the_links_of_its_time(demo, signed_in):
    label = item("storm"), RDFS.label, '"Storm off the breakwater"'
    stores.correct(demo, label, (*label[:2], '"Tempête"@fr'))
    stores.correct(demo, retract=(item("storm"), museum("madeBy"), item("marsh")))

    def stood(name, at):
        address = f"{HISTORY}/state/{stores.number(demo, item(name))}"
        return text(signed_in("viewer").get(address, {"at": at}))

    assert "Tempête" not in stood("storm", 2)
    assert re.search("Tempête fr .*1874 gYear|1874 gYear .*Tempête fr", stood("storm", 3))
    assert re.search("Links to it .*Storm off the breakwater made by", stood("marsh", 2))
    assert "Tempête made by" in stood("marsh", 3)
    assert "Tempête made by" not in stood("marsh", 4)
    minute = localtime(demo.changesets.latest("id").time).strftime("%Y-%m-%d %H:%M")
    assert "Just after changeset 4" in stood("storm", minute)


def test_a_propagated_statement_is_in_the_state_and_its_retraction_in_the_history(db):
    data = dataset(":jar :madeBy :ann ; :part :lid . :lid :part :knob .")
    kb = stores.create(dataset(":madeBy a rdf:Property . :part a rdf:Property ."), data)
    stores.add_rule(kb, term(":madeBy"), term(":part"))
    stores.correct(kb, retract=triple(":lid :madeBy :ann"))
    with reading(kb) as store:
        for name in (":lid", ":knob"):
            newest = log.newest(store, log.Filter(instance=term(name)), 9)
            assert [changeset.number for changeset in newest] == [2, 1]
            states = (answers.state(store, term(name), each)["instance"] for each in newest)
            made = [(term(":madeBy"), term(":ann"))]
            assert [state["propagated"] for state in states] == [[], made]


def test_a_terms_history_has_the_changes_to_its_label(db):
    ontology = ':A a owl:Class ; rdfs:label "{}" . :B a owl:Class ; rdfs:label "Bee" .'
    kb = stores.create(dataset(ontology.format("Ant")), dataset(":x a :A, :B, :Own ."))
    stores.upgrade(kb, dataset(ontology.format("Emmet")))
    stores.correct(kb, state=triple(':Own rdfs:label "Ours"'))
    with reading(kb) as store:
        for name, expected in {":A": [2], ":B": [], ":Own": [3]}.items():
            found = log.newest(store, log.Filter(term=term(name)), 9)
            assert [each.number for each in found if each.number > 1] == expected


def test_malformed_addresses_and_outsiders_are_refused(demo, signed_in):
    client = signed_in("viewer")
    for path in (
        *("?term=x", "?term=999999", "?since=soon", "?until=9999-12-31", "?author=%00"),
        *("?action=x", f"?before={10**30}", "/0", f"/{10**30}", "/2?step=-1", "/1/ontology"),
        *(f"/state/{10**30}", "/state/0", "/state/5?at=never", "/2/affected?after=x", "/patch"),
    ):
        assert client.get(HISTORY + path).status_code in (403, 404, 422), path
    assert signed_in("outsider").get(HISTORY).status_code == 404


def test_a_changeset_says_who_why_and_what(worked, signed_in):
    client = signed_in("viewer")
    response = client.get(f"{HISTORY}/3")
    assert "&lt;b&gt;See the file" in response.text
    assert re.search("Decision by curator .* c:storm rdf:type m:OilPainting", text(response))
    assert "Rejected Storm off the breakwater is a Highlight" in text(client.get(f"{HISTORY}/4"))
    sides = text(client.get(f"{HISTORY}/3/affected"))
    assert re.search("possible is a Oil painting .* stated is a Oil painting", sides)
    state = f"{HISTORY}/state/{stores.number(worked, OIL[0])}"
    assert "Oil painting possible" in text(client.get(f"{state}?at=2"))
    assert "Oil painting stated" in text(client.get(state))
    assert "first state" in text(client.get(f"{HISTORY}/1"))


def test_an_upgrade_opens_from_its_plan_to_its_triples(demo, signed_in):
    stores.upgrade(demo, NEXT_VERSION, "auto")
    client, old = signed_in("viewer"), stores.number(demo, museum("Organisation"))
    assert "Rename Organisation" in text(client.get(f"{HISTORY}/3/plan"))
    step = client.get(f"{HISTORY}/3?step={old}&whole=1").context["part"].report
    lines = {t for g in step.groups for i in g.items for t in (*i.added, *i.deleted)}
    assert {line.split()[-1] for line in lines} == {"m:Organisation", "m:Organization"}
    assert "Renamed" in text(client.get(f"{HISTORY}/3/ontology"))
    assert "Barometer" in text(client.get(f"{HISTORY}/3/affected"))
    assert "not in the ontology" in text(
        client.get(f"{HISTORY}/state/{stores.number(demo, museum('Barometer'))}?at=2")
    )


def test_complex_changes_come_first_and_filter(worked, signed_in):
    worked.definitions = (
        "CREATE COMPLEX CHANGE Typed(x, c) { CHANGE LIST Add_Type_To_Individual(x, c); };"
    )
    worked.save(update_fields=["definitions"])
    response = signed_in("viewer").get(f"{HISTORY}/3?change=Typed")
    assert [group.is_complex for group in response.context["part"].report.groups] == [True, False]
    assert response.text.count('class="card flush changes"') == 1


def test_a_large_changeset_is_paged_and_takes_no_more_queries(demo, signed_in):
    client, counts = signed_in("viewer"), []
    for number in (paintings(demo, "a", 30), paintings(demo, "b", PART + 5)):
        with CaptureQueriesContext(connection) as queries:
            for path in ("", f"/{number}", f"/{number}/affected", f"/{number}/rollback"):
                assert len(text(client.get(HISTORY + path))) < 10_000
        counts.append(len(queries))
    assert counts[1] <= counts[0]
    assert client.get(f"{HISTORY}/4?page=2").context["part"].report.groups[0].count == 5


def test_an_undo_says_which_later_work_stays(worked, signed_in):
    address, curator = f"{HISTORY}/3/rollback", signed_in("curator")
    shown = curator.get(address)
    assert "1 later change to the same instances will stay: Rejected “Highlight”" in text(shown)
    curator.post(address, {"expected": shown.context["obstacles"].fingerprint})
    assert stores.possible(worked) & {OIL, (*OIL[:2], museum("Highlight"))} == {OIL}


def test_undoing_together_and_redoing_together(worked, signed_in, cast):
    corrections.correct(worked, Correction(OIL, None), Caller.of(cast["colleague"]))
    address, reviewer = f"{HISTORY}/3/rollback", signed_in("reviewer")
    assert "work of colleague" in text(signed_in("curator").get(address))
    shown = reviewer.get(address)
    assert listed(shown) == [5]
    assert "could not remove “Oil painting” for Storm off the breakwater, because" in text(shown)
    form = {"expected": shown.context["obstacles"].fingerprint, "reason": "Wrong file"}
    for who in ("viewer", "curator"):
        assert signed_in(who).post(address, form).status_code == 403
    assert "has changed since" in text(reviewer.post(address, {"expected": "stale"}), 409)
    assert not worked.changesets.filter(undone=True)
    assert re.search(
        "Undid changeset 3.*Wrong file", text(reviewer.post(address, form, follow=True))
    )
    assert OIL in stores.possible(worked)
    assert "undone already" in text(reviewer.post(address, form), 409)

    redo = reviewer.get(f"{HISTORY}/7/rollback")
    assert (listed(redo), "Redo all 2" in text(redo)) == ([6], True)
    form = {"expected": redo.context["obstacles"].fingerprint}
    done = reviewer.post(f"{HISTORY}/7/rollback", form, follow=True)
    assert re.search("Redid changeset 3.* It also redid 1 other change", text(done))


def test_checking_and_applying_a_patch(demo, signed_in):
    line = f"A {' '.join(OIL)} .\n"

    def send(button, content=line):
        upload = SimpleUploadedFile("mine.rdfp", content.encode())
        return admin.post(f"{HISTORY}/patch", {"patch": upload, button: "1"}, follow=True)

    admin = signed_in("admin")
    assert "The patch fits" in text(send("check"))
    assert OIL not in stores.triples(demo)
    assert "Applied a patch: 1 statement added" in text(send("apply"))
    assert "does not fit" in text(send("apply"), 409)
    assert "mine.rdfp" in text(send("apply", "INSERT DATA {}"), 422)


def test_each_example_of_the_query_box_finds_something(worked, signed_in):
    client = signed_in("viewer")
    examples = re.findall(r'name="example" value="([^"]*)"', client.get(HISTORY).text)
    assert len(examples) == 3
    for example in examples:
        asked = {"about": "storm off the breakwater", "q": "/*", "example": example}
        response = client.get(f"{HISTORY}/query", asked)
        assert response.context["expression"] == example
        assert response.context["rows"], example
    assert "<b>See" not in response.text


def test_the_query_page_says_what_is_wrong(demo, signed_in):
    def ask(about, q="/*"):
        return signed_in("viewer").get(f"{HISTORY}/query", {"about": about, "q": q})

    assert "Which one do you mean?" in text(ask("paint"))
    assert "No record or term has that label" in text(ask("c:strom"))
    refused = ask("c:storm", "//type[tt() = 3]")
    assert "position 8: a data node has no tt()" in text(refused, 422)
    assert "//type[<mark>t</mark>t() = 3]" in refused.text


def test_a_records_page_tells_its_life(worked, signed_in):
    for number in (4, 3):
        undo.undo(worked, number, TESTER)
    address = f"/kb/demo/instances/{stores.number(worked, OIL[0])}"
    told = text(signed_in("viewer").get(address)).partition("Timeline")[2]
    assert re.search(
        r"tester · .* changeset \d Removed is a Oil painting .* undone curator · .* changeset 3 · "
        r"“&lt;b&gt;See the file&lt;/b&gt;” Stated is a Oil painting .* changeset 1 Stated is a",
        told,
    ), told
