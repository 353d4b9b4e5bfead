import pytest

from kbstore.models import KnowledgeBase
from tests.curators import everything

ETCHINGS = {"term": "m:Etching", "text": "etching"}


def test_a_fingerprint_holds_until_other_triples_match(script, demo):
    curator, group = script("curator"), {"term": "m:OilPainting"}

    def reject(name):
        only = [{"subject": f"c:{name}"}]
        return curator.send("decisions/bulk", {**group, "only": only, "decision": "reject"})

    first = reject("regatta")
    shown = curator.send("matches", group)["fingerprint"]
    curator.send("decisions/bulk", {"term": "m:Woodcut", "decision": "reject"})
    assert curator.send("matches", group)["fingerprint"] == shown
    curator.send("undo", {"changeset": first["changeset"]})
    reject("lighthouse")
    body = {**group, "decision": "accept", "expected": 6}
    now = curator.send("decisions/bulk", {**body, "fingerprint": shown}, 409)["fingerprint"]
    assert now == curator.send("matches", group)["fingerprint"]
    assert curator.send("decisions/bulk", {**body, "fingerprint": now})["matched"] == 6


@pytest.mark.parametrize("votes", [1, 2])
def test_a_write_with_an_idempotency_key_is_done_once(script, demo, votes):
    KnowledgeBase.objects.update(votes_needed=votes)
    curator = script("curator")

    def send(path, body, key):
        answer = curator.post(path, body, "application/json", headers={"Idempotency-Key": key})
        return answer.status_code, answer.json()

    one = {"subject": "c:chart", "predicate": "rdf:type", "object": "m:Woodcut"}
    writes = [
        ("decisions/bulk", {**ETCHINGS, "decision": "accept"}, "first"),
        ("decisions", {"decisions": [{**one, "decision": "accept"}]}, "second"),
        ("undo", {}, "third"),
    ]
    answers, after = [send(*write) for write in writes], everything(demo)
    assert {status for status, _ in answers} == {200}
    assert [send(*write) for write in writes] == answers
    assert everything(demo) == after
    assert send("decisions/bulk", {**ETCHINGS, "decision": "reject"}, "first")[0] == 422
