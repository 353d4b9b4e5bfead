"""Any text can be stored, on whichever database the tests run."""

import pytest
from django.db import connection
from django.urls import reverse
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from curation.demo import COLLECTION, CURRENT_VERSION, FIRST_VERSION, NEXT_VERSION
from kbstore.models import Changeset, KnowledgeBase
from tests.servers import needs_postgresql

PIECES = ["\0", "\uffff", "\u2400", "\\", "u0000", "\\ud800", '"', "é", "\U0001f600", "%"]
texts = st.lists(st.sampled_from(PIECES), max_size=6).map("".join)


@settings(
    derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(text=texts)
def test_text_and_json_come_back_as_they_were_stored(demo, text):
    rows, nested = KnowledgeBase.objects.filter(pk=demo.pk), {text: [text, {"a": text}]}
    rows.update(title=text, definitions=text, prefixes=nested)
    assert rows.values_list("title", "definitions", "prefixes").get() == (text, text, nested)
    assert rows.filter(title=text).exists()
    assert not rows.filter(title=text + "\0").exists()


def test_a_lone_surrogate_becomes_a_replacement_character(demo):
    rows = KnowledgeBase.objects.filter(pk=demo.pk)
    rows.update(definitions="caf\udce9", prefixes={"caf\udce9": "\U0001f600\ud800"})
    expected = ("caf\ufffd", {"caf\ufffd": "\U0001f600\ufffd"})
    assert rows.values_list("definitions", "prefixes").get() == expected


@needs_postgresql
def test_a_bare_noncharacter_that_is_already_stored_stays(db):
    with connection.cursor() as cursor:
        cursor.execute(r"SELECT U&'a\FFFFb'::text")
        assert cursor.fetchone() == ("a\uffffb",)


def test_a_file_whose_name_is_not_text_is_loaded(cli, signed_in, tmp_path):
    (file := tmp_path / "mus\udce9e.ttl").write_bytes(NEXT_VERSION.read_bytes())
    cli("kb", "upgrade", "demo", file, "--reason", "caf\udce9")
    assert "caf\ufffd" in signed_in("admin").get("/kb/demo/history/3").text
    assert signed_in("admin").get("/kb/demo/ontology").status_code == 200


def with_nul_in_each_label(source, folder):
    copy = folder / source.name
    copy.write_text(source.read_text().replace('rdfs:label "', r'rdfs:label "\u0000'))
    assert copy.read_text() != source.read_text()
    return copy


@pytest.fixture
def odd(cli, tmp_path):
    first, data, second = (
        with_nul_in_each_label(file, tmp_path)
        for file in (FIRST_VERSION, COLLECTION, CURRENT_VERSION)
    )
    cli("kb", "create", "odd", "--schema", first, "--data", data)
    cli("kb", "upgrade", "odd", second)
    return KnowledgeBase.objects.get(name="odd")


def test_labels_with_nul_are_decided_and_restored(cli, odd, tmp_path):
    table = "subject\tpredicate\tobject\tdecision\nc:storm\ta\tm:OilPainting\taccept\n"
    cli("kb", "decide", "odd", "-", "--reason", "a\0b", stdin=table)
    cli("kb", "dump", "odd", tmp_path / "odd.zip")
    cli("kb", "restore", "copy", tmp_path / "odd.zip")
    original, restored = (
        Changeset.objects.filter(kb__name=n).latest("id") for n in ("odd", "copy")
    )
    assert "\0" in original.summary
    assert restored.reason == "a\0b"
    assert (restored.summary, restored.details) == (original.summary, original.details)


def test_labels_with_nul_are_reviewed_and_previewed(run_jobs, odd, signed_in, tmp_path):
    root = signed_in("root")
    with with_nul_in_each_label(NEXT_VERSION, tmp_path).open("rb") as file:
        root.post("/kb/odd/ontology", {"schema": file})
    assert (run_jobs().kind, run_jobs().error) == ("review", "")
    for page in ("upgrade-changes", "upgrade-plan", "upgrade-preview"):
        assert root.get(reverse(page, args=["odd"])).status_code == 200
