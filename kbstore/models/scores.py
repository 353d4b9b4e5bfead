"""Stored scores, which are a cache, and outside advice, which is not."""

from django.db import models
from django.utils import timezone

from kbstore.models.knowledge_bases import KnowledgeBase
from kbstore.models.ontologies import Version
from kbstore.models.statements import UNCHECKED, TermRow


class ScoreBlock(models.Model):
    """The best scores of the instances in one range of term numbers.

    They lie in one value, so that storing them keeps SQLite's one writer for milliseconds. Archives
    leave them out, and deleting any of these rows loses nothing.
    """

    TERMS = 2048
    """How many term numbers a block covers."""

    id = models.BigIntegerField(primary_key=True)
    """The knowledge base's base plus the block's number."""
    kb = models.ForeignKey(KnowledgeBase, models.CASCADE, related_name="+")
    claimed = models.DateTimeField(null=True)
    """When a worker began to score it, while that goes on."""
    scored = models.DateTimeField(null=True)
    seconds = models.FloatField(default=0)
    """How long that took."""
    head = models.PositiveIntegerField(default=0)
    """The number of the newest changeset that its scores have seen."""
    release = models.TextField(default="")
    """That of Narrower which scored it. Another may score otherwise."""
    layout = models.BigIntegerField(default=0)
    """A digest of the schema under which its content can be read."""
    inputs = models.BigIntegerField(default=0)
    """A digest of the data that it was scored on, apart from decisions. New advice clears it."""
    outdated = models.BigIntegerField(default=0)
    """How often advice or a setting has changed. Scores that were begun before are not stored."""
    content = models.BinaryField(default=b"")

    def __str__(self) -> str:
        return f"Score block {self.id}"


class Adviser(models.Model):
    """A tool of the user's, with the table of scores that it gave last."""

    kb = models.ForeignKey(KnowledgeBase, models.CASCADE, related_name="advisers")
    name = models.CharField(max_length=60)
    version = models.ForeignKey(Version, models.CASCADE, related_name="+")
    """The version whose names its table uses."""
    author = models.CharField(max_length=150)
    """A name, which outlives the account."""
    created = models.DateTimeField(default=timezone.now)
    size = models.BigIntegerField()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["kb", "name"], name="adviser_by_name"),)

    def __str__(self) -> str:
        return self.name


class AdviceRow(models.Model):
    WHOLE = 1_000_000

    pk = models.CompositePrimaryKey("subject", "adviser", "predicate", "object")
    subject = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    adviser = models.ForeignKey(Adviser, related_name="+", **UNCHECKED)
    predicate = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    object = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    millionths = models.BigIntegerField()
    """The score."""

    class Meta:
        db_table = "kbstore_advice"

    def __str__(self) -> str:
        return f"{self.subject} {self.predicate} {self.object}: {self.millionths}"
