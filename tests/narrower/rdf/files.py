"""Reading content as an upload of it would be read."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import pytest

from narrower.errors import BadInput
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading import NamedFile, read


@contextmanager
def upload(content: str | bytes, name: str = "upload") -> Iterator[NamedFile]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "stored")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        yield NamedFile(name, path)


def read_content(content: str | bytes, name: str = "upload", **options: Any) -> Dataset:
    with upload(content, name) as file:
        return read(file, **options)


def refusal_of(content: str | bytes, name: str = "upload", **options: Any) -> str:
    with pytest.raises(BadInput) as refusal:
        read_content(content, name, **options)
    return str(refusal.value)


def zipped(members: dict[str, str | bytes]) -> bytes:
    buffer = BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(ZipInfo(name), content, ZIP_DEFLATED)
    return buffer.getvalue()
