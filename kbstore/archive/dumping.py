"""Writing an archive, as a stream, from one snapshot."""

import json
from collections.abc import Generator, Iterator
from contextlib import closing
from hashlib import sha256
from itertools import islice
from zipfile import ZIP_DEFLATED, ZipFile

from django.contrib.auth.models import User

from kbstore.archive import manifest
from kbstore.archive.tables import ACCOUNT, ALL_TABLES, ArchiveTable
from kbstore.archive.values import Numbering
from kbstore.db.locks import consistent_reads
from kbstore.models import KnowledgeBase
from narrower.progress import Progress, silent

_ROWS_AT_ONCE = 10_000
_encode = json.JSONEncoder(separators=(",", ":")).encode


def archive(kb: KnowledgeBase, progress: Progress = silent) -> Generator[bytes, None, None]:
    """Yield the knowledge base's archive in chunks. Curators can go on working meanwhile."""
    pipe, tables = _Pipe(), {}
    with consistent_reads(), ZipFile(pipe, "w", ZIP_DEFLATED, compresslevel=3) as file:
        numbering = _numbering(kb)
        for done, table in enumerate(ALL_TABLES):
            progress(f"Writing {table.file}", done / len(ALL_TABLES))
            checksum, rows = sha256(), 0
            with file.open(table.file, "w", force_zip64=True) as member:
                for block in _blocks(table, kb, numbering):
                    member.write(block)
                    checksum.update(block)
                    rows += block.count(b"\n")
                    yield pipe.drained()
            tables[table.name] = manifest.TableSummary(
                tuple(table.columns), rows, checksum.hexdigest()
            )
        accounts = tuple(sorted(numbering.keys["accounts"].values()))
        file.writestr(manifest.FILE, manifest.Manifest(kb.name, accounts, tables).text())
    yield pipe.drained()


def _numbering(kb: KnowledgeBase) -> Numbering:
    numbering = Numbering(kb.base)
    for table in ALL_TABLES:
        if table.by_position:
            ids = table.rows_of(kb).values_list("pk", flat=True)
            numbering.keys[table.name] = {id_: position for position, id_ in enumerate(ids, 1)}
        for field, kind in table.columns.values():
            if kind is ACCOUNT:
                users = User.objects.filter(pk__in=table.rows_of(kb).values(field))
                numbering.keys["accounts"].update(users.values_list("pk", "username"))
    return numbering


def _blocks(table: ArchiveTable, kb: KnowledgeBase, numbering: Numbering) -> Iterator[bytes]:
    fields, kinds = zip(*table.columns.values(), strict=True)
    # Each of these rows can hold a whole ontology.
    size = 1 if table.by_position else _ROWS_AT_ONCE
    with closing(table.rows_of(kb).values_list(*fields).iterator(size)) as rows:
        while block := list(islice(rows, size)):
            stored = zip(kinds, zip(*block, strict=True), strict=True)
            columns = [kind.write(values, numbering) for kind, values in stored]
            yield "".join(f"{_encode(row)}\n" for row in zip(*columns, strict=True)).encode()


class _Pipe:
    """Takes what ZipFile writes. As it cannot seek, ZipFile never goes back to mend a header."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, piece: bytes, /) -> int:
        self._pieces.append(bytes(piece))
        return len(piece)

    def drained(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)

    def flush(self) -> None:
        pass

    close = flush
