"""Editing the plan on its page."""

import re
from html import unescape

import pytest

from curation.demo import NEXT_VERSION
from narrower.plans import ACTIONS, Step
from narrower.plans.editing import key_of
from tests.stores import museum

PLAN = "/upgrade/plan"
PROPOSED = {"rename Organisation Organization", "keep Curio"}
PROPOSED |= {"ask Model Replica", "ask Model DesignModel"}
KEEP_CURIO = key_of(Step("keep", museum("Curio")))


@pytest.fixture(autouse=True)
def uploaded(admin):
    admin.upload()


def test_an_offer_is_adopted_with_one_click_and_the_plan_can_be_reset(admin):
    assert admin.rows == PROPOSED
    assert "Or: Generalize → Object" in admin.text(PLAN, show="open")
    offer = key_of(Step("generalize", museum("Curio")))
    assert "#term-" in admin.post(PLAN, adopt=offer).redirect_chain[0][0]
    assert admin.rows == PROPOSED - {"keep Curio"} | {"generalize Curio"}
    assert admin.post(PLAN, adopt=offer).status_code == 409
    assert "your data stays as it is" in admin.text_of(admin.post(PLAN, do="empty"))
    assert admin.rows == set()
    admin.post(PLAN, do="propose")
    assert admin.rows == PROPOSED


def test_rows_are_changed_and_removed(admin):
    assert b'value="Curio (m:Curio)"' in admin.get(PLAN, edit=KEEP_CURIO).content
    cells = {"do": "save", "action": "replace", "old": "Curio (m:Curio)"}
    wrong = admin.post(f"{PLAN}?edit={KEEP_CURIO}", **cells, new="Replika")
    assert (wrong.status_code, admin.rows) == (422, PROPOSED)
    assert "No term that fits here is called “Replika”" in admin.text_of(wrong)

    admin.post(f"{PLAN}?edit={KEEP_CURIO}", **cells, new="replica")
    assert admin.rows == PROPOSED - {"keep Curio"} | {"replace Curio Replica"}
    assert admin.post(PLAN, remove=KEEP_CURIO).status_code == 409
    left = admin.post(PLAN, remove=key_of(Step("replace", museum("Curio"), museum("Replica"))))
    assert admin.rows == PROPOSED - {"keep Curio"}
    assert "No row: they stay as they are" in admin.text_of(left)


def test_removing_a_subclasss_row_lets_a_subtree_pattern_reach_it(admin):
    def removed():
        admin.post("/upgrade/preview/compute")
        admin.work()
        return admin.get("/upgrade/preview").context["seen"].removed

    admin.post(f"{PLAN}?edit=new", do="save", action="cut", old="Object")
    spared = removed()
    admin.post(PLAN, remove=KEEP_CURIO)
    assert removed() > spared


def test_a_bad_row_is_marked_with_its_reason_and_stops_the_preview(admin):
    page = admin.text_of(admin.post(f"{PLAN}?edit=new", do="save", action="delete", old="Model"))
    assert "1 row cannot be carried out" in page
    assert 'This contradicts the row "ask m:Model m:' in page
    assert admin.post("/upgrade/preview/compute").redirect_chain[-1][0].endswith(PLAN)
    assert "The plan cannot be carried out" in admin.text("/upgrade/preview")
    fixed = admin.post(f"{PLAN}?show=faults", remove=key_of(Step("delete", museum("Model"))))
    assert "cannot be carried out" not in admin.text_of(fixed)


def test_every_action_is_offered_with_its_arguments(admin):
    offered = admin.get(PLAN, edit="new").content.decode()
    for name, action in ACTIONS.items():
        assert f'<option value="{name}"' in offered
        fields = admin.text(f"{PLAN}/fields", action=name)
        assert all(text in fields for text in (action.help, *(a.label for a in action.arguments)))
    cells = {"action": "cardinality", "old": "date", "class": "Object", "min": "0", "max": "1"}
    page = admin.text_of(admin.post(f"{PLAN}?edit=new", do="save", **cells))
    assert "Only for instances of: Object · At least: 0 · At most: 1" in page


