"""The identities of the actions that have been done."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from kbstore.models.history import Changeset
from kbstore.models.knowledge_bases import IDS_PER_KNOWLEDGE_BASE, KnowledgeBase


class Receipt(models.Model):
    """One action that was done, and what came of it. A repeat gets this outcome again."""

    kb = models.ForeignKey(KnowledgeBase, models.CASCADE, related_name="+", db_index=False)
    identity = models.UUIDField()
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+", db_index=False
    )
    time = models.DateTimeField(default=timezone.now)
    request = models.CharField(max_length=32, blank=True)
    """A fingerprint of the request, which tells a repeat from another use of the same key."""
    first = models.BigIntegerField(null=True)
    last = models.BigIntegerField(null=True)
    """The numbers of the first and the last changeset that it made. They follow one another."""
    outcome = models.JSONField(null=True)
    """What else its service needs in order to answer a repeat."""

    class Meta:
        constraints = (models.UniqueConstraint(fields=["kb", "identity"], name="one_receipt"),)
        indexes = (models.Index(fields=["user", "kb", "last"], name="receipt_by_user"),)

    def __str__(self) -> str:
        return f"action {self.identity}"

    @property
    def changesets(self) -> models.QuerySet[Changeset]:
        """The changesets that the action made, oldest first."""
        if self.first is None or self.last is None:
            return Changeset.objects.none()
        base = self.kb_id * IDS_PER_KNOWLEDGE_BASE
        ids = (base + self.first, base + self.last)
        return Changeset.objects.filter(id__range=ids).order_by("id")
