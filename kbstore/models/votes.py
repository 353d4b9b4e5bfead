"""What curators leave for each other. None of it changes triples, so none of it is in the log."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from kbstore.models.statements import UNCHECKED, TermRow


class Vote(models.Model):
    """One curator's answer on one triple in crowd mode, which is open until it is settled."""

    class Outcome(models.TextChoices):
        OPEN = "open"
        UPHELD = "upheld"
        OVERRULED = "overruled"
        REPLACED = "replaced"

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    subject = models.ForeignKey(TermRow, related_name="votes", **UNCHECKED)
    predicate = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    object = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    accept = models.BooleanField()
    outcome = models.CharField(max_length=10, choices=Outcome, default=Outcome.OPEN)
    time = models.DateTimeField(default=timezone.now)
    """The same for the votes of one action."""
    reason = models.TextField(blank=True, default="")
    action = models.UUIDField(null=True, db_index=True)
    """The identity of the action that cast it. Votes of release 0.1.0 have none."""
    replaced_by = models.UUIDField(null=True)
    """The action in which its voter changed their mind. Undoing that brings this vote back."""
    closed_by = models.BigIntegerField(null=True, db_index=True)
    """The number of the changeset that settled it."""
    cast_as = models.JSONField(null=True)
    """If a rename has changed it: its first triple, and a changeset at which those names held."""
    disputed = models.BooleanField(default=False)
    complete = models.BooleanField(default=False)
    """Its voter has answered every refinement of the subject."""

    class Meta:
        indexes = (models.Index(fields=["outcome", "subject"], name="vote_by_subject"),)

    def __str__(self) -> str:
        return f"{self.user} {'accepts' if self.accept else 'rejects'}"


class Comment(models.Model):
    term = models.ForeignKey(TermRow, models.DO_NOTHING, related_name="+", db_constraint=False)
    author = models.CharField(max_length=150)
    text = models.TextField()
    time = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.text


class Flag(models.Model):
    """A mark on an instance that a curator was not sure of, which then waits for a reviewer."""

    term = models.OneToOneField(TermRow, primary_key=True, related_name="+", **UNCHECKED)
    author = models.CharField(max_length=150)
    time = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"{self.author} is not sure of {self.term}"