def test_pickers_offer_the_terms_that_fit_by_label(admin):
    def options(column, **cells):
        return [
            c.label for c in admin.get(f"{PLAN}/terms", column=column, **cells).context["options"]
        ]

    assert options("old", action="rename", old="organ") == ["Organisation"]
    assert options("new", action="replace", old="Curio", new="do") == []
    assert "donated by" in options("new", action="replace", old="date", new="do")
    assert options("new", action="replace", old="Curio", new="organ")[0] == "Organization"


@pytest.mark.parametrize("format", ["tsv", "xlsx", "sssom"])
def test_a_downloaded_plan_can_be_uploaded(admin, format):
    content = admin.get(f"{PLAN}/download", format=format).getvalue()
    admin.post(PLAN, do="empty")
    admin.post(PLAN, do="upload", table=admin.file(f"plan.{format}", content))
    assert admin.rows == (PROPOSED - {"keep Curio"} if format == "sssom" else PROPOSED)


def test_a_bad_table_is_refused_with_its_row(admin):
    table = admin.file("ours.tsv", "action\told\nkeep\tm:Curio\ndelete\tm:Zebra\n")
    refused = admin.post(PLAN, do="upload", table=table)
    assert (refused.status_code, admin.rows) == (422, PROPOSED)
    assert f"ours.tsv, row 3: {museum('Zebra')} is unknown" in admin.text_of(refused)


def test_a_namespace_move_is_one_row_that_opens(admin):
    admin.upload(NEXT_VERSION.read_text().replace("harbour.example/ontology#", "new.example/o#"))
    closed = admin.get(PLAN)
    assert "Move to a new namespace → https://new.example/o#" in admin.text_of(closed)
    assert "Painting" not in admin.text_of(closed).replace("Paintings", "")
    [key] = re.findall(r"move=(\w+)", closed.text)
    assert "Painting" in admin.text(PLAN, move=key)
    assert "Painting" in admin.text(PLAN, q="painting")
    assert re.search(r"Move \d+ terms from https://harbour", admin.text("/upgrade/preview"))


def test_a_mapping_table_is_taken_and_its_skipped_rows_are_counted(admin):
    table = admin.file("map.csv", "from,to\nm:Curio,m:Replica\nm:Nothing,m:Replica\n")
    assert "skipped 1 row about a term" in admin.text_of(admin.post(PLAN, do="upload", table=table))
    assert admin.rows == {"rename Curio Replica"}


def test_the_evidence_calls_terms_by_their_labels(admin):
    page = admin.text(PLAN)
    assert "naming Design model and Replica" in page
    assert "DesignModel" not in page


def test_proposed_rows_for_unused_terms_share_one_row(admin, demo):
    names = [f"m:Spare{n}" for n in range(7)]
    text = NEXT_VERSION.read_text()
    admin.apply()
    admin.upload(text + "".join(f"{name} a owl:Class ." for name in names))
    admin.apply()
    replaced = "owl:deprecated true ; <http://purl.org/dc/terms/isReplacedBy> m:Object"
    admin.upload(text + "".join(f"{name} a owl:Class ; {replaced} ." for name in names))
    page = admin.text(PLAN)
    assert "7 other terms unused" in page
    assert "Spare" not in page
    assert "m:Spare6" in admin.text(PLAN, show="unused")
    page = admin.text_of(admin.post(f"{PLAN}?edit=new", do="save", action="open", old="m:Spare1"))
    assert "m:Spare1" in page


def test_a_term_that_is_relabelled_as_obsolete_keeps_its_name_in_the_review(admin):
    text = NEXT_VERSION.read_text() + 'm:Curio owl:deprecated true ; rdfs:label "obsolete Curio" .'
    assert "Deprecated Curio." in admin.text_of(admin.upload(text))
    assert "obsolete" not in admin.text(PLAN)


def test_a_retired_term_leads_to_the_question_about_its_successors(admin):
    admin.apply()
    [address] = re.findall(r'href="([^"]+)">Open its question', admin.get("/retired").text)
    assert "Model: which kind?" in admin.text_of(admin.client.get(unescape(address)))
