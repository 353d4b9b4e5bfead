"""A script that uses a running installation's API."""

import json
from io import BytesIO
from urllib.request import ProxyHandler, Request, build_opener

from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.servers import wait_for

_MAKE_TOKEN = """
from django.contrib.auth.models import User
from kbstore.services.team import tokens
print(tokens.issue(User.objects.create_superuser("script"), "tests"))
"""


class Remote:
    def __init__(self, installation):
        self._installation = installation
        self._token = installation.python(_MAKE_TOKEN).strip()

    def call(self, path, body=None, content_type="application/json"):
        if isinstance(body, dict):
            body = json.dumps(body).encode()
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": content_type}
        request = Request(f"{self._installation.url.rstrip('/')}/api{path}", body, headers)
        with build_opener(ProxyHandler({})).open(request, timeout=120) as response:
            return json.load(response)

    def upload(self, path, files, **fields):
        """Returns the job's id."""
        for name, text in files.items():
            fields[name] = BytesIO(text.encode())
            fields[name].name = f"{name}.ttl"
        return self.call(path, encode_multipart(BOUNDARY, fields), MULTIPART_CONTENT)["id"]

    def status(self, job):
        return self.call(f"/jobs/{job}")["status"]

    def finish(self, job):
        wait_for(lambda: self.status(job) not in ("queued", "running"))
        assert self.status(job) == "done", self.call(f"/jobs/{job}")["error"]
