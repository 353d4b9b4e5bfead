"""Conditional possibilities through the three doors, and with the store's other work."""

import json
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test import Client

from kbstore.models import Membership, Vote
from kbstore.queries.workbench.selections import Selection
from kbstore.queries.workbench.shown import Shown
from kbstore.services.curating import bulk_decisions, closing, undo
from kbstore.services.team import tokens
from kbstore.storage import conditions
from narrower.decisions.decision import Verdict
from narrower.possibilities.dimensions import CLASSES
from tests import stores
from tests.curation.api.conftest import Script
from tests.curators import Curator
from tests.drivers import ADULT, CHILD, DATA, DRIVES, FIRST, HAULS, LORRY, SECOND
from tests.servers import needs_postgresql
from tests.turtle import PREFIXES, dataset, short, term, triple


@pytest.fixture
def kb(db):
    kb = stores.create(dataset(FIRST), dataset(DATA), name="demo")
    stores.upgrade(kb, dataset(SECOND))
    return kb


@pytest.fixture
def user(kb):
    user = User.objects.create_user("ann")
    Membership.objects.create(kb=kb, user=user, role="reviewer")
    return user


@pytest.fixture
def focus(kb, user):
    client = Client()
    client.force_login(user)
    return lambda name: Curator(client, kb).open(f"curate/focus?at={stores.number(kb, term(name))}")


def of(kb, kind="conditional", subject=":bob"):
    found = stores.possible(kb, kind)
    stores.assert_consistent(kb)
    return {short(p) for s, p, o in found if (s, o) == (term(subject), term(":car"))}


def test_the_commands(cli, tmp_path):
    head = f"@prefix : <{PREFIXES['']}> . @prefix rdfs: <{PREFIXES['rdfs']}> ."
    old, new, data = (tmp_path / f"{name}.ttl" for name in ("old", "new", "data"))
    for path, text in ((old, FIRST), (new, SECOND), (data, DATA)):
        path.write_text(f"{head} @prefix owl: <{PREFIXES['owl']}> . {text}")
    listing = ("--kind", "conditional", "--instance", ":bob")
    suggested = cli("suggest", old, new, data, *listing).stdout
    assert suggested.splitlines()[1].split("\t") == [*triple(DRIVES), "conditional", "1"]
    assert cli("suggest", old, new, data, *listing, "--no-conditional", "--count").stdout == "0\n"

    for name, flags, size in (("with", (), 4), ("without", ("--no-conditional",), 0)):
        cli("kb", "create", name, "--schema", old, "--data", data, *flags)
        assert (
            "Waiting for a class" in cli("kb", "upgrade", name, new, "--dry-run").output
        ) == bool(size)
        cli("kb", "dump", name, tmp_path / f"{name}.zip")
        cli("kb", "restore", f"{name}-2", tmp_path / f"{name}.zip")
        cli("kb", "upgrade", f"{name}-2", new)
        assert json.loads(cli("kb", "status", f"{name}-2", "--json").stdout)["conditional"] == size
    cli("kb", "dump", "with-2", tmp_path / "later.zip")
    cli("kb", "restore", "later", tmp_path / "later.zip")
    assert cli("kb", "possible", "later", *listing).stdout == suggested
    rows = cli("kb", "possible", "later", *listing, "--with-conditions", "--top", 2).stdout
    [drives] = (row for row in rows.splitlines() if row.startswith("\t".join(triple(DRIVES))))
    assert drives.endswith(f"\t{' '.join(triple(ADULT))} .")


def test_the_api(kb, user):
    script = Script(headers={"Authorization": f"Bearer {tokens.issue(user, 'test')}"})
    page = script.ask("possible", kind="conditional", instance=":bob")
    assert page["count"] == 2
    item = page["items"][1]
    assert [tuple(each.values()) for each in item["conditions"]] == [triple(ADULT), triple(LORRY)]
    before = stores.whole(kb)
    answer = script.send("decisions", {"decisions": [item | {"decision": "accept"}]})
    assert answer["changeset"] == 3
    assert stores.triples(kb) - before[0] == set(map(triple, (HAULS, ADULT, LORRY)))
    assert script.ask("")["conditional"] == 2
    undo.undo(kb, None, stores.TESTER)
    assert stores.whole(kb) == before
    assert of(kb) == {":drives", ":hauls"}


def test_the_focus_view_has_it_under_its_class(kb, focus):
    page = focus(":bob")
    assert page.text.index("Adult") < page.text.index("drives → car, if Adult")
    assert "hauls → car, if Adult and car is Lorry" in page.text
    assert "eve → hauls → this, if eve is Adult and this is Lorry" in focus(":car").text
    page = page.press("Accept Adult")
    assert "Waiting for a class hauls → car, if car is Lorry" in page.text
    assert of(kb, "refinement") == {":drives"}
    page.press("Accept hauls, with Lorry")
    assert {triple(HAULS), triple(LORRY)} <= stores.triples(kb)


def test_a_stale_page_accepts_no_class_that_it_did_not_show(kb, focus):
    stores.decide(kb, "accept", triple(ADULT))
    page = focus(":bob")
    stores.undo_newest(kb)
    before = stores.triples(kb)
    for button in ("Accept drives", "Accept hauls"):
        assert "would now accept “Adult” too" in page.press(button).text
    assert stores.triples(kb) == before


