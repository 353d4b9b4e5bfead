"""Who may undo what."""

from collections.abc import Iterable

from django.contrib.auth.models import User

from kbstore.models import Changeset, Role


def why_not(user: User, role: Role | None, changesets: Iterable[Changeset]) -> str:
    """Why this user may not revert all of these, or nothing if they may."""
    if role is Role.ADMIN:
        return ""
    if role is None or not role.includes(Role.CURATOR):
        return "Viewers cannot undo changes."
    for changeset in changesets:
        original = changeset.original
        if original.action not in Changeset.CURATION:
            kind = original.get_action_display().lower()
            return f"Only an admin can undo changeset {changeset.number} ({kind})."
        # Where a reviewer has undone or redone a curator's work, theirs is the last word.
        others = [each.author for each in (changeset, original) if each.user_id != user.pk]
        if others and role is Role.CURATOR:
            return (
                f"Only a reviewer can undo changeset {changeset.number}, "
                f"because it is the work of {others[0]}."
            )
    return ""
