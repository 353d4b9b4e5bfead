"""An ontology's files, its versions, their compiled revisions, and the draft under review."""

from uuid import uuid4

from django.conf import settings
from django.db import models

from kbstore.models.knowledge_bases import KnowledgeBase


class Document(models.Model):
    """The triples of ontology files that were uploaded together."""

    kb = models.ForeignKey(KnowledgeBase, models.CASCADE, related_name="+")
    files = models.JSONField()
    content = models.BinaryField()
    names = models.JSONField()
    """The IRIs under which it can be imported."""
    summaries = models.JSONField(default=list)
    """The title and the size of each file. Release 0.1.0 stored none."""

    def __str__(self) -> str:
        return ", ".join(self.files)


class Version(models.Model):
    """A version of the ontology. Supplying an import makes a new row with the same number."""

    kb = models.ForeignKey(KnowledgeBase, models.CASCADE, related_name="versions")
    number = models.PositiveIntegerField()
    title = models.TextField()
    document = models.ForeignKey(Document, models.CASCADE, related_name="+")
    imports = models.ManyToManyField(Document, related_name="+")
    missing_imports = models.JSONField(default=list)
    previous = models.ForeignKey("self", models.CASCADE, null=True, related_name="+")
    plan = models.JSONField(null=True)
    """How the data followed from the previous version."""
    renamed = models.JSONField(default=dict)
    """The `former_names` of the history of renames, kept here so that they cost one query."""
    dropped = models.JSONField(null=True)
    """The classes and properties that only earlier versions have. Release 0.1.0 left it None."""
    signs = models.JSONField(default=dict)
    """The knowledge base's own signs of retirement when this version came."""
    created = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.title


class Revision(models.Model):
    """The schema that a version makes with the data. Possible sets belong to one revision."""

    version = models.ForeignKey(Version, models.CASCADE, related_name="revisions")
    token = models.UUIDField(default=uuid4)
    """Processes cache the schema under this. It changes when the data gains or loses a term."""
    schema = models.BinaryField()
    glossary = models.BinaryField()
    tally = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Revision {self.pk}"


class Draft(models.Model):
    """An uploaded version that is under review. Nothing has changed yet."""

    kb = models.OneToOneField(KnowledgeBase, models.CASCADE, related_name="+")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True)
    created = models.DateTimeField(auto_now_add=True)
    title = models.TextField()
    document = models.ForeignKey(Document, models.CASCADE, related_name="+")
    against = models.ForeignKey(Version, models.CASCADE, related_name="+")
    keep_others = models.BooleanField(default=False)
    """Whether the document has only some files, and the current version's others stay."""
    replacing = models.TextField(default="")
    """The name of the file that they replace, if the admin has chosen one."""
    file_changes = models.TextField(default="")
    """Which file replaces which, in words."""
    drops_used_files = models.BooleanField(default=False)
    review = models.BinaryField()
    """The changes, the proposal and the new version's labels, as its pages show them."""
    head = models.BigIntegerField(default=0)
    """The changeset that the review's counts and proposal are true of, or 0 if that is unknown."""
    notices = models.JSONField(default=list)
    """Signs that it is not the version that was meant."""
    plan = models.JSONField()
    direct = models.BooleanField(default=False)
    preview = models.JSONField(null=True)
    """None whenever the plan has changed since it was computed."""

    def __str__(self) -> str:
        return self.title
