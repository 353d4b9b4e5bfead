"""What can be read, and opening it."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING, TypeAlias, TypeGuard, Union

from narrower.errors import BadInput
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading.documents import OpenedFile

if TYPE_CHECKING:
    import rdflib

STANDARD_INPUT = "-"


@dataclass(frozen=True)
class NamedFile:
    """A file that its user knows by another name than its path, such as an upload."""

    name: str
    path: Path


File: TypeAlias = str | os.PathLike[str] | NamedFile
Source: TypeAlias = Union[File, Dataset, "rdflib.Graph"]


def is_file(source: Source) -> TypeGuard[File]:
    return isinstance(source, str | os.PathLike | NamedFile)


def name_of(file: File) -> str:
    if isinstance(file, NamedFile):
        return file.name
    return "standard input" if file == STANDARD_INPUT else os.fspath(file)


@contextmanager
def opened(file: File) -> Iterator[OpenedFile]:
    """The file's bytes as they are."""
    name = name_of(file)
    path = file.path if isinstance(file, NamedFile) else Path(file)
    with ExitStack() as stack:
        try:
            stream = (
                sys.stdin.buffer if file == STANDARD_INPUT else stack.enter_context(path.open("rb"))
            )
        except OSError as error:
            raise BadInput(f"{name}: {_why_unreadable(name, error)}") from error
        if file == STANDARD_INPUT or not stream.seekable():
            # A pipe can be read only once, and telling a syntax takes several looks.
            copy = stack.enter_context(TemporaryFile())
            shutil.copyfileobj(stream, copy)
            stream = copy
        yield OpenedFile(name, stream)


def _why_unreadable(name: str, error: OSError) -> str:
    if name.startswith(("http://", "https://")):
        return "Narrower fetches nothing from the network. Download it and give the file."
    if isinstance(error, FileNotFoundError):
        return "there is no such file."
    if isinstance(error, IsADirectoryError):
        return "this is a folder. Give the files in it."
    return f"it cannot be opened ({error.strerror})."
