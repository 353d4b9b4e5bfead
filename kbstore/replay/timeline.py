"""Which changes would stand if some were undone or redone, and from where to replay them.

An *original* is a changeset that is no undo. Its undos and redos are its later *forms*. The state
after any changeset is what the originals that stood then give, in the order of their numbers. So a
redone change takes its old place again.
"""

from collections.abc import Iterable
from functools import cached_property

from django.db.models import Min, Q, QuerySet

from kbstore.models import Changeset
from kbstore.models.history import TOUCHES_EVERYTHING
from kbstore.storage.snapshot import Snapshot


def forms_of(changeset: Changeset) -> list[Changeset]:
    """Its original, and then each undo and redo of that."""
    forms = [changeset.original]
    while following := Changeset.objects.filter(undoes=forms[-1]).first():
        forms.append(following)
    return forms


class Timeline:
    """The log, in which the changes of these changesets are undone, or redone if they are so."""

    def __init__(self, store: Snapshot, changesets: Iterable[Changeset]) -> None:
        self.store = store
        self.toggled = {forms[0].id: forms for forms in map(forms_of, changesets)}
        """The forms of each such change, by its original's id."""

    def also(self, changesets: Iterable[Changeset]) -> "Timeline":
        more = Timeline(self.store, changesets)
        more.toggled |= self.toggled
        return more

    @property
    def redone(self) -> list[Changeset]:
        """The originals that are undone now, and would stand."""
        return [forms[0] for forms in self.toggled.values() if forms[0].undone]

    def after(self, id_: int) -> QuerySet[Changeset]:
        return Changeset.objects.filter(id__gt=id_, id__lte=self.store.kb.ids[1])

    def standing_after(self, id_: int) -> QuerySet[Changeset]:
        """The later originals that would stand."""
        chosen = Q(id__among=list(self.toggled))
        stands = Q(undone=False) & ~chosen | Q(undone=True) & chosen
        return self.after(id_).filter(stands, undoes__isnull=True)

    def overturning(self, id_: int) -> QuerySet[Changeset]:
        """The later undos and redos by which a change would differ from how it stood at this one.

        Along a change's forms every second one is cancelled by the next, and so is marked undone.
        """
        chosen = Q(id__among=[form.id for forms in self.toggled.values() for form in forms])
        counts = Q(undone=False) & ~chosen | Q(undone=True) & chosen
        return self.after(id_).filter(counts, action=Changeset.Action.UNDO, undoes__lte=id_)

    @cached_property
    def checkpoint(self) -> Changeset:
        """The last changeset after which just those changes stood that would stand up to it."""
        id_ = min(forms[-1].id for forms in self.toggled.values()) - 1
        while first := self.overturning(id_).aggregate(first=Min("undoes"))["first"]:
            id_ = first - 1
        return Changeset.objects.get(id=id_)

    @cached_property
    def has_later_changes(self) -> bool:
        """Whether anything is to be replayed."""
        return self.standing_after(self.checkpoint.id).exists()

    def upgrades_in_the_way(self) -> list[Changeset]:
        """What must be undone or redone too, since no upgrade can be replayed.

        Those are the upgrades that follow, and for a redone one whatever has changed its past.
        """
        upgrades = [each.id for each in self.redone if each.touches_everything]
        if upgrades and (past := list(self.overturning(max(upgrades)))):
            return past
        later = self.standing_after(max(upgrades, default=min(self.toggled)))
        return list(later.filter(TOUCHES_EVERYTHING))
