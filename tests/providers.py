"""An OpenID Connect provider on this machine. It checks the client's secret and its PKCE proof."""

import json
import secrets
import time
from base64 import b64encode, urlsafe_b64encode
from contextlib import contextmanager
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import ECKey

CLIENT_ID, SECRET = "narrower", "the-secret"
PEOPLE = {
    "nora": {"preferred_username": "nora", "email": "nora@staff.example", "email_verified": True},
    "namesake": {"preferred_username": "Curator", "email": "x@staff.example"},
    "claimant": {"email": "CURATOR@harbour.example", "email_verified": True},
    "odd": {"preferred_username": "<b>Zoë O'Neill</b>\n", "name": "Zoë O'Neill"},
}


def new_key():
    return ECKey.generate_key("P-256", {"kid": "only"})


class _Endpoints(BaseHTTPRequestHandler):
    def do_GET(self):
        issuer, path = self.server.issuer, urlsplit(self.path).path
        if path == "/authorize":
            buttons = "".join(f'<button name="sub" value="{sub}">{sub}</button>' for sub in PEOPLE)
            self.send(f'<form method="post">{buttons}</form>', kind="text/html")
        elif path == "/keys":
            self.send({"keys": [self.server.key.as_dict(private=False)]})
        elif path == "/userinfo":
            sub = self.headers["Authorization"].removeprefix("Bearer token-of-")
            self.send({"sub": sub, **PEOPLE[sub]})
        else:
            ends = {f"{name}_endpoint": f"{issuer}/{name}" for name in ("token", "userinfo")}
            ends |= {"authorization_endpoint": f"{issuer}/authorize", "jwks_uri": f"{issuer}/keys"}
            self.send(
                {"issuer": issuer, "id_token_signing_alg_values_supported": ["ES256"], **ends}
            )

    def do_POST(self):
        address = urlsplit(self.path)
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        if address.path == "/token":
            return self.token(form)
        asked, code = dict(parse_qsl(address.query)), secrets.token_hex()
        self.server.codes[code] = asked | form
        answer = {"code": code} if "sub" in form else {"error": "access_denied"}
        back = f"{asked['redirect_uri']}?{urlencode({**answer, 'state': asked['state']})}"
        return self.send("", 303, Location=back)

    def token(self, form):
        server, asked = self.server, self.server.codes.pop(form["code"], {})
        proof = urlsafe_b64encode(sha256(form["code_verifier"].encode()).digest()).rstrip(b"=")
        client = f"Basic {b64encode(f'{CLIENT_ID}:{SECRET}'.encode()).decode()}"
        expected = asked.get("code_challenge"), asked.get("redirect_uri"), client
        if expected != (proof.decode(), form["redirect_uri"], self.headers["Authorization"]):
            return self.send({"error": "invalid_grant"}, 400)
        now = int(time.time())
        claims = {"iss": server.issuer, "aud": CLIENT_ID, "iat": now, "exp": now + 600}
        claims |= {"sub": asked["sub"], "nonce": asked["nonce"], **server.other_claims}
        signed = jwt.encode({"alg": "ES256", "kid": "only"}, claims, server.other_key or server.key)
        access = {"access_token": f"token-of-{asked['sub']}", "token_type": "Bearer"}
        return self.send({**access, "id_token": signed})

    def send(self, content, status=200, kind="application/json", **headers):
        self.send_response(status)
        for name, value in {"Content-Type": kind, **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write((content if isinstance(content, str) else json.dumps(content)).encode())


@contextmanager
def provider():
    """It signs in whoever names one of the `PEOPLE`. `other_claims` and `other_key` spoil that."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Endpoints) as server:
        server.issuer, server.key = f"http://127.0.0.1:{server.server_port}", new_key()
        server.codes, server.other_claims, server.other_key = {}, {}, None
        Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.shutdown()
