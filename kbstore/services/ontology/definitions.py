"""The complex changes that a knowledge base's team has defined."""

from kbstore.models import KnowledgeBase
from narrower.changes.complex import parse_definitions


def save_definitions(kb: KnowledgeBase, text: str, name: str = "definitions") -> tuple[str, ...]:
    """Check and store the definitions, and return the names that they define.

    They change no triple, so this makes no changeset.
    """
    names = parse_definitions(text, name).names
    KnowledgeBase.objects.filter(pk=kb.pk).update(definitions=text)
    return names
