"""Jobs, and the files that were uploaded for them."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from kbstore.models.knowledge_bases import KnowledgeBase

_NOTICED_SILENCE_SECONDS = 5


class Job(models.Model):
    """A piece of long work with its arguments, its progress and its result. A worker claims it."""

    class Kind(models.TextChoices):
        CREATE = "create", "Creating the knowledge base"
        REVIEW = "review", "Comparing the new version"
        PREVIEW = "preview", "Previewing the upgrade"
        APPLY = "apply", "Upgrading"
        UPGRADE = "upgrade", "Upgrading from files"
        IMPORT = "import", "Supplying an import"
        ADD = "add", "Loading data"
        MAP = "map", "Mapping a namespace"
        TRY = "try", "Trying the definitions"
        WORKSHEET = "worksheet", "Taking a worksheet's decisions"
        ROLLBACK = "rollback", "Undoing"
        CHECK_PATCH = "check", "Checking a patch"
        PATCH = "patch", "Applying a patch"
        PUSH = "push", "Pushing to the store"
        CHECK_PUSH = "checkpush", "Comparing with the store"
        DELETE = "delete", "Deleting the knowledge base"
        ADVISE = "advise", "Taking advice"
        DECIDE = "decide", "Deciding in bulk"

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    UNFINISHED = (Status.QUEUED, Status.RUNNING)
    BY_CURATORS = (Kind.WORKSHEET, Kind.ROLLBACK, Kind.DECIDE)

    kb = models.ForeignKey(KnowledgeBase, models.CASCADE, null=True, related_name="jobs")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=10, choices=Kind)
    arguments = models.JSONField(default=dict)
    created = models.DateTimeField(auto_now_add=True)
    request = models.CharField(max_length=32, default="")
    """A fingerprint of what was asked, with its files, by which a repeat is recognised."""
    identity = models.UUIDField(null=True)
    """Names the action that submitted it, if that had a name."""

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    attempt = models.PositiveSmallIntegerField(default=0)
    """A worker may write only while this is the number under which it claimed the job."""
    heartbeat = models.DateTimeField(default=timezone.now)
    stage = models.TextField(blank=True)
    progress = models.FloatField(default=0)
    result = models.JSONField(default=dict)
    error = models.TextField(blank=True)
    notify = models.BooleanField(default=False)
    """Whether its author has yet to see how it ended."""

    def __str__(self) -> str:
        is_pull = self.kind == self.Kind.ADD and self.arguments.get("pull")
        return "Pulling from the store" if is_pull else self.get_kind_display()

    @property
    def unfinished(self) -> bool:
        return self.status in self.UNFINISHED

    @property
    def takes_files(self) -> bool:
        """Whether it cannot be done without uploads."""
        kind = self.Kind
        without = (kind.MAP, kind.TRY, kind.ROLLBACK, kind.DELETE, kind.PUSH, kind.CHECK_PUSH)
        return self.kind not in without and not {"draft", "pull"} & self.arguments.keys()

    @property
    def silent_seconds(self) -> int:
        return int((timezone.now() - self.heartbeat).total_seconds())

    @property
    def is_silent(self) -> bool:
        """Whether its worker has missed enough heartbeats for the user to be told."""
        return (
            self.status == self.Status.RUNNING and self.silent_seconds >= _NOTICED_SILENCE_SECONDS
        )

    @property
    def is_restarted(self) -> bool:
        """Whether an earlier attempt was cut short."""
        return self.attempt > (1 if self.status == self.Status.RUNNING else 0) and self.unfinished


class Upload(models.Model):
    """A job's file. It lies in the database, so that workers need no folder in common."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="uploads")
    purpose = models.TextField()
    """`schema`, `data`, `possible`, `plan`, or the URL of the JSON-LD context that it is."""
    name = models.TextField()

    def __str__(self) -> str:
        return self.name


class UploadChunk(models.Model):
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="chunks")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Part of {self.upload}"
