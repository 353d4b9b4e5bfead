"""Saved recipes."""

from django.db import models
from django.utils import timezone

from kbstore.models.knowledge_bases import KnowledgeBase
from kbstore.models.ontologies import Version


class RecipeRow(models.Model):
    """Filters with a decision, under a name. Only the name ever changes."""

    LONGEST_NAME = 120

    kb = models.ForeignKey(KnowledgeBase, models.CASCADE, related_name="recipes")
    name = models.CharField(max_length=LONGEST_NAME)
    version = models.ForeignKey(Version, models.CASCADE, related_name="+")
    """The version whose names its definition uses."""
    definition = models.JSONField()
    author = models.CharField(max_length=150)
    """A name, which outlives the account."""
    created = models.DateTimeField(default=timezone.now)

    class Meta:
        db_table = "kbstore_recipe"
        constraints = (models.UniqueConstraint(fields=["kb", "name"], name="recipe_by_name"),)

    def __str__(self) -> str:
        return self.name
