"""Making a knowledge base from an archive, in one transaction."""

import json
import zlib
from collections.abc import Iterator
from hashlib import file_digest
from itertools import islice
from typing import Any, NamedTuple
from zipfile import BadZipFile, ZipFile

from django.contrib.auth.models import User
from django.db import DataError, IntegrityError, connection, transaction
from django.db.models import Count, Field, QuerySet

from kbstore.archive.manifest import Manifest, not_an_archive, read_manifest
from kbstore.archive.tables import ALL_TABLES, KNOWLEDGE_BASE, TABLES, ArchiveTable, Block
from kbstore.archive.values import Numbering
from kbstore.db import bulk
from kbstore.models import KnowledgeBase, TermRow
from kbstore.services.data.creation import check_name, new_knowledge_base
from kbstore.storage import search_texts
from kbstore.storage.derived import term_counts
from kbstore.storage.documents import ontology_of
from kbstore.storage.snapshot import Snapshot
from narrower.errors import BadInput
from narrower.progress import Progress, silent
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.limits import Limits
from narrower.rdf.reading.sources import File, opened

_ROWS_AT_ONCE = 20_000
_UNREADABLE = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
_UNFIT = (ValueError, TypeError, LookupError, AttributeError, OverflowError)


class Restored(NamedTuple):
    kb: KnowledgeBase
    members: int
    votes: int
    """As with `members`, how many the archive holds, whether or not they were restored."""
    new_accounts: list[str]


def restore(
    name: str, source: File, *, members: bool = False, progress: Progress = silent
) -> Restored:
    """Make a knowledge base of this name from an archive.

    With `members`, roles and votes go to the accounts of the same names, made if need be.
    """
    check_name(name)
    with opened(source) as document:
        try:
            with _unzipped(document) as file:
                progress("Checking the archive", 0)
                manifest = _verified(file, document)
                with transaction.atomic():
                    return _restored(name, file, manifest, members, progress)
        except (*_UNREADABLE, *_UNFIT, IntegrityError, DataError) as error:
            cause = str(error).partition("\n")[0][:200].rstrip(".")
            raise BadInput(f"{document.name} is damaged: {cause}. Nothing was restored.") from error


def _unzipped(document: OpenedFile) -> ZipFile:
    try:
        return ZipFile(document.rewound())
    except BadZipFile:
        if document.rewound().read(2) != b"PK":
            raise not_an_archive(document.name) from None
        raise BadInput(f"{document.name} is cut short or damaged. Nothing was restored.") from None


def _verified(file: ZipFile, document: OpenedFile) -> Manifest:
    unpacked = sum(member.file_size for member in file.infolist())
    Limits.from_environment().check_size(document.name, unpacked, document.size())
    manifest = read_manifest(file, document.name)
    for table in (table for table in ALL_TABLES if table.name in manifest.tables):
        with file.open(table.file) as member:
            checksum = file_digest(member, "sha256").hexdigest()  # type: ignore[call-overload]
        if checksum != manifest.tables[table.name].sha256:
            raise ValueError(f"{table.file} does not match its checksum")
    return manifest


def _restored(
    name: str, file: ZipFile, manifest: Manifest, members: bool, progress: Progress
) -> Restored:
    kb = new_knowledge_base(name)
    sizes = {table: contents.rows for table, contents in manifest.tables.items()}
    numbering = Numbering(kb.base, sizes)
    new_accounts = _find_accounts(manifest, numbering) if members else []
    done = 0
    for table in (table for table in TABLES if members or not table.personal):
        if table.name not in sizes:
            continue
        progress(f"Restoring {table.file}", done / sum(sizes.values()))
        done += sizes[table.name]
        for block in _blocks(file, table, manifest, numbering):
            derived = {field: derive(block, kb) for field, derive in table.derived.items()}
            if table.by_position:
                _create(table, {**block, **derived}, numbering.keys[table.name])
            else:
                _insert(table, {**block, **derived})
            if table.model is TermRow:
                _index(block)
    [block] = _blocks(file, KNOWLEDGE_BASE, manifest, numbering)
    KNOWLEDGE_BASE.rows_of(kb).update(**_only_row(KNOWLEDGE_BASE, block))
    bulk.analyse(table.model for table in TABLES)
    store = Snapshot(kb)
    _check_whole(store, sizes)
    term_counts.add(term_counts.counted_afresh(store))
    return Restored(store.kb, sizes["members"], sizes["votes"], new_accounts)


