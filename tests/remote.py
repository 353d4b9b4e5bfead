"""A script that calls the API of a server which a test started."""

import json
import uuid
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

from tests.servers import wait_for


class Remote:
    def __init__(self, url, token="", headers=None):
        self._address = urlsplit(url).netloc
        self._headers = {"Authorization": f"Bearer {token}", **(headers or {})}

    def request(self, method, path, body=None, headers=None):
        """The response, with its `body` read."""
        with closing(HTTPConnection(self._address, timeout=300)) as connection:
            connection.request(method, path, body, {**self._headers, **(headers or {})})
            response = connection.getresponse()
            response.body = response.read()
            return response

    def get(self, path):
        response = self.request("GET", path)
        assert response.status == 200, response.body
        return json.loads(response.body)

    def post(self, path, body):
        """The status and the answer. A busy store has done nothing, so it is asked again."""
        headers = {"Content-Type": "application/json"}
        for _ in range(10):
            response = self.request("POST", path, json.dumps(body), headers)
            if response.status != 503:
                break
        assert response.status < 500, (response.status, path, body)
        return response.status, json.loads(response.body)

    def upload(self, path, **form):
        """Values are text or paths. Returns the job's address."""
        boundary, body = uuid.uuid4().hex, b""
        for name, value in form.items():
            is_text = isinstance(value, str)
            head = f'name="{name}"' + ("" if is_text else f'; filename="{value.name}"')
            body += f"--{boundary}\r\nContent-Disposition: form-data; {head}\r\n\r\n".encode()
            body += (value.encode() if is_text else value.read_bytes()) + b"\r\n"
        kind = {"Content-Type": f"multipart/form-data; boundary={boundary}"}
        response = self.request("POST", path, body + f"--{boundary}--\r\n".encode(), kind)
        assert response.status == 202, response.body
        return f"/api/jobs/{json.loads(response.body)['id']}"

    def result(self, job, seconds=300):
        """Waits for the job, which must succeed."""
        wait_for(lambda: self.get(job)["status"] not in ("queued", "running"), seconds)
        ended = self.get(job)
        assert ended["status"] == "done", ended
        return ended["result"]
