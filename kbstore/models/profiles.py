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
    conditional = models.TextField(default="")

    class Meta:
        db_table = "kbstore_linkprofile"
        indexes = (models.Index(fields=["revision", "digest"], name="linkprofile_by_content"),)

    def __str__(self) -> str:
        return f"Link profile {self.id}"


class ValueProfileRow(SharedRow):
    """A part of what is possible for values: the engine's `ValuePart`."""

    predicate = models.BigIntegerField()
    concept = models.BigIntegerField()
    """The term numbers of its property and of the certain concept that it lies below, or 0.

    The concept is indexed, so that a page of a large thesaurus need not read every profile.
    """
    narrower = models.SmallIntegerField()
    possible = models.TextField()
    shared = models.TextField()
    refinements = models.BigIntegerField()  # type: ignore[assignment]
    """How many it has, the shared ones included. There can be too many to list."""

    class Meta:
        db_table = "kbstore_valueprofile"
        indexes = (
            models.Index(fields=["revision", "digest"], name="valueprofile_by_content"),
            models.Index(fields=["revision", "concept"], name="valueprofile_by_concept"),
        )

    def __str__(self) -> str:
        return f"Value profile {self.id}"