@pytest.mark.parametrize(
    ("verdict", "name", "refinements"),
    [("accept", ":Adult", {":drives"}), ("reject", ":Adult", set()), ("accept", ":Child", set())],
)
def test_it_follows_a_bulk_decision_and_its_undo(kb, verdict, name, refinements):
    bulk_decisions.decide_all(kb, Selection(term(name), CLASSES), Verdict(verdict), stores.TESTER)
    assert of(kb, "refinement") == of(kb, "refinement", ":eve") == refinements
    assert of(kb) == ({":hauls"} if refinements else set())
    stores.undo_newest(kb)
    assert (of(kb), of(kb, "refinement")) == ({":drives", ":hauls"}, set())


def test_rejecting_all_that_is_left_takes_them_along(kb):
    stores.decide(kb, "accept", triple(ADULT))
    closing.reject_remaining(kb, stores.TESTER, Shown())
    assert of(kb) == of(kb, "refinement") == of(kb, subject=":eve") == set()


def test_a_vote_for_it_is_one_for_its_conditions_and_outlives_a_rename(kb):
    assert not stores.vote(kb, "ann", triple(DRIVES), True)
    assert {t for _, t, _ in stores.open_votes(kb)} == {triple(DRIVES), triple(ADULT)}
    plan = stores.plan_of([("rename", term(":drives"), term(":steers"))])
    stores.upgrade(kb, dataset(SECOND.replace(":drives", ":steers")), plan)
    steers = triple(":bob :steers :car")
    assert stores.vote(kb, "ben", steers, True)
    assert {steers, triple(ADULT)} <= stores.triples(kb)
    assert not stores.open_votes(kb)


def test_votes_for_it_do_not_overrule_a_dispute_about_its_class(kb):
    stores.vote(kb, "cy", triple(CHILD), True)
    assert not stores.vote(kb, "ann", triple(DRIVES), True)
    assert not stores.vote(kb, "ben", triple(DRIVES), True)
    stores.decide(kb, "accept", triple(CHILD))
    assert not stores.open_votes(kb)
    assert of(kb) == set()


def test_a_voter_who_had_finished_is_asked_what_another_end_releases(kb):
    stores.decide(kb, "accept", triple(ADULT))
    stores.decide(kb, "accept", triple(DRIVES))
    stores.upgrade(kb, dataset(f"{SECOND} :Pilot rdfs:subClassOf :Adult ."))
    stores.vote(kb, "ann", triple(":bob a :Pilot"), False)
    assert Vote.objects.get().complete
    stores.decide(kb, "accept", triple(LORRY))
    assert not Vote.objects.get().complete


def test_votes_against_it_leave_its_class(kb):
    assert not stores.vote(kb, "ann", triple(DRIVES), False)
    assert stores.vote(kb, "ben", triple(DRIVES), False)
    assert of(kb) == set()
    assert triple(ADULT) in stores.possible(kb)


def test_new_records_are_asked_too(kb):
    stores.load(kb, dataset(":ada :uses :car ."), follow_plans=True, ask_new=True)
    assert of(kb, subject=":ada") == {":drives", ":hauls"}


@needs_postgresql
@pytest.mark.django_db(transaction=True)
def test_two_curators_accept_its_two_conditions_at_once(kb, monkeypatch):
    """Both have written their class, and neither has committed, when each turns to the link."""
    both, moves_after = Barrier(2), conditions.moves_after
    # The profiles then exist, so that neither waits for the right to number one.
    stores.decide(kb, "accept", triple(ADULT), triple(LORRY))
    stores.undo_newest(kb)

    def together(*arguments):
        both.wait(20)
        return moves_after(*arguments)

    def accept(text):
        try:
            stores.decide(kb, "accept", triple(text))
        finally:
            connection.close()

    monkeypatch.setattr(conditions, "moves_after", together)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(accept, (ADULT, LORRY)))
    assert of(kb, "refinement") == {":drives", ":hauls"}


class TestRollback:
    def test_an_accepted_one_goes_with_its_conditions_and_later_work_stays(self, kb):
        accepted = stores.decide(kb, "accept", triple(DRIVES))
        stores.decide(kb, "accept", triple(LORRY))
        assert of(kb, "refinement") == {":hauls"}
        undo.undo(kb, accepted.number, stores.TESTER)
        assert stores.triples(kb) - dataset(DATA).triples() == {triple(LORRY)}
        assert (of(kb), of(kb, "refinement")) == ({":drives", ":hauls"}, set())

    def test_a_later_accept_keeps_the_class_that_it_needs(self, kb):
        everyone = Selection(term(":Adult"), CLASSES)
        wrong = bulk_decisions.decide_all(kb, everyone, Verdict.ACCEPT, stores.TESTER).changeset
        stores.decide(kb, "accept", triple(DRIVES))
        undo.undo(kb, wrong.number, stores.TESTER)
        assert stores.triples(kb) - dataset(DATA).triples() == {triple(DRIVES), triple(ADULT)}
        assert of(kb, subject=":eve") == {":drives", ":hauls"}

    def test_what_a_rejected_class_took_along_comes_back(self, kb):
        wrong = stores.decide(kb, "reject", triple(LORRY))
        stores.decide(kb, "accept", triple(ADULT))
        undo.undo(kb, wrong.number, stores.TESTER)
        assert (of(kb), of(kb, "refinement")) == ({":hauls"}, {":drives"})
