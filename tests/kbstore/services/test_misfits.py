"""The statements that an upgrade made wrong wait until someone corrects or keeps them."""

import json
from dataclasses import replace
from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied

from kbstore.archive import archive, restore
from kbstore.caller import Caller
from kbstore.confirmation import NotAsShown
from kbstore.models import KnowledgeBase, Membership
from kbstore.queries import reading
from kbstore.queries.misfits import misfit_groups
from kbstore.services.curating.misfits import Remedy, remedy
from narrower.errors import BadInput, Conflict
from tests import copies, stores
from tests.forms import form_with, text_of
from tests.stores import TESTER
from tests.turtle import dataset, short, term, triple

pytestmark = pytest.mark.django_db

SAME = ":Work a owl:Class . :Item a owl:Class . :Sheet rdfs:subClassOf :Item ."
OLD = f"""{SAME} :Script rdfs:subClassOf :Item .
    :size a rdf:Property . :code a rdf:Property . :note a rdf:Property ."""
NEW = f"""{SAME} :Script rdfs:subClassOf :Work .
    :size rdfs:range xsd:integer . :code a owl:FunctionalProperty . :note rdfs:domain :Work ."""
DATA = """:g { :a :size "7" . :b :size "large" . :c :size 3 ; :code "x", "y" }
    :d a :Script . :e a :Sheet ; :note "n" ."""
AT_FIRST = {"datatype": 2, "too_many": 2, "moved_class": 1, "domain": 1}


@pytest.fixture
def kb():
    return copies.upgraded(OLD, DATA, NEW)


def groups(kb):
    with reading(kb) as store:
        return {group.reason: group.to_json(10) for group in misfit_groups(store)}


def waiting(kb):
    return {reason: group["waiting"] for reason, group in groups(kb).items() if group["waiting"]}


def do(kb, reason, how, caller=TESTER, **options):
    return remedy(kb, groups(kb)[reason]["key"], Remedy(how), caller, **options)


def test_they_wait_until_the_upgrade_is_undone(kb):
    assert waiting(kb) == AT_FIRST
    stores.undo_newest(kb)
    assert not groups(kb)


def test_converting_mends_what_it_can_in_its_graph_and_is_undone(kb):
    assert "1 other could not be converted" in do(kb, "datatype", "convert")
    assert ':a :size "7"^^xsd:integer :g' in {" ".join(map(short, q)) for q in stores.quads(kb)}
    assert groups(kb)["datatype"]["statements"] == [list(triple(':b :size "large"'))]
    stores.assert_consistent(kb)
    stores.undo_newest(kb)
    assert waiting(kb) == AT_FIRST


def test_a_correction_outlives_a_fresh_export(kb):
    do(kb, "datatype", "remove")
    stores.load(kb, dataset(DATA), replace=True)
    assert "datatype" not in waiting(kb)


def test_another_class_is_put_in(kb):
    with pytest.raises(BadInput, match="no live class"):
        do(kb, "moved_class", "replace", successor=term(":size"))
    do(kb, "moved_class", "replace", successor=term(":Sheet"))
    assert triple(":d a :Sheet") in stores.triples(kb)
    assert "moved_class" not in waiting(kb)


def test_a_statement_that_comes_to_fit_in_another_way_waits_no_more(kb):
    stores.correct(kb, retract=triple(':c :code "x"'))
    stores.correct(kb, state=triple(":e a :Work"))
    assert waiting(kb) == {"datatype": 2, "moved_class": 1}


def test_what_is_kept_can_be_put_back_and_a_stale_page_does_nothing(kb):
    shown, one = groups(kb)["datatype"]["fingerprint"], triple(':a :size "7"')[::2]
    only = [tuple(stores.number(kb, each) for each in one)]
    once = replace(TESTER, identity=uuid4())
    assert [do(kb, "datatype", "keep", once, only=only) for _ in "12"] == ["Kept 1 statement."] * 2
    with pytest.raises(NotAsShown):
        do(kb, "datatype", "remove", shown=shown)
    with pytest.raises(Conflict, match="meanwhile"):
        do(kb, "datatype", "remove", only=only)
    assert (waiting(kb)["datatype"], groups(kb)["datatype"]["kept"]) == (1, 1)
    do(kb, "datatype", "unkeep")
    assert waiting(kb) == AT_FIRST


def test_the_next_upgrade_carries_on_what_still_waits_under_its_new_name(kb):
    key = groups(kb)["too_many"]["key"]
    do(kb, "moved_class", "keep")
    third = NEW.replace(":size", ":extent").replace("owl:FunctionalProperty", "rdf:Property")
    stores.upgrade(kb, dataset(third), stores.plan_of([("rename", term(":size"), term(":extent"))]))
    assert waiting(kb) == {"datatype": 2, "domain": 1}
    assert groups(kb)["datatype"]["term"] == term(":extent")
    with pytest.raises(Conflict, match="no group"):
        remedy(kb, key, Remedy.REMOVE, TESTER)
    stores.undo_newest(kb)
    assert waiting(kb) == {"datatype": 2, "too_many": 2, "domain": 1}


def test_they_are_archived(kb, tmp_path):
    do(kb, "domain", "keep")
    (tmp_path / "kb.zip").write_bytes(b"".join(archive(kb)))
    copy = restore("copy", tmp_path / "kb.zip").kb
    assert (waiting(copy), groups(copy)["domain"]["kept"]) == (waiting(kb), 1)


def test_a_curator_deals_with_them_on_their_page_unless_votes_are_needed(kb, cast, signed_in):
    Membership.objects.create(kb=kb, user=cast["curator"], role="curator")
    client, address = signed_in("curator"), f"/kb/{kb.name}/review/misfits"
    assert address in client.get(f"/kb/{kb.name}/").text
    page = client.get(address, {"group": groups(kb)["domain"]["key"]})
    assert "Note is now said of Work" in text_of(page)
    assert '<small class="muted">Sheet</small>' in page.text
    form_with(page, "Use it instead").send(which="all", successor="Code")
    assert triple(':e :code "n"') in stores.triples(kb)

    KnowledgeBase.objects.filter(pk=kb.pk).update(votes_needed=2)
    with pytest.raises(PermissionDenied):
        do(kb, "datatype", "keep", Caller.of(cast["curator"]))


def test_the_command_lists_and_keeps_them(kb, cli):
    assert "size now takes" in cli("kb", "misfits", kb.name).stdout
    first = json.loads(cli("kb", "misfits", kb.name, "--json").stdout)[0]
    cli("kb", "misfits", kb.name, first["key"], "keep", "--fingerprint", first["fingerprint"])
    assert first["reason"] not in waiting(kb)
