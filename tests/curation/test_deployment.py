"""The Dockerfile's and docker-compose.yml's own commands, run here without Docker."""

import json
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlencode

import pytest
import yaml

from curation.demo import COLLECTION, CURRENT_VERSION, FIRST_VERSION
from tests.remote import Remote
from tests.servers import ROOT, Installation, needs_postgresql, needs_redis, wait_for

URL = "https://narrower.example"
PROXIED = {"Host": "narrower.example", "X-Forwarded-Proto": "https"}
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def instruction(name, port):
    """The Dockerfile's command, on a port that is free here."""
    found = re.search(rf"^{name} .*?(\[.*\])$", DOCKERFILE, re.MULTILINE)
    return json.loads(found[1].replace("8000", str(port)))


class Deployment(Installation):
    def __init__(self, folder, **settings):
        super().__init__(folder, **{"NARROWER_URL": URL, **settings})
        self.environment["PATH"] = f"{Path(sys.executable).parent}:{self.environment['PATH']}"

    def call(self, command):
        return subprocess.run(
            command, env=self.environment, cwd=ROOT, capture_output=True, text=True
        )

    def start(self, command):
        with (self.folder / f"process-{len(self.processes)}.log").open("w") as log:
            streams = {"stdout": log, "stderr": log, "start_new_session": True}
            self.processes.append(
                subprocess.Popen(command, env=self.environment, cwd=ROOT, **streams)
            )


def test_djangos_deployment_check_is_clean(tmp_path):
    with Deployment(tmp_path) as site:
        result = site.call(["python", "manage.py", "check", "--deploy", "--fail-level=WARNING"])
    assert (result.returncode, result.stderr) == (0, "")
    assert "no issues (0 silenced)" in result.stdout


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("NARROWER_URL", "narrower.example"),
        ("NARROWER_SMTP_URL", "mail"),
        ("NARROWER_PROXIES", "x"),
    ],
)
def test_a_malformed_setting_is_named(tmp_path, name, value):
    with Installation(tmp_path, None, None, **{name: value}) as site:
        result = site.run("kb", "list", check=False)
    assert result.returncode == 1
    assert result.stderr.startswith(f"Error: {name}")


def test_every_setting_is_documented():
    sources = [
        ROOT / "curation/settings.py",
        ROOT / "curation/home.py",
        ROOT / "docker-compose.yml",
    ]
    names = {name for path in sources for name in re.findall(r"NARROWER_\w+", path.read_text())}
    docs = "".join(path.read_text() for path in ROOT.glob("docs/*.md"))
    assert names <= set(re.findall(r"\| `(NARROWER_\w+)`", docs))


@pytest.mark.skipif(not shutil.which("docker-compose"), reason="docker-compose is not installed")
def test_compose_accepts_the_file_only_with_a_password():
    command = [shutil.which("docker-compose"), "--env-file=/dev/null", "config", "--quiet"]
    for secret, valid in (({}, False), ({"POSTGRES_PASSWORD": "test"}, True)):
        result = subprocess.run(command, cwd=ROOT, env={"NARROWER_URL": URL, **secret})
        assert (result.returncode == 0) is valid


def test_compose_overrides_no_setting_from_the_env_file():
    """Compose puts `environment` before `env_file`, so each must take its own variable first."""
    for name in ("migrate", "web", "worker"):
        for variable, value in SERVICES[name]["environment"].items():
            assert value.startswith(f"${{{variable}:") or variable == "PGPASSWORD"


@pytest.mark.skipif(not shutil.which("docker-compose"), reason="docker-compose is not installed")
def test_compose_takes_the_database_from_the_env_file(tmp_path):
    own = "postgresql://nora@db.example/museum"
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)
    (tmp_path / ".env").write_text(f"POSTGRES_PASSWORD=a\nNARROWER_URL={URL}\nDATABASE_URL={own}\n")
    command = [shutil.which("docker-compose"), "config"]
    services = yaml.safe_load(subprocess.check_output(command, cwd=tmp_path, env={}))["services"]
    for name in ("migrate", "web", "worker"):
        assert services[name]["environment"]["DATABASE_URL"] == own
        assert services[name]["environment"]["REDIS_URL"] == "redis://redis:6379/0"


@pytest.mark.slow
@needs_postgresql
@needs_redis
def test_the_services_commands_make_a_working_site(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    health, address = instruction("HEALTHCHECK", port), f"http://127.0.0.1:{port}"
    with Deployment(tmp_path) as site:
        assert site.call(SERVICES["migrate"]["command"]).returncode == 0
        site.start(instruction("CMD", port))
        wait_for(lambda: site.call(health).returncode == 0)
        assert "narrower user admin NAME" in site.logs()
        assert "password" not in site.logs()

        site.start(SERVICES["worker"]["command"])
        ping = ["sh", "-c", SERVICES["worker"]["healthcheck"]["test"][1].replace("$$", "$")]
        wait_for(lambda: site.call(ping).returncode == 0)

        assert site.run("user", "admin", "nora").stdout.startswith(f"{URL}/password/")
        site.run("kb", "create", "m", "--schema", FIRST_VERSION, "--data", COLLECTION)
        token = site.run("user", "add", "nora", "--kb", "m", "--role", "admin").stdout.strip()
        nora = Remote(address, token, PROXIED)
        nora.result(nora.upload("/api/kbs/m/versions", schema=CURRENT_VERSION))
        assert nora.get("/api/kbs/m")["possible"]["refinement"] > 0
        assert nora.request("GET", "/static/css/base.css").status == 200
        assert Remote(address).request("GET", "/sign-in").status == 301

        guesses = [guess_password(nora, "192.0.2.1") for _ in range(5)]
        assert (guesses[-1], guess_password(nora, "192.0.2.2")) == (429, 200)

        site.kill(site.processes[0])
        assert site.call(health).returncode != 0


def guess_password(remote, forwarded_for):
    """The status of a failed sign-in by a client whose address the proxy reports."""
    csrf = "a" * 32
    form = urlencode({"username": "nora", "password": "guess", "csrfmiddlewaretoken": csrf})
    headers = {
        "Content-Type": "application/x-www-form-urlencoded",
        "Cookie": f"csrftoken={csrf}",
        "Origin": URL,
        "X-Forwarded-For": forwarded_for,
    }
    return remote.request("POST", "/sign-in", form, headers).status
