"""The embedded store's folder."""

import os
import secrets
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile

from platformdirs import user_data_path


def home() -> Path:
    folder = Path(os.environ.get("NARROWER_HOME") or user_data_path("narrower")).expanduser()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder.resolve()


def secret_key() -> str:
    """Generated on first use. Processes that start together agree on one."""
    path = home() / "secret-key"
    if not path.exists():
        with NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text().strip()


def remember_address(address: str) -> None:
    (home() / "address").write_text(address)


def last_address() -> str:
    """Where `narrower serve` last listened, or would listen by default."""
    path = home() / "address"
    return path.read_text().strip() if path.exists() else "http://127.0.0.1:8000"
