import json

import pytest

from tests import stores
from tests.provenance import ASSEMBLY, CRM
from tests.turtle import dataset, triple

PART = (":MastCam34", ":P14_carried_out_by", ":NASA")


@pytest.fixture
def kb(db):
    return stores.create(dataset(CRM), dataset(ASSEMBLY), assume="open")


def test_retracting_a_propagated_statement(cli, kb):
    assert "does not hold" in cli("kb", "retract", "test", *PART, status=1).output
    assert "R3: If X" in cli("kb", "rules", "test", "--preset", "cidoc-provenance").output
    listed = cli("kb", "possible", "test", "--kind", "all").stdout.count("\n") - 1
    assert int(cli("kb", "possible", "test", "--kind", "all", "--count").stdout) == listed

    before = stores.whole(kb)
    shown = cli("kb", "retract", "test", *PART, "--keep-consequences", "--dry-run").output
    assert "Statements added: 1\n  :MastCam100 :P14_carried_out_by :NASA" in shown
    assert stores.whole(kb) == before
    cli("kb", "retract", "test", *PART, "--keep-consequences", "--instead", ":Michael")
    assert stores.triples(kb) - before[0] == {
        triple(":MastCam100 :P14_carried_out_by :NASA"),
        triple(":MastCam34 :P14_carried_out_by :Michael"),
    }
    cli("kb", "undo", "test")
    assert stores.whole(kb) == before


def test_stating_twice_makes_one_changeset(cli, kb):
    assert "changeset 2" in cli("kb", "state", "test", ":NASA", "rdfs:label", '"NASA"@en').output
    assert (
        "Nothing changed" in cli("kb", "state", "test", ":NASA", "rdfs:label", '"NASA"@en').output
    )


def test_rules_of_ones_own(cli, kb):
    added = cli("kb", "rules", "test", "--add", PART[1], "^:P9i_forms_part_of", "--json")
    [rule] = json.loads(added.stdout)
    assert (rule["name"], rule["along"]["backwards"]) == ("Rule 1", True)
    assert triple(" ".join(PART)) in stores.triples(kb, inferred=True)
    cli("kb", "rules", "test", "--add", PART[1], ":unknown", status=1)
    cli("kb", "rules", "test", "--preset", "other", status=1)
    cli("kb", "rules", "test", "--remove", "R1", status=1)
    assert "no rules" in cli("kb", "rules", "test", "--remove", "Rule 1").output
