"""The log. Undo, history, patches and past states are all read from it."""

from datetime import datetime

from django.conf import settings
from django.db import models
from django.utils import timezone

from kbstore.models.knowledge_bases import IDS_PER_KNOWLEDGE_BASE, KnowledgeBase
from kbstore.models.ontologies import Revision
from kbstore.models.statements import UNCHECKED, TermRow

NO_PROFILE = 0
TOUCHES_EVERYTHING = ~models.Q(revision=models.F("revision_before"))
"""The changesets that give the knowledge base another schema, its creation among them."""


class Changeset(models.Model):
    """One change to a knowledge base, made in one transaction.

    The first changeset lists no triples, since past states are found by going back.
    """

    class Action(models.TextChoices):
        CREATE = "create", "Creation"
        UPGRADE = "upgrade", "Upgrade"
        IMPORT = "import", "Import supplied"
        DECIDE = "decide", "Decision"
        BULK = "bulk", "Bulk decision"
        REOPEN = "reopen", "Reopening"
        ADD = "add", "Data added"
        REPLACE = "replace", "Data replaced"
        CORRECT = "correct", "Correction"
        RETRACT = "retract", "Retraction"
        PATCH = "patch", "Patch"
        UNDO = "undo", "Undo"

    DECISIONS = (Action.DECIDE, Action.BULK, Action.REOPEN)
    """These add no term and no record, and remove only the values that narrower ones replace."""
    CURATION = (*DECISIONS, Action.CORRECT, Action.RETRACT)
    BY_HAND = (*CURATION, Action.PATCH)
    """What people did statement by statement, which teaches ranking and outlives a fresh export."""

    id = models.BigIntegerField(primary_key=True)
    kb = models.ForeignKey(KnowledgeBase, models.CASCADE, related_name="changesets", db_index=False)
    action = models.CharField(max_length=10, choices=Action)
    author = models.CharField(max_length=150)
    """A name, which outlives the account."""
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+", db_index=False
    )
    time = models.DateTimeField(default=timezone.now)
    summary = models.TextField()
    reason = models.TextField(blank=True)
    details = models.JSONField(default=dict)

    revision_before = models.ForeignKey(Revision, models.CASCADE, null=True, related_name="+")
    revision = models.ForeignKey(Revision, models.CASCADE, related_name="+")
    undoes = models.OneToOneField("self", models.DO_NOTHING, null=True, related_name="undo")
    undone = models.BooleanField(default=False)

    added = models.BigIntegerField(default=0)
    removed = models.BigIntegerField(default=0)
    decided = models.BigIntegerField(default=0)
    counts = models.JSONField(default=dict)
    """The knowledge base's counts just after it."""

    class Meta:
        indexes = (
            models.Index(fields=["author", "id"], name="changeset_by_author"),
            models.Index(fields=["user", "id"], name="changeset_by_user"),
            models.Index(fields=["action", "id"], name="changeset_by_action"),
            models.Index(fields=["kb", "time"], name="changeset_by_time"),
            models.Index(fields=["id"], name="changeset_switching", condition=TOUCHES_EVERYTHING),
        )

    def __str__(self) -> str:
        return f"changeset {self.number} ({self.summary}, by {self.author})"

    @property
    def number(self) -> int:
        return self.id % IDS_PER_KNOWLEDGE_BASE

    @property
    def original(self) -> "Changeset":
        """The change that this one undoes or redoes in the end; itself if it is no undo."""
        changeset = self
        while changeset.undoes:
            changeset = changeset.undoes
        return changeset

    @property
    def concepts(self) -> list[int]:
        """For a decision or its undo, the term numbers of the thesaurus's concepts that it states.

        They are instances only through such statements, and decisions share them freely.
        """
        numbers: list[int] = self.details.get("concepts", [])
        return numbers

    @property
    def voted_by(self) -> list["Voter"]:
        """Whose votes it settled. A list of changesets should prefetch `voters`."""
        if self.action not in (self.Action.DECIDE, self.Action.BULK):
            return []
        return sorted(self.voters.all(), key=lambda voter: voter.ordinal)

    @property
    def credited(self) -> list["CreditRow"]:
        """For a patch, the work that it brought. Their subjects are read only when asked for."""
        if self.action != self.Action.PATCH:
            return []
        return list(self.credits.defer("subjects").order_by("ordinal"))

    @property
    def people(self) -> list[str]:
        """Its author, the voters whose votes it upheld, and those whose work a patch brought."""
        voters = (voter.name for voter in self.voted_by if voter.upheld)
        return [*dict.fromkeys([self.author, *voters, *(each.author for each in self.credited)])]

    @property
    def touches_everything(self) -> bool:
        return self.revision_before_id != self.revision_id


class Entry(models.Model):
    """What a changeset did to one triple."""

    class Effect(models.IntegerChoices):
        """What became of the triple. The opposite of each effect is its negative."""

        ADDED = 1
        REMOVED = -1
        REJECTED = 2
        REOPENED = -2
        MARKED_CURATED = 3
        """A plan moved a curator's statement onto one that was imported, which became theirs."""
        UNMARKED_CURATED = -3

    STATING = (Effect.ADDED, Effect.REMOVED)

    pk = models.CompositePrimaryKey(
        "changeset", "subject", "object", "predicate", "graph", "effect"
    )
    changeset = models.ForeignKey(Changeset, related_name="entries", **UNCHECKED)
    subject = models.ForeignKey(TermRow, related_name="entries", **UNCHECKED)
    predicate = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    object = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    graph = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    effect = models.SmallIntegerField(choices=Effect)
    curated = models.BooleanField()

    class Meta:
        indexes = (models.Index(fields=["subject", "changeset"], name="entry_by_subject"),)

    def __str__(self) -> str:
        return f"{self.get_effect_display()}: {self.subject} {self.predicate} {self.object}"


