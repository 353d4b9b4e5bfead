"""`kill -9` at random points. NARROWER_KILL_ROUNDS says how often; `-s` shows where they landed."""

import json
import os
import random
import signal
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException
from urllib.error import HTTPError

import pytest

from tests.kbstore.jobs.remote import Remote
from tests.servers import ROOT, Installation, wait_for

ROUNDS = int(os.environ.get("NARROWER_KILL_ROUNDS", 4))
WORKS = ("create", "replace", "upgrade", "bulk")
COINS = 40

HEAD = "@prefix : <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> ."
FIRST = f"{HEAD} :Painting rdfs:subClassOf :Work . :Penny rdfs:subClassOf :Coin ."
SECOND = f"{FIRST.replace(':Work', ':Artwork')} :Print rdfs:subClassOf :Artwork ."
PLAN = "action\told\tnew\nrename\t:Work\t:Artwork\n"


def collection(first):
    works = (f':w{n} a :Work ; rdfs:label "No. {n}" .' for n in range(first, first + 5_000))
    return "\n".join([HEAD, *works, *(f":coin{n} a :Coin ." for n in range(COINS))])


class Museum:
    """An installation, with a knowledge base for each round and a witness."""

    def __init__(self, installation):
        self.installation, self.api = installation, Remote(installation)
        self.is_embedded = "REDIS_URL" not in installation.environment
        self.server = installation.start_server()
        self.worker = None if self.is_embedded else installation.start_worker()
        self.witness = subprocess.Popen(
            [sys.executable, "-m", "tests.kbstore.jobs.witness"],
            env=installation.environment,
            cwd=ROOT,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        installation.processes.append(self.witness)

    def look(self, name):
        print(name, file=self.witness.stdin, flush=True)
        return json.loads(self.witness.stdout.readline())

    def prepare(self, names):
        self.api.finish(self.submit("create", "original"))
        path = str(self.installation.folder / "original.zip")
        self.installation.run("kb", "dump", "original", path)
        self.installation.python(
            f"from kbstore.archive import restore\nfor name in {names}: restore(name, {path!r})"
        )

    def submit(self, work, name):
        if work == "create":
            files = {"schema": FIRST, "data": collection(0)}
            return self.api.upload("/kbs", files, name=name, assume="open")
        if work == "replace":
            return self.api.upload(f"/kbs/{name}/data", {"data": collection(2_500)}, replace=True)
        return self.api.upload(f"/kbs/{name}/versions", {"schema": SECOND, "plan_table": PLAN})

    def decide_in_bulk(self, name):
        answer = {"term": ":Painting", "decision": "accept"}
        return self.api.call(f"/kbs/{name}/decisions/bulk", answer)

    def curate(self, name, until):
        """The coins whose decision the server acknowledged."""
        acknowledged = []
        for coin in (f"<http://example.org/coin{n}>" for n in range(COINS)):
            row = {"subject": coin, "predicate": "a", "object": ":Penny", "decision": "accept"}
            if until or not answered(self.api.call, f"/kbs/{name}/decisions", {"decisions": [row]}):
                break
            acknowledged.append(coin)
            time.sleep(0.1)
        return acknowledged

    def kill(self, victim):
        if victim == "server" or not self.is_embedded:
            self.installation.kill(getattr(self, victim))
        else:
            children = ["pgrep", "-P", str(self.server.pid)]
            found = wait_for(lambda: subprocess.run(children, capture_output=True).stdout)
            os.kill(int(found), signal.SIGKILL)

    def restart(self, victim):
        """An embedded server restarts its own worker."""
        if victim == "server":
            self.server = self.installation.start_server()
        elif not self.is_embedded:
            self.worker = self.installation.start_worker()


def answered(call, *arguments):
    """False if the server died first. An error in its answer fails the test."""
    try:
        return bool(call(*arguments))
    except HTTPError:
        raise
    except (OSError, HTTPException):
        return False


def undisturbed(museum, work):
    """The states before and after, and how long the work takes."""
    name = f"calm-{work}"
    before = museum.look(name)["state"]
    if work == "bulk":
        start = time.monotonic()
        museum.decide_in_bulk(name)
    else:
        job = museum.submit(work, name)
        wait_for(lambda: museum.api.status(job) != "queued")
        start = time.monotonic()
        museum.api.finish(job)
    seconds, after = time.monotonic() - start, museum.look(name)["state"]
    assert before != after
    return before, after, seconds


def disturbed(museum, work, name, victim, delay, before, after):
    """One round. Returns where the kill landed, and how many decisions were acknowledged."""
    killed = []
    with ThreadPoolExecutor() as pool:
        curating = pool.submit(museum.curate, name, killed) if work != "create" else None
        if work == "bulk":
            deciding = pool.submit(answered, museum.decide_in_bulk, name)
        else:
            job = museum.submit(work, name)
            wait_for(lambda: museum.api.status(job) != "queued")
        time.sleep(delay)
        museum.kill(victim)
        killed.append(victim)
    acknowledged = curating.result() if curating else []

    seen = museum.look(name)
    assert seen["state"] in (before, after)
    assert set(acknowledged) <= set(seen["decided"])
    museum.restart(victim)
    if work == "bulk":
        assert seen["state"] == after or not deciding.result()
        landed = "after the answer" if deciding.result() else "before the answer"
        museum.decide_in_bulk(name)
    else:
        assert (seen["state"] == after) == (seen["job"]["status"] == "done")
        landed = "after the end" if seen["state"] == after else f"in {seen['job']['stage']!r}"
        museum.api.finish(job)
    seen = museum.look(name)
    assert seen["state"] == after
    assert set(acknowledged) <= set(seen["decided"])
    return landed, len(acknowledged)


@pytest.mark.slow
def test_wholly_before_or_after_and_finished_after_a_restart(tmp_path):
    rng, landings, decisions = random.Random(5), Counter(), 0
    rounds = [(WORKS[n % len(WORKS)], f"round-{n}") for n in range(ROUNDS)]
    with Installation(tmp_path, NARROWER_JOB_SILENCE_SECONDS="3") as installation:
        museum = Museum(installation)
        calm = [(work, f"calm-{work}") for work in WORKS]
        museum.prepare([name for work, name in (*calm, *rounds) if work != "create"])
        expected = {work: undisturbed(museum, work) for work in WORKS}
        for work, name in rounds:
            before, after, seconds = expected[work]
            # A worker has no part in a bulk decision.
            victim = "server" if work == "bulk" or rng.random() < 0.35 else "worker"
            # Later points are likelier, since the writing comes last.
            delay = seconds * rng.triangular(0, 1.15, 0.85)
            landed, acknowledged = disturbed(museum, work, name, victim, delay, before, after)
            # The machine's pace varies, so keep the kills around the moment of the commit.
            expected[work] = before, after, seconds * (0.75 if "after" in landed else 1.1)
            landings[f"{work}: {victim} killed {landed}"] += 1
            decisions += acknowledged
    print("", *(f"{n:3} {landing}" for landing, n in sorted(landings.items())), sep="\n")
    print(f"{decisions} acknowledged decisions, none lost")