def _find_accounts(manifest: Manifest, numbering: Numbering) -> list[str]:
    """Find or make the archive's accounts, and return the names of those that were made.

    New accounts have no password.
    """
    accounts = numbering.keys["accounts"]
    accounts.update(
        User.objects.filter(username__in=manifest.accounts).values_list("username", "pk")
    )
    missing = [name for name in manifest.accounts if name not in accounts]
    accounts.update({name: User.objects.create_user(name).pk for name in missing})
    return missing


def _blocks(
    file: ZipFile, table: ArchiveTable, manifest: Manifest, numbering: Numbering
) -> Iterator[Block]:
    count, names = 0, manifest.tables[table.name].columns
    with file.open(table.file) as lines:
        while block := list(islice(lines, 1 if table.by_position else _ROWS_AT_ONCE)):
            count += len(block)
            try:
                columns = zip(*json.loads(b"[%b]" % b",".join(block)), strict=True)
                stored = {name: (value,) * len(block) for name, (_, value) in table.added.items()}
                stored.update(zip(names, columns, strict=True))
                yield {
                    field: kind.read(stored[name], numbering)
                    for name, (field, kind) in table.columns.items()
                }
            except ValueError as error:
                raise ValueError(f"in {table.file}, {error}") from error
    if count != numbering.sizes[table.name]:
        raise ValueError(f"{table.file} has not as many rows as the manifest says")


def _insert(table: ArchiveTable, block: Block) -> None:
    fields = [_field(table, name) for name in block]
    columns = (
        [field.get_db_prep_save(value, connection) for value in values]
        if field.get_internal_type() in ("DateTimeField", "JSONField", "UUIDField")
        else values
        for field, values in zip(fields, block.values(), strict=True)
    )
    # COPY goes to the driver directly, so its errors are not yet Django's.
    with connection.wrap_database_errors:
        names = [str(field.column) for field in fields]
        bulk.insert_rows(table.model, names, list(zip(*columns, strict=True)))


def _index(terms: Block) -> None:
    first = terms["id"][0]
    if list(terms["id"]) != list(range(first, first + len(terms["id"]))):
        raise ValueError("its terms are not in order")
    search_texts.add(first, terms["text"])


def _create(table: ArchiveTable, block: Block, positions: dict[int, int]) -> None:
    rows, row = table.model._default_manager, _only_row(table, block)
    id_ = rows.create(**row).pk
    if "created" in row:  # The model has just put the present time there.
        rows.filter(pk=id_).update(created=row["created"])
    positions[len(positions) + 1] = id_


def _only_row(table: ArchiveTable, block: Block) -> dict[str, Any]:
    return {_field(table, name).attname: value for name, (value,) in block.items()}


def _field(table: ArchiveTable, name: str) -> "Field[Any, Any]":
    return next(field for field in table.model._meta.concrete_fields if field.name == name)


def _check_whole(store: Snapshot, sizes: dict[str, int]) -> None:
    """Raise `ValueError` unless the restored tables belong together.

    The checksums show only that each is as it was written.
    """

    def pointing(rows: QuerySet[Any]) -> dict[int, int]:
        return dict(rows.values_list("profile").annotate(Count("profile")))

    kb = store.kb
    if kb.revision_id is None or kb.head != sizes["changesets"]:
        raise ValueError("its history does not lead to its present state")
    if kb.counts["triples"] != sizes["statements"]:
        raise ValueError("its statements are not those that it counts")
    pointers = pointing(store.instances), pointing(store.links)
    if pointers != (store.profiles.live(), store.link_profiles.live()):
        raise ValueError("its instances and links do not agree with its profiles")
    if pointing(store.values) != store.value_profiles.live():
        raise ValueError("its values do not agree with their profiles")
    if not len(ontology_of(store.version).dataset):
        raise ValueError("its ontology is empty")
