"""Connections to SPARQL stores."""

from django.db import models

from kbstore.models.knowledge_bases import KnowledgeBase


class Remote(models.Model):
    """A knowledge base's connection to a SPARQL store. It has credentials, so no archive has it."""

    kb = models.OneToOneField(KnowledgeBase, models.CASCADE, null=True, related_name="+")
    """None while the knowledge base that is being made from the store does not exist yet."""
    created = models.DateTimeField(auto_now_add=True)
    query = models.TextField()
    update = models.TextField(blank=True)
    graph = models.TextField(blank=True)
    user = models.TextField(blank=True)
    secret = models.TextField(blank=True)
    timeout = models.FloatField()

    known = models.BinaryField(null=True)
    """The store's content at the last pull or push, with the knowledge base's blank nodes."""
    sent = models.BinaryField(null=True)
    """The content that a push would have left, until it is known whether that push arrived."""
    serial = models.BigIntegerField(default=0)
    """Counts the changes to all of the above, so that nothing is done on an outdated reading."""
    sending_until = models.DateTimeField(null=True)
    """While a push is under way, when it will have given up at the latest."""
    synced = models.DateTimeField(null=True)
    synced_by = models.CharField(max_length=4, blank=True)
    """Whether that last exchange was a "pull" or a "push"."""
    pushed = models.DateTimeField(null=True)
    """The time of the last push, which a later pull leaves as it is."""

    def __str__(self) -> str:
        return self.query
