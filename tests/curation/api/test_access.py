import json

import pytest

from kbstore.models import ApiToken
from kbstore.services.team import accounts


def test_the_status_is_that_of_the_command(script, cli):
    assert script("viewer").ask("") == json.loads(cli("kb", "status", "demo", "--json").stdout)


def test_only_ones_own_knowledge_bases_are_listed(script):
    assert [kb["name"] for kb in script("viewer").ask("/api/kbs")] == ["demo"]
    assert script("outsider").ask("/api/kbs") == []


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer wrong", "Basic YTpi", "Bearer é\udcff"])
def test_without_a_valid_token_even_a_session_is_refused(signed_in, header):
    response = signed_in("root").get("/api/kbs/demo", headers={"Authorization": header})
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")


def test_a_token_ends_with_its_revocation_or_its_account(script, cast):
    viewer, curator = script("viewer"), script("curator")
    ApiToken.objects.filter(user=cast["viewer"]).delete()
    accounts.set_active(cast["curator"], False)
    viewer.ask("", 401)
    curator.ask("", 401)


def test_an_outsider_cannot_tell_a_knowledge_base_from_none(script):
    outsider = script("outsider")
    answers = [
        outsider.send(f"/api/kbs/{name}/decisions", "{", 404) for name in ("demo", "x", "%00")
    ]
    assert answers[0] == answers[1] == answers[2]


def test_an_unknown_route_is_answered_in_json(script):
    assert "/api/docs" in script("viewer").send("/api/nothing", {}, 404)["detail"]


def test_the_description_declares_every_parameter_of_a_path(client):
    paths = client.get("/api/openapi.json").json()["paths"]
    assert {"/api/kbs/{kb}", "/api/kbs/{kb}/possible", "/api/kbs/{kb}/decisions"} <= paths.keys()
    for path, operations in paths.items():
        for operation in operations.values():
            declared = [p["name"] for p in operation["parameters"] if p["in"] == "path"]
            assert [f"{{{name}}}" for name in declared] == [s for s in path.split("/") if "{" in s]
