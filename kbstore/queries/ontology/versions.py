"""The versions that a knowledge base has been through, and how it came to each."""

from collections import Counter
from typing import NamedTuple

from kbstore.models import Changeset, Document, Version
from kbstore.queries.knowledge_bases import versions
from kbstore.storage.documents import FileSummary
from kbstore.storage.snapshot import Snapshot
from narrower.plans import ACTIONS, Plan


class VersionEntry(NamedTuple):
    version: Version
    changeset: Changeset
    """The creation or upgrade that brought it."""
    plan: Plan
    new_files: list[str]
    """If it has several, those whose names the version before it lacks."""

    @property
    def actions(self) -> list[tuple[str, int]]:
        return actions_in(self.plan)


def version_entries(store: Snapshot) -> list[VersionEntry]:
    """The versions that led to the current one, each with its changeset and plan, newest first."""
    bringing = store.changesets.filter(
        action__in=(Changeset.Action.CREATE, Changeset.Action.UPGRADE), undone=False
    )
    # Those that stand brought the versions in order. Neither rows nor documents tell versions
    # apart: supplying an import makes another row, and mapping a namespace keeps the document.
    changesets = list(bringing.defer("details").order_by("id"))
    line = versions(store.version)
    names = dict(Document.objects.filter(kb=store.kb).values_list("pk", "files"))
    files = [names[version.document_id] for version in line]
    return [
        VersionEntry(
            version,
            changesets[version.number - 1],
            Plan.from_json(version.plan or {}),
            [name for name in own if name not in earlier] if len(own) > 1 else [],
        )
        for version, own, earlier in zip(line, files, [*files[1:], files[-1]], strict=True)
    ]


def actions_in(plan: Plan) -> list[tuple[str, int]]:
    """How many rows each action has."""
    return Counter(ACTIONS[step.action].label for step in plan.steps).most_common()


def file_names(version: Version) -> list[str]:
    """The names of the files that the version was read from."""
    return list(Document.objects.values_list("files", flat=True).get(pk=version.document_id))


class FileEntry(NamedTuple):
    summary: FileSummary
    is_import: bool
    """Whether it was supplied as a missing import."""


def files_of(version: Version) -> list[FileEntry]:
    own = Document.objects.defer("content").get(pk=version.document_id)
    imports = version.imports.defer("content").order_by("id")
    return [
        FileEntry(summary, document is not own)
        for document in (own, *imports)
        for summary in [*map(FileSummary.from_json, document.summaries)]
        or [FileSummary(str(document))]
    ]
