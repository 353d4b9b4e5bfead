"""An upload as a file that the engine can read."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.core.files.uploadedfile import UploadedFile

from narrower.rdf.reading.sources import NamedFile


@contextmanager
def on_disk(upload: "UploadedFile[Any]") -> Iterator[NamedFile]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "upload")
        with path.open("wb") as file:
            file.writelines(upload.chunks())
        yield NamedFile(upload.name or "The upload", path)
