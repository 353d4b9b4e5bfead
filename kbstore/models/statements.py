"""The large tables. They are written in bulk, so their references are not checked row by row."""

from typing import Any

from django.db import models

QUAD_COLUMNS = ("subject_id", "predicate_id", "object_id", "graph_id")
UNCHECKED: dict[str, Any] = {
    "on_delete": models.DO_NOTHING,
    "db_constraint": False,
    "db_index": False,
}


class TermRow(models.Model):
    """A term in N-Triples syntax. Number 0 is the default graph."""

    id = models.BigIntegerField(primary_key=True)
    digest = models.BigIntegerField(db_index=True)
    """Indexed in place of the text, which may be too long for PostgreSQL's indexes."""
    text = models.TextField()

    class Meta:
        db_table = "kbstore_term"

    def __str__(self) -> str:
        return self.text


class SearchBlock(models.Model):
    """The search texts of some terms with consecutive ids, one to a line. It follows from them."""

    id = models.BigIntegerField(primary_key=True)
    """That of its first term."""
    text = models.TextField()

    def __str__(self) -> str:
        return f"Search texts from term {self.id}"


class Statement(models.Model):
    """A stated triple. Its key and its two indexes find it from any of its three terms."""

    pk = models.CompositePrimaryKey("subject", "object", "predicate", "graph")
    subject = models.ForeignKey(TermRow, related_name="statements", **UNCHECKED)
    predicate = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    object = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    graph = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    curated = models.BooleanField()
    """Whether a curator stated it, so that it outlives a fresh export of the data."""

    class Meta:
        indexes = (
            models.Index(fields=["predicate", "subject"], name="statement_by_predicate"),
            models.Index(fields=["object", "predicate"], name="statement_by_object"),
        )

    def __str__(self) -> str:
        return f"{self.subject} {self.predicate} {self.object}"


class TermCount(models.Model):
    """How many statements have a predicate, so that no report has to count them.

    `rdf:type` has a row for each class. Any other predicate has one row for all its objects, in
    which the object is term number 0.
    """

    pk = models.CompositePrimaryKey("predicate", "object")
    predicate = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    object = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    statements = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.predicate} {self.object}: {self.statements}"


class Instance(models.Model):
    """The profile that an instance points to, and its likeness."""

    term = models.OneToOneField(TermRow, primary_key=True, related_name="+", **UNCHECKED)
    profile = models.BigIntegerField()
    likeness = models.BigIntegerField()
    """Equal for instances with alike names, and 0 for what is not curated."""

    class Meta:
        indexes = (
            models.Index(fields=["profile", "term"], name="instance_by_profile"),
            models.Index(
                fields=["likeness"], name="instance_by_likeness", condition=models.Q(likeness__gt=0)
            ),
        )

    def __str__(self) -> str:
        return str(self.term)


class Link(models.Model):
    """An ordered pair of instances with a triple or a decision."""

    pk = models.CompositePrimaryKey("subject", "object")
    subject = models.ForeignKey(Instance, related_name="links", **UNCHECKED)
    object = models.ForeignKey(Instance, related_name="incoming", **UNCHECKED)
    profile = models.BigIntegerField()

    class Meta:
        indexes = (
            models.Index(fields=["profile", "subject"], name="link_by_profile"),
            models.Index(fields=["object"], name="link_by_object"),
        )

    def __str__(self) -> str:
        return f"{self.subject} to {self.object}"


class Value(models.Model):
    """A concept that is certain for an instance under a classifying property, and can be refined.

    A value with nothing possible below it has no row. One whose object is term number 0 holds
    what is possible and lies below no certain concept.
    """

    pk = models.CompositePrimaryKey("subject", "predicate", "object")
    subject = models.ForeignKey(Instance, related_name="+", **UNCHECKED)
    predicate = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    object = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    profile = models.BigIntegerField()

    class Meta:
        indexes = (models.Index(fields=["profile", "subject"], name="value_by_profile"),)

    def __str__(self) -> str:
        return f"{self.subject} {self.predicate} {self.object}"
