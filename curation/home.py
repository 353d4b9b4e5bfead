"""The embedded store's folder."""

import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    folder = Path(os.environ.get("NARROWER_HOME") or user_data_path("narrower")).expanduser()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder.resolve()


@contextmanager
def file_lock(name: str) -> Iterator[None]:
    """Let one process in at a time. An empty database is a file lock that every system has."""
    with closing(sqlite3.connect(home() / f"{name}.lock", timeout=600)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        yield


def secret_key() -> str:
    """The site's secret key, made on first use. Processes that start together agree on one."""
    path = home() / "secret-key"
    if not path.exists():
        with file_lock(path.name):
            if not path.exists():
                draft = path.with_suffix(".partial")
                draft.touch(mode=0o600)
                draft.write_text(secrets.token_urlsafe(50), "utf-8")
                draft.replace(path)
    return path.read_text("utf-8").strip()


def remember_address(address: str) -> None:
    (home() / "address").write_text(address, "utf-8")


def last_address() -> str:
    """Where `narrower serve` last listened, or would listen by default."""
    path = home() / "address"
    return path.read_text("utf-8").strip() if path.exists() else "http://127.0.0.1:8000"
