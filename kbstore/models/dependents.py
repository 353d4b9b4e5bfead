"""The shapes and saved queries that a knowledge base holds."""

from django.db import models
from django.utils import timezone

from kbstore.models.knowledge_bases import KnowledgeBase


class DependentFile(models.Model):
    """A file of shapes or a saved query, as it was uploaded. Previews of upgrades check it."""

    LONGEST_NAME = 200

    kb = models.ForeignKey(KnowledgeBase, models.CASCADE, related_name="+")
    name = models.CharField(max_length=LONGEST_NAME)
    kind = models.CharField(max_length=10)
    content = models.BinaryField()
    author = models.CharField(max_length=150)
    """A name, which outlives the account."""
    created = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["kb", "name"], name="dependent_by_name"),)

    def __str__(self) -> str:
        return self.name
