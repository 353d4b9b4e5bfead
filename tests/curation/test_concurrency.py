"""Twenty clients contradict each other on a real server, before, during and after an upgrade."""

import json
import random
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier, BrokenBarrierError, Event
from typing import NamedTuple

import pytest

from narrower import KnowledgeBase
from tests.remote import Remote
from tests.servers import wait_for
from tests.turtle import PREFIXES, term, triple

pytestmark = pytest.mark.slow

CLIENTS, WORKS, SHELVES, PEOPLE = 20, 6000, 600, 30
KB = "/api/kbs/race"

FIRST = """:Work a owl:Class . :Person a owl:Class .
    :madeBy rdfs:domain :Work ; rdfs:range :Person . :shelf rdfs:domain :Work ."""
SECOND = f"""{FIRST}
    :Painting rdfs:subClassOf :Work . :Oil rdfs:subClassOf :Painting . :Rare rdfs:subClassOf :Work .
    :Print rdfs:subClassOf :Work ; owl:disjointWith :Painting .
    :paintedBy rdfs:subPropertyOf :madeBy . :signedBy rdfs:subPropertyOf :paintedBy .
    :depicts rdfs:domain :Work ; rdfs:range :Person ."""
THIRD = f"""{SECOND}
    :Fresco rdfs:subClassOf :Painting . :Unique rdfs:subClassOf :Rare .
    :etchedBy rdfs:subPropertyOf :madeBy ; rdfs:domain :Print .
    :portrays rdfs:subPropertyOf :depicts ."""
RENAMES = {":madeBy": ":createdBy", ":Rare": ":Scarce", ":signedBy": ":autographedBy"}

LASTING = (":Painting", ":Oil", ":Print", ":paintedBy", ":depicts")
"""In both versions, so that of an accept and a reject exactly one must succeed."""
CHANGING = (":Rare", ":Scarce", ":signedBy", ":Fresco", ":portrays")

READ_LOG = """
import json
from kbstore.models import Entry, KnowledgeBase
from tests.stores import assert_consistent
assert_consistent(KnowledgeBase.objects.get())
rows = Entry.objects.values_list(
    "changeset", "effect", "subject__text", "predicate__text", "object__text")
print(json.dumps([(row[0] % 2**32, *row[1:]) for row in rows]))
"""
TOKENS = f"""
from kbstore.models import KnowledgeBase, Role
from kbstore.services.team import accounts, members, tokens
for number in range({CLIENTS}):
    user = accounts.create(f"client{{number}}")
    members.set_role(KnowledgeBase.objects.get(), user, Role.CURATOR)
    print(tokens.issue(user, "test"))
"""


class Attempt(NamedTuple):
    author: str
    body: dict
    status: int
    answer: dict

    @property
    def decisions(self):
        return [
            (d["decision"], (d["subject"], d["predicate"], d["object"]))
            for d in self.body.get("decisions", ())
        ]


def statement(work, name):
    if name[1].isupper():
        return triple(f":work{work} a {name}")
    return triple(f":work{work} {name} :person{work % PEOPLE}")


