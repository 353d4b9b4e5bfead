import pytest
from django.test import Client

from kbstore.services.team import tokens
from tests.curation.api.description import assert_described


class Script(Client):
    """Calls the demo's routes with a token. A path that begins with / is taken as it is.

    Each answer must be as the OpenAPI document describes it.
    """

    def request(self, **request):
        if not request["PATH_INFO"].startswith("/"):
            request["PATH_INFO"] = f"/api/kbs/demo/{request['PATH_INFO']}".rstrip("/")
        response = super().request(**request)
        assert_described(request["REQUEST_METHOD"], request["PATH_INFO"], response)
        return response

    def send(self, path, body, status=200):
        response = self.post(path, body, "application/json")
        assert response.status_code == status, response.content
        return response.json()

    def ask(self, path, status=200, **parameters):
        response = self.get(path, parameters)
        assert response.status_code == status, response.content
        return response.json()


@pytest.fixture
def script(cast):
    def of(name):
        headers = {"Authorization": f"Bearer {tokens.issue(cast[name], 'test')}"}
        return Script(enforce_csrf_checks=True, headers=headers)

    return of
