"""Profiles as text: lists of term numbers, and intervals such as `[*,4] [{7,9},5] [12]`."""

from django.db import models

from kbstore.models.ontologies import Revision
from kbstore.models.statements import UNCHECKED


class SharedRow(models.Model):
    """A profile under one revision. Only its size ever changes."""

    pk = models.CompositePrimaryKey("revision", "id")
    revision = models.ForeignKey(Revision, related_name="+", **UNCHECKED)
    id = models.BigIntegerField()
    """The same in the next revision, so that an upgrade need not repoint what points here."""
    size = models.BigIntegerField()
    digest = models.BigIntegerField()
    refinements = models.TextField()
    """Each with a space on both sides, so that SQL finds the profiles behind a question."""

    class Meta:
        abstract = True


class ProfileRow(SharedRow):
    sort = models.SmallIntegerField()
    types = models.TextField()
    subject_of = models.TextField()
    object_of = models.TextField()
    classes = models.TextField()
    as_subject = models.TextField()
    as_object = models.TextField()

    class Meta:
        db_table = "kbstore_profile"
        indexes = (models.Index(fields=["revision", "digest"], name="profile_by_content"),)

    def __str__(self) -> str:
        return f"Profile {self.id}"


class LinkProfileRow(SharedRow):
    stated = models.TextField()
    added = models.TextField()
    removed = models.TextField()

    class Meta:
        db_table = "kbstore_linkprofile"
        indexes = (models.Index(fields=["revision", "digest"], name="linkprofile_by_content"),)

    def __str__(self) -> str:
        return f"Link profile {self.id}"


class ValueProfileRow(SharedRow):
    """What is possible for the values that point to it. The table is still empty."""

    CONTENT = ("predicate", "concept", "stated", "replaced", "possible")

    predicate = models.BigIntegerField()
    concept = models.BigIntegerField()
    """The term numbers of its values' predicate and object.

    The concept is indexed, so that a page of a large thesaurus need not read every profile.
    """
    stated = models.TextField()
    replaced = models.TextField()
    """Broader values that a narrower one replaced. Retracting that one brings them back."""
    possible = models.TextField()

    class Meta:
        db_table = "kbstore_valueprofile"
        indexes = (
            models.Index(fields=["revision", "digest"], name="valueprofile_by_content"),
            models.Index(fields=["revision", "concept"], name="valueprofile_by_concept"),
        )

    def __str__(self) -> str:
        return f"Value profile {self.id}"
