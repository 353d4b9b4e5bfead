"""The row of a knowledge base, which holds its settings and points to its current revision."""

from django.db import models

IDS_PER_KNOWLEDGE_BASE = 1 << 32


class KnowledgeBase(models.Model):
    name = models.SlugField(max_length=60, unique=True)
    title = models.CharField(max_length=200, blank=True)
    assume = models.CharField(max_length=10)
    conditional = models.BooleanField(default=True)
    """Whether a property that needs a possible class waits for it. If not, it is false."""
    created = models.DateTimeField(auto_now_add=True)

    head = models.PositiveIntegerField(default=0)
    """The newest changeset's number. Taking the next one locks this row until the commit."""
    revision = models.ForeignKey("kbstore.Revision", models.SET_NULL, null=True, related_name="+")
    """The pointer that an upgrade flips."""
    counts = models.JSONField(default=dict)

    prefixes = models.JSONField(default=dict)
    has_graphs = models.BooleanField(default=False)
    votes_needed = models.PositiveSmallIntegerField(default=1)
    language = models.CharField(max_length=35, blank=True, default="")
    """The language of labels for a reader in whose own languages there are none."""
    picture_hosts = models.JSONField(default=list)
    """The hosts from which pages may show pictures."""
    rules = models.JSONField(default=list)
    definitions = models.TextField(blank=True)
    """Its complex changes, in their own language."""
    signs = models.JSONField(default=dict)
    """A publisher's own properties for retiring terms, each with its meaning."""
    value_settings = models.JSONField(default=dict)
    """Which classifying properties are turned off, and which replace broader values."""

    def __str__(self) -> str:
        return self.title or self.name

    @property
    def base(self) -> int:
        """The first of its ids: a term, profile or changeset has the id `base + number`.

        So the large tables need no column for the knowledge base, and a range scan finds its rows.
        """
        return self.pk * IDS_PER_KNOWLEDGE_BASE

    @property
    def ids(self) -> tuple[int, int]:
        """The first and the last id that can be its own."""
        return self.base, self.base + IDS_PER_KNOWLEDGE_BASE - 1