def contest(chance, round_):
    """The two sides' requests. All pairs work on the same few shelves at about the same time."""
    shelves = [(round_ + chance.randrange(3)) % SHELVES for _ in range(3)]
    names = [chance.choice(LASTING * 2 + CHANGING) for _ in shelves]
    shape = chance.choice(["single", "single", "batch", "bulk"])
    if shape == "bulk":
        name = names[0].replace(":depicts", ":Oil")
        group = {"term": name, "values": [{"predicate": ":shelf", "object": f":shelf{shelves[0]}"}]}
        return [{**group, "decision": verdict} for verdict in ("accept", "reject")]
    works = [table + SHELVES * chance.randrange(WORKS // SHELVES) for table in shelves]
    chosen = list(map(statement, works, names))[: 1 if shape == "single" else 3]
    keys = ("subject", "predicate", "object", "decision")
    return [
        {
            "decisions": [
                dict(zip(keys, (*each, ("accept", "reject")[(side + n) % 2]), strict=True))
                for n, each in enumerate(chosen)
            ]
        }
        for side in (0, 1)
    ]


def compete(number, remote, barrier, over, attempts):
    pair, side = divmod(number, 2)
    chance = random.Random(pair)
    try:
        for round_ in range(1_000_000):
            if over.is_set():
                return
            body = {**contest(chance, round_)[side], "reason": f"{pair} {round_} {side}"}
            barrier.wait()
            path = f"{KB}/decisions" + "/bulk" * ("term" in body)
            attempts[pair, round_, side] = Attempt(
                f"client{number}", body, *remote.post(path, body)
            )
    except BrokenBarrierError:
        pass
    except BaseException:
        over.set()
        raise
    finally:
        barrier.abort()


@pytest.fixture(params=["no plan", "rewriting plan"])
def files(request, tmp_path):
    renames = RENAMES if request.param == "rewriting plan" else {}
    third = THIRD
    for old, new in renames.items():
        third = third.replace(old, new)
    data = "\n".join(
        f":work{n} a :Work ; :madeBy :person{n % PEOPLE} ; :shelf :shelf{n % SHELVES} ."
        for n in range(WORKS)
    )
    head = "".join(f"@prefix {name}: <{PREFIXES[name]}> .\n" for name in ("", "owl", "rdfs"))
    paths = {}
    for name, text in {"first": FIRST, "second": SECOND, "third": third, "data": data}.items():
        paths[name] = tmp_path / f"{name}.ttl"
        paths[name].write_text(head + text)
    if renames:
        paths["plan"] = tmp_path / "plan.tsv"
        rows = [("action", "old", "new"), *(("rename", *pair) for pair in renames.items())]
        paths["plan"].write_text("".join("\t".join(row) + "\n" for row in rows))
    return paths


def race(installation, admin, files):
    """Every request with its answer, and the upgrade's changeset."""
    attempts, over = {}, Event()
    barriers = [Barrier(2) for _ in range(CLIENTS // 2)]
    tokens = installation.python(TOKENS).split()
    with ThreadPoolExecutor(CLIENTS) as pool:
        clients = [
            pool.submit(
                compete, n, Remote(installation.url, token), barriers[n // 2], over, attempts
            )
            for n, token in enumerate(tokens)
        ]
        try:
            wait_for(lambda: len(attempts) > 100 or over.is_set())
            plan = {"plan_table": files["plan"]} if "plan" in files else {}
            result = admin.result(admin.upload(f"{KB}/versions", schema=files["third"], **plan))
            enough = len(attempts) + 200
            wait_for(lambda: len(attempts) > enough or over.is_set())
        finally:
            over.set()
    for client in clients:
        client.result()
    return attempts, result["changeset"]


def test_no_decision_is_lost_and_the_log_replays(installation, files):
    installation.run("kb", "create", "race", "--schema", files["first"], "--data", files["data"])
    installation.run("kb", "upgrade", "race", files["second"])
    token = installation.run("user", "add", "boss", "--kb", "race", "--role", "admin").stdout
    installation.serve("--threads", str(CLIENTS + 2), module="tests.without_turns")
    admin = Remote(installation.url, token.strip())
    attempts, upgrade = race(installation, admin, files)

    assert {attempt.status for attempt in attempts.values()} == {200, 409}
    assert "Traceback" not in installation.logs()
    assert_one_side_wins(attempts)

    log = {c["id"]: c for c in json.loads(installation.run("kb", "log", "race", "--json").stdout)}
    entries = defaultdict(set)
    for number, effect, *terms in json.loads(installation.python(READ_LOG)):
        entries[number].add(({1: "accept", 2: "reject"}.get(effect), tuple(terms)))
    assert sorted(log) == list(range(1, len(log) + 1))
    assert 3 < upgrade < len(log)
    assert_logged(attempts.values(), log, entries, upgrade)

    engine = replayed(files, len(log), entries, upgrade)
    export = installation.run("kb", "export", "race").stdout
    assert set(export.splitlines()) == set(engine.serialize("nt").splitlines())
    listing = installation.run("kb", "possible", "race").stdout.splitlines()[1:]
    assert {tuple(row.split("\t")[:3]) for row in listing} == {p.triple for p in engine.possible()}
    counts = admin.get(KB)["possible"]
    assert counts == {kind: engine.count(kind) for kind in counts}
    # This covers those that were acknowledged without a changeset, because they held already.
    for attempt in attempts.values():
        for verdict, terms in attempt.decisions if attempt.status == 200 else ():
            if is_lasting(terms):
                assert engine.standing(*terms) == {"accept": "certain", "reject": "false"}[verdict]
    print(f"{len(attempts)} requests, {len(log)} changesets, the upgrade is {upgrade}")


def is_lasting(terms):
    return bool({*terms} & {*map(term, LASTING)})


def assert_one_side_wins(attempts):
    duels = 0
    for (pair, round_, side), attempt in attempts.items():
        if side == 0 and attempt.decisions and (rival := attempts.get((pair, round_, 1))):
            winners = [attempt.status, rival.status].count(200)
            assert winners <= 1 or not any(is_lasting(t) for _, t in attempt.decisions), attempt
            if len(attempt.decisions) == 1 and is_lasting(attempt.decisions[0][1]):
                assert winners == 1, (attempt, rival)
                duels += 1
    assert duels


def assert_logged(attempts, log, entries, upgrade):
    """The log has each changeset that was acknowledged, as it was asked for, and no other."""
    acknowledged = [attempt for attempt in attempts if attempt.answer.get("changeset")]
    numbers = sorted(attempt.answer["changeset"] for attempt in acknowledged)
    assert numbers == sorted(log.keys() - {1, 2, upgrade})
    assert {log[number]["action"] for number in numbers} == {"decide", "bulk"}
    for attempt in acknowledged:
        number = attempt.answer["changeset"]
        assert (log[number]["author"], log[number]["reason"]) == (
            attempt.author,
            attempt.body["reason"],
        )
        if attempt.decisions:
            assert set() < entries[number] <= set(attempt.decisions)
        else:
            verdicts = [verdict for verdict, _ in entries[number]]
            assert verdicts == [attempt.body["decision"]] * attempt.answer["matched"]


def replayed(files, head, entries, upgrade):
    """In memory, a changeset at a time. Each triple must still be possible when its turn comes."""
    engine = KnowledgeBase(files["first"], files["data"])
    engine.upgrade(files["second"])
    for number in range(3, head + 1):
        if number == upgrade:
            engine.upgrade(files["third"], plan=files.get("plan"))
            continue
        batch = defaultdict(list)
        for verdict, terms in entries[number]:
            assert engine.standing(*terms) == "possible", (number, terms)
            batch[verdict].append(terms)
        engine.decide(**batch)
    return engine
