"""Keeping a form that could not be saved, so that one click sends it again.

Its text comes back in hidden fields. Its files wait in the server's home folder, so that a long
upload need not be repeated. A password is never written into a page, and is asked for again.
"""

import secrets
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from django.core import signing
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest

from curation.home import home

_KEPT_FILE = "kept_file"
_KEPT_SECONDS = 24 * 3600
_PASSWORD_LABELS = {
    "old_password": "Your present password",
    "new_password1": "The new password",
    "new_password2": "The new password again",
    "password2": "The password again",
}


class Again(NamedTuple):
    """A form's fields, as pairs of a name and a value or a label."""

    action: str
    hidden: list[tuple[str, str]]
    passwords: list[tuple[str, str]]
    kept_files: list[str]
    lost_files: list[tuple[str, str]]
    """The files for which there was no room, which must be chosen again."""


def form_of(request: HttpRequest) -> Again:
    again = Again(request.get_full_path(), [], [], [], [])
    for name, values in request.POST.lists():
        if "password" in name:
            again.passwords.append((name, _PASSWORD_LABELS.get(name, "Your password")))
        elif name not in ("csrfmiddlewaretoken", _KEPT_FILE):
            again.hidden.extend((name, value) for value in values)
    for name, uploads in request.FILES.lists():
        for upload in uploads:
            try:
                ticket = signing.dumps([name, upload.name, _keep(upload)], salt=_salt(request))
            except OSError:
                again.lost_files.append((name, str(upload.name)))
            else:
                again.hidden.append((_KEPT_FILE, ticket))
                again.kept_files.append(str(upload.name))
    return again


@contextmanager
def kept_files_attached(request: HttpRequest) -> Iterator[None]:
    """Put the files that a resent form names among its uploads, and delete them afterwards.

    If one has expired, all are left out, so that the form asks for them and nothing is done
    with only some.
    """
    with ExitStack() as stack:
        try:
            for ticket in request.POST.getlist(_KEPT_FILE):
                field, name, key = signing.loads(ticket, salt=_salt(request))
                path = _folder() / key
                stack.callback(_delete, path)
                file = stack.enter_context(path.open("rb"))
                request.FILES.appendlist(field, UploadedFile(file, name, size=path.stat().st_size))
        except (signing.BadSignature, FileNotFoundError):
            request.FILES.clear()
        yield


def _keep(upload: "UploadedFile[Any]") -> str:
    folder = _folder()
    for old in folder.iterdir():
        with suppress(OSError):
            if old.stat().st_mtime < time.time() - _KEPT_SECONDS:
                old.unlink()
    path = folder / secrets.token_hex(16)
    try:
        with path.open("wb") as file:
            file.writelines(upload.chunks())
    except OSError:
        _delete(path)
        raise
    return path.name


def _delete(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _folder() -> Path:
    folder = home() / "kept-uploads"
    folder.mkdir(exist_ok=True)
    return folder


def _salt(request: HttpRequest) -> str:
    return f"{_KEPT_FILE} {request.path}"
