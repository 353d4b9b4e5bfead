"""The complex changes that a knowledge base's team has defined."""

from kbstore.models import KnowledgeBase
from narrower.complex_changes import parse_definitions
from narrower.errors import BadInput


def save_definitions(kb: KnowledgeBase, text: str, name: str = "definitions") -> tuple[str, ...]:
    """Returns the names that it defines. They change no triple, so this makes no changeset."""
    if "\0" in text:
        raise BadInput(f"{name} has a NUL character, so it is not text.")
    names = parse_definitions(text, name).names
    KnowledgeBase.objects.filter(pk=kb.pk).update(definitions=text)
    return names
