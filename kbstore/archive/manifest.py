"""What an archive says of itself."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from zipfile import ZipFile

from kbstore.archive.tables import ALL_TABLES
from narrower.errors import BadInput
from narrower.serializing import Serializable

FILE = "manifest.json"
FORMAT = "narrower-archive"
VERSION = 2


@dataclass(frozen=True)
class TableSummary(Serializable):
    columns: tuple[str, ...]
    rows: int
    sha256: str


@dataclass(frozen=True)
class Manifest(Serializable):
    name: str
    accounts: tuple[str, ...]
    """The usernames that the tables mention."""
    tables: Mapping[str, TableSummary]

    def text(self) -> str:
        writer = f"Narrower {version('narrower')}"
        heading = {"format": FORMAT, "version": VERSION, "written_by": writer}
        return json.dumps(heading | self.to_json(), indent=1) + "\n"


def read_manifest(file: ZipFile, name: str) -> Manifest:
    stored = json.loads(file.read(FILE)) if FILE in file.namelist() else None
    if not isinstance(stored, dict) or stored.pop("format", None) != FORMAT:
        raise not_an_archive(name)
    its_version, writer = stored.pop("version"), stored.pop("written_by")
    if its_version > VERSION:
        raise BadInput(
            f"{name} is an archive of version {its_version}, written by {writer}. This release "
            f"reads up to version {VERSION}. Install a newer Narrower to restore it."
        )
    manifest = Manifest.from_json(stored)
    found = {table: contents.columns for table, contents in manifest.tables.items()}
    tables = [table for table in ALL_TABLES if table.since <= its_version]
    if found != {table.name: table.columns_in(its_version) for table in tables}:
        raise ValueError(f"its tables are not those of version {its_version}")
    return manifest


def not_an_archive(name: str) -> BadInput:
    return BadInput(f"{name} is not a Narrower archive. `narrower kb dump` makes one.")
