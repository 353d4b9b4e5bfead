"""Keeping shapes and saved queries, and checking an upgrade against them.

They are a setting, and no changeset. Narrower never changes them.
"""

from collections.abc import Sequence
from pathlib import PurePath

from django.db import transaction

from kbstore.caller import Caller
from kbstore.editing.contents import StoredContents
from kbstore.editing.outcome import Outcome
from kbstore.models import DependentFile, KnowledgeBase
from kbstore.queries.ontology.dependents import contents, named
from kbstore.storage.documents import dropped_by
from narrower.dependents import Dependent, DependentKind, read_dependent, verify, with_dependents
from narrower.errors import BadInput
from narrower.plans import Plan, Preview
from narrower.progress import Progress
from narrower.rdf.reading import File
from narrower.rdf.source_text import FileContent
from narrower.text import printable

_LARGEST_BYTES = 10 << 20


def save_files(
    kb: KnowledgeBase, caller: Caller, shapes: Sequence[File] = (), queries: Sequence[File] = ()
) -> list[str]:
    """Save files of shapes and queries, each in place of the one of its name.

    If any is broken, none is saved.

    Returns what in them will not be checked.
    """
    given = [(DependentKind.SHAPES, _read(file)) for file in shapes]
    given += [(DependentKind.QUERY, _read(file)) for file in queries]
    names = [file.name for _, file in given]
    if not names:
        raise BadInput("Give a file of shapes, or a query.")
    if twice := [name for name in names if names.count(name) > 1]:
        raise BadInput(f"Two of the files are named {twice[0]}. Rename one of them.")
    # Shapes may refer to those of another file.
    others = [
        (kind, file)
        for kind, file in (contents(kb) if shapes else ())
        if kind is DependentKind.SHAPES and file.name not in names
    ]
    notes = verify([*given, *others])
    with transaction.atomic():
        KnowledgeBase.objects.select_for_update(no_key=True).get(pk=kb.pk)
        DependentFile.objects.filter(kb=kb, name__in=names).delete()
        DependentFile.objects.bulk_create(
            DependentFile(kb=kb, name=name, kind=kind, content=content, author=caller.name)
            for kind, (name, content) in given
        )
    return [note for name in names for note in notes[name]]


def remove_file(kb: KnowledgeBase, name: str) -> None:
    named(kb, name).delete()


def checked(
    seen: Preview, before: StoredContents, after: Outcome, plan: Plan, progress: Progress
) -> Preview:
    """The preview with what the upgrade does to the held files, and to the data's extension.

    Shapes that cannot be used do not stand in the way of an upgrade. The preview says so.
    """
    store, schema = before.store, after.context.after
    extension = schema.extension ^ schema.extension_changes
    if not (held := contents(store.kb)):
        return with_dependents(seen, before, after, plan.routes, extension)
    former = dict.fromkeys(dropped_by(store.version), "") | {**store.compiled.renames.former_names}
    files = [_as_dependent(*each) for each in held]
    return with_dependents(
        seen, before, after, plan.routes, extension, files, former, progress, lenient=True
    )


def _as_dependent(kind: DependentKind, file: FileContent) -> Dependent:
    """Read a held file or, if it cannot be read, stand in for it with a note that says so.

    It was sound when it was saved, but the limits may have been lowered since.
    """
    try:
        return read_dependent(kind, file)
    except BadInput as refusal:
        return Dependent(kind, file.name, {}, (f"{file.name} was not checked. {refusal}",))


def _read(file: File) -> FileContent:
    path, content = FileContent.of(file)
    name = PurePath(path).name
    if not name.isprintable() or len(name) > DependentFile.LONGEST_NAME:
        raise BadInput(f"{printable(name[:60])} cannot be a name here. Rename the file.")
    if len(content) > _LARGEST_BYTES:
        raise BadInput(f"{name} is larger than {_LARGEST_BYTES >> 20} MiB, which is the limit.")
    return FileContent(name, content)
