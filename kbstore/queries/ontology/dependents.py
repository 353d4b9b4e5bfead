"""The shapes and saved queries that a knowledge base holds."""

from django.db.models import QuerySet

from kbstore.confirmation import fingerprint
from kbstore.models import DependentFile, KnowledgeBase
from narrower.checks.dependents import DependentKind
from narrower.errors import BadInput
from narrower.rdf.source_text import FileContent


def held(kb: KnowledgeBase) -> QuerySet[DependentFile]:
    """The files that a knowledge base holds, shapes first, without their content."""
    return DependentFile.objects.filter(kb=kb).defer("content").order_by("-kind", "name")


def contents(kb: KnowledgeBase) -> list[tuple[DependentKind, FileContent]]:
    rows = held(kb).values_list("kind", "name", "content")
    return [(DependentKind(kind), FileContent(name, bytes(data))) for kind, name, data in rows]


def content_of(kb: KnowledgeBase, name: str) -> bytes:
    return bytes(named(kb, name).content)


def named(kb: KnowledgeBase, name: str) -> DependentFile:
    if not name.isprintable() or not (found := held(kb).filter(name=name).first()):
        raise BadInput(f"{kb.name} holds no shapes or query named {name[:200]!r}.")
    return found


def held_digest(kb: KnowledgeBase) -> str:
    """A fingerprint of the held files, which is empty while there is none.

    It changes whenever a file is saved or removed.
    """
    rows = [(name, time.isoformat()) for name, time in held(kb).values_list("name", "created")]
    return fingerprint(rows) if rows else ""
