"""Who asks for a change, and how they follow it."""

from collections.abc import Callable
from dataclasses import dataclass
from uuid import UUID

from django.contrib.auth.models import User

from kbstore.models import Changeset
from narrower.progress import Progress, silent


@dataclass(frozen=True)
class Caller:
    """The person who asks for a change, with their reason and the identity of their action."""

    name: str
    user: User | None = None
    reason: str = ""
    progress: Progress = silent
    before_commit: Callable[[Changeset], None] | None = None
    """Runs inside the change's transaction: a job marks itself done there, or stops the change."""
    identity: UUID | None = None
    """Names the action. One that is sent again with the same identity is not done again."""
    request: str = ""
    """A fingerprint of the request, where its sender chose the identity and might reuse it."""

    @classmethod
    def of(cls, user: User, reason: str = "") -> "Caller":
        return cls(user.username, user, reason)