class Mention(models.Model):
    """A term that a changeset is about, or an instance that rules carry it to. It is an index."""

    pk = models.CompositePrimaryKey("term", "changeset")
    term = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    changeset = models.ForeignKey(Changeset, related_name="mentions", **UNCHECKED)

    class Meta:
        indexes = (models.Index(fields=["changeset"], name="mention_by_changeset"),)

    def __str__(self) -> str:
        return str(self.term)


class MisfitRow(models.Model):
    """A statement that an upgrade made wrong. It waits until it is corrected or kept."""

    pk = models.CompositePrimaryKey("changeset", "cause", "subject", "object", "predicate")
    changeset = models.ForeignKey(Changeset, related_name="+", **UNCHECKED)
    cause = models.IntegerField()
    """Its number among those in the changeset's details."""
    subject = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    predicate = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    object = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    kept_by = models.CharField(max_length=150, blank=True, default="")

    class Meta:
        db_table = "kbstore_misfit"

    def __str__(self) -> str:
        return f"{self.subject} {self.predicate} {self.object}"


class Voter(models.Model):
    """Someone whose votes a changeset settled, with a reason that they gave for them."""

    pk = models.CompositePrimaryKey("changeset", "ordinal")
    changeset = models.ForeignKey(Changeset, related_name="voters", **UNCHECKED)
    ordinal = models.BigIntegerField()
    name = models.CharField(max_length=150)
    """A name, which outlives the account."""
    reason = models.TextField(blank=True)
    upheld = models.BigIntegerField()
    overruled = models.BigIntegerField()
    """How many of the votes with this reason went their way, and how many did not."""

    class Meta:
        indexes = (models.Index(fields=["name", "changeset"], name="voter_by_name"),)

    def __str__(self) -> str:
        return self.name


class CreditRow(models.Model):
    """Someone's work in another copy that a patch brought here, as the patch tells it."""

    pk = models.CompositePrimaryKey("changeset", "ordinal")
    changeset = models.ForeignKey(Changeset, related_name="credits", **UNCHECKED)
    ordinal = models.BigIntegerField()
    author = models.CharField(max_length=150)
    reason = models.TextField(blank=True)
    time = models.TextField(blank=True)
    """In ISO 8601, if the patch has it."""
    summary = models.TextField(blank=True)
    subjects = models.JSONField(default=list)
    """The term numbers of the records that it is about. None are listed if the patch names none."""

    class Meta:
        db_table = "kbstore_credit"
        indexes = (models.Index(fields=["author", "changeset"], name="credit_by_author"),)

    def __str__(self) -> str:
        return self.author

    @property
    def when(self) -> datetime | None:
        try:
            moment = datetime.fromisoformat(self.time)
        except ValueError:
            return None
        # At the calendar's very ends, a change of zone overflows.
        return moment if 1 < moment.year < 9999 else None


class PrecedentRow(models.Model):
    """What a changeset decided for instances of one likeness. Ranking learns from these."""

    pk = models.CompositePrimaryKey("changeset", "ordinal")
    changeset = models.ForeignKey(Changeset, related_name="+", **UNCHECKED)
    ordinal = models.BigIntegerField()
    likeness = models.BigIntegerField(db_index=True)
    term = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    accepted = models.BooleanField()
    as_object = models.BooleanField()
    times = models.BigIntegerField()
    """Negative where decisions were taken back."""
    subject = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    """With the object, one of the triples that were decided."""
    object = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    predicate = models.ForeignKey(TermRow, null=True, related_name="+", **UNCHECKED)
    """The classifying property, if the term is a value. Nothing sets it yet."""

    class Meta:
        db_table = "kbstore_precedent"

    def __str__(self) -> str:
        return f"{self.term}, {self.times} times"


class Move(models.Model):
    """The profile that something had before a changeset, and the one that it had after.

    Where they are equal, the row records only that it was touched.
    """

    changeset = models.ForeignKey(Changeset, related_name="+", **UNCHECKED)
    before = models.BigIntegerField()
    after = models.BigIntegerField()

    class Meta:
        abstract = True


class InstanceMove(Move):
    pk = models.CompositePrimaryKey("changeset", "term")
    term = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)

    class Meta:
        indexes = (models.Index(fields=["term", "changeset"], name="move_by_instance"),)

    def __str__(self) -> str:
        return f"{self.term}: {self.before} to {self.after}"


class LinkMove(Move):
    pk = models.CompositePrimaryKey("changeset", "subject", "object")
    subject = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    object = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)

    class Meta:
        indexes = (models.Index(fields=["object", "changeset"], name="move_by_object"),)

    def __str__(self) -> str:
        return f"{self.subject} {self.object}: {self.before} to {self.after}"


class ValueMove(Move):
    """The log of `Value`."""

    pk = models.CompositePrimaryKey("changeset", "subject", "predicate", "object")
    subject = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    predicate = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)
    object = models.ForeignKey(TermRow, related_name="+", **UNCHECKED)

    class Meta:
        indexes = (models.Index(fields=["subject", "changeset"], name="valuemove_by_subject"),)

    def __str__(self) -> str:
        return f"{self.subject} {self.predicate} {self.object}: {self.before} to {self.after}"
