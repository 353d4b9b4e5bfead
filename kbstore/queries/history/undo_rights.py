"""Who may undo what."""

from collections.abc import Iterable, Iterator

from django.contrib.auth.models import User

from kbstore.models import Changeset, Role
from kbstore.queries.history.changesets import numbered
from kbstore.queries.history.obstacles import Obstacles
from kbstore.storage.reading import Reading

_AT_ONCE = 1000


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


def why_not_together(store: Reading, user: User, role: Role, found: Obstacles) -> str:
    """The same for a changeset with all that is in its way, of which it reads only what it must."""

    def changesets() -> Iterator[Changeset]:
        yield found.reverted
        for start in range(0, len(found.later), _AT_ONCE):
            yield from numbered(store, found.later[start : start + _AT_ONCE])

    return why_not(user, role, changesets())
