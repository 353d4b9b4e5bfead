"""Who may decide, close, reopen, correct and undo, and which answers become votes.

The services enforce this in their transactions. Pages ask it what to offer:

    policy = Policy.of(kb, user)
    if policy.may_close: ...

In crowd mode a decision needs several votes. Whatever would go round them is kept for reviewers.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied

from kbstore.models import Changeset, KnowledgeBase, Role
from kbstore.queries.access import role_of
from kbstore.queries.history.changesets import numbered
from kbstore.queries.history.obstacles import Obstacles
from kbstore.storage.snapshot import Snapshot

_AT_ONCE = 1000


@dataclass(frozen=True)
class Policy:
    """What one person may do in one knowledge base."""

    user: User | None
    """None for the command line, which holds the store itself and so may do everything."""
    role: Role | None
    votes_needed: int

    @classmethod
    def of(cls, kb: KnowledgeBase, user: User | None) -> Self:
        return cls(user, role_of(user, kb) if user else Role.ADMIN, kb.votes_needed)

    @property
    def crowd_mode(self) -> bool:
        return self.votes_needed > 1

    @property
    def votes(self) -> bool:
        """Whether their answers are votes. A reviewer's are too, unless they are a ruling."""
        return self.crowd_mode and self.user is not None

    @property
    def may_decide(self) -> bool:
        return self._is(Role.CURATOR)

    @property
    def may_review(self) -> bool:
        """Whether they may rule on a dispute or a flagged instance, which applies at once."""
        return self._is(Role.REVIEWER)

    @property
    def may_close(self) -> bool:
        """Whether they may close terms and reject all that remains, on which nobody can vote."""
        return self.may_review if self.crowd_mode else self.may_decide

    may_reopen = may_correct = may_close

    def may_change_recipe(self, author: str) -> bool:
        """Whether they may rename or delete it. Whoever may decide may save and apply one."""
        is_own = self.user is not None and self.user.username == author
        return self.may_review or (self.may_decide and is_own)

    def require_change_recipe(self, author: str) -> None:
        self.require_decide()
        if not self.may_change_recipe(author):
            raise PermissionDenied(f"Only {author} or a reviewer can change this recipe.")

    def require_decide(self) -> None:
        self._require(self.may_decide, Role.CURATOR)

    def require_review(self) -> None:
        self._require(self.may_review, Role.REVIEWER)

    def require_advise(self) -> None:
        """Refuse all but admins, since advice changes what every curator is told is likely."""
        self._require(self._is(Role.ADMIN), Role.ADMIN)

    def require_close(self) -> None:
        self._require_without_votes(self.may_close, "close a term or reject all that remains")

    def require_reopen(self) -> None:
        self._require_without_votes(self.may_reopen, "reopen what is false")

    def require_correct(self) -> None:
        self._require_without_votes(self.may_correct, "correct statements")

    def require_undo(self, changesets: Iterable[Changeset]) -> None:
        if reason := self.why_not_undo(changesets):
            raise PermissionDenied(reason)

    def why_not_undo(self, changesets: Iterable[Changeset]) -> str:
        """Why they may not undo all of these, or nothing if they may."""
        if self.user is None or self._is(Role.ADMIN):
            return ""
        if not self.may_decide:
            return "Viewers cannot undo changes."
        for changeset in changesets:
            original = changeset.original
            if original.action not in Changeset.CURATION:
                kind = original.get_action_display().lower()
                return f"Only an admin can undo changeset {changeset.number} ({kind})."
            # Where a reviewer has undone or redone a curator's work, theirs is the last word.
            others = [each.author for each in (changeset, original) if each.user_id != self.user.pk]
            if others and not self.may_review:
                return (
                    f"Only a reviewer can undo changeset {changeset.number}, "
                    f"because it is the work of {others[0]}."
                )
        return ""

    def why_not_roll_back(self, store: Snapshot, found: Obstacles) -> str:
        """Why they may not undo a changeset with all that is in its way, or nothing if they may.

        It reads only as many changesets as it must.
        """

        def changesets() -> Iterator[Changeset]:
            yield found.reverted
            others = [*found.later, *found.together]
            for start in range(0, len(others), _AT_ONCE):
                yield from numbered(store, others[start : start + _AT_ONCE])

        return self.why_not_undo(changesets())

    def _is(self, role: Role) -> bool:
        return self.role is not None and self.role.includes(role)

    def _require(self, allowed: bool, role: Role) -> None:
        if not allowed:
            held = self.role or "none"
            raise PermissionDenied(f"This needs the role {role}, and yours here is {held}.")

    def _require_without_votes(self, allowed: bool, what: str) -> None:
        self.require_decide()
        if not allowed:
            raise PermissionDenied(
                f"Decisions here take {self.votes_needed} votes, so only a reviewer can {what}."
            )
