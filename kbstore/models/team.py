"""Roles, members, invitations, and the ways in which an account signs in."""

from django.conf import settings
from django.db import models

from kbstore.models.knowledge_bases import KnowledgeBase


class Role(models.TextChoices):
    """What a member may do. Each role may do all that those before it may."""

    VIEWER = "viewer"
    CURATOR = "curator"
    REVIEWER = "reviewer"
    ADMIN = "admin"

    def includes(self, other: "Role") -> bool:
        return list(Role).index(self) >= list(Role).index(other)


class Membership(models.Model):
    kb = models.ForeignKey(KnowledgeBase, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["kb", "user"], name="one_role_each"),)

    def __str__(self) -> str:
        return f"{self.user} is {self.role} of {self.kb}"


class Invitation(models.Model):
    """A link that makes one person a member, once."""

    kb = models.ForeignKey(KnowledgeBase, models.CASCADE, related_name="invitations")
    role = models.CharField(max_length=10, choices=Role)
    recipient = models.CharField(max_length=200)
    inviter = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    expires = models.DateTimeField()

    def __str__(self) -> str:
        return f"Invitation for {self.recipient}"


class ApiToken(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name


class SignOn(models.Model):
    """Who an account's owner is at an OpenID Connect provider."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="sign_ons")
    issuer = models.TextField()
    subject = models.TextField()

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["issuer", "subject"], name="one_account_each"),
            models.UniqueConstraint(fields=["user", "issuer"], name="one_sign_on_each"),
        )

    def __str__(self) -> str:
        return f"{self.subject} at {self.issuer}"


class MailFailure(models.Model):
    """Why the last password link that a user asked for could not be mailed."""

    user = models.OneToOneField(
        settings.AUTH_USER_MODEL, models.CASCADE, related_name="mail_failure"
    )
    time = models.DateTimeField(auto_now=True)
    reason = models.TextField()

    def __str__(self) -> str:
        return self.reason
