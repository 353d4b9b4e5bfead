"""Which later changes are in the way of undoing a changeset, and why.

A later upgrade is in the way of any earlier change. Any other later change is in the way only if,
replayed as its logged triples without the one that is undone, it would be refused.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

from kbstore.confirmation import fingerprint
from kbstore.models import Changeset
from kbstore.queries.history.changesets import changeset_numbered
from kbstore.queries.names import Namer
from kbstore.replay.replaying import Replayed, replayed
from kbstore.replay.steps import Refusal
from kbstore.replay.timeline import Timeline, forms_of
from kbstore.storage.snapshot import Snapshot
from narrower.errors import Conflict
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF

_LONGEST_LABEL = 60
_UPGRADE = "It changes the ontology or its hierarchy, which cannot be replayed."
_PAST = "It changes what changeset {} was made on."


@dataclass(frozen=True)
class Obstacles:
    """What stands in the way of taking a changeset back, and which later changes stay.

    Changesets are given by their numbers, newest first.
    """

    reverted: Changeset
    """The changeset itself or, if it was undone and redone, the redo that now has its effect."""
    together: list[int]
    """If it is an undo or a redo, the others that were made with it. They are taken back too."""
    causes: dict[int, Refusal | str]
    """For each that is in the way, what it would be refused for, or a sentence."""
    kept: list[int]
    """The later changes to the same instances that stay."""
    replay: Replayed | None
    """What was found with all of them left out, if anything had to be replayed."""

    @property
    def later(self) -> list[int]:
        """All that is in the way, and so must be undone with it."""
        return sorted(self.causes, reverse=True)

    @property
    def numbers(self) -> list[int]:
        """All that a rollback takes back, in the order in which it does."""
        return [*self.later, *sorted([self.reverted.number, *self.together], reverse=True)]

    @property
    def restated(self) -> int:
        """How many of its statements stay all the same, since a later change states them too."""
        return len(self.replay.restated) if self.replay else 0

    @property
    def redoes(self) -> bool:
        """Whether taking the changeset back lets an undone change stand again."""
        return self.reverted.original.undone

    @property
    def fingerprint(self) -> str:
        """A fingerprint that tells whether these are still the ones that somebody agreed to."""
        return fingerprint(self.reverted.number, self.later, *self.together)

    def reasons(self, store: Snapshot, numbers: Iterable[int]) -> dict[int, str]:
        """Why each of these is in the way, as a sentence."""
        namer = Namer(store)
        causes = {number: self.causes[number] for number in numbers}
        namer.load(t for its in causes.values() if not isinstance(its, str) for t in its.triple)
        return {
            number: cause if isinstance(cause, str) else _in_words(namer, cause)
            for number, cause in causes.items()
        }


def target_of(store: Snapshot, number: int | None) -> Changeset:
    """The changeset that is meant, unless no undo of it can ever be."""
    if number is None:
        target = store.changesets.filter(undoes=None, undone=False).latest("id")
        if target.action == Changeset.Action.CREATE:
            raise Conflict(f"There is nothing left to undo: {store.kb.name} is as it was created.")
        return target
    target = changeset_numbered(store, number)
    if target.action == Changeset.Action.CREATE:
        raise Conflict(f"Changeset 1 is the creation of {store.kb.name}, which cannot be undone.")
    if target.undone:
        raise Conflict(f"Changeset {target.number} is undone already.")
    return target


def obstacles(store: Snapshot, target: Changeset) -> Obstacles:
    reverted = forms_of(target)[-1]
    together = _made_with(store, reverted) if target.undoes_id else []
    asked = Timeline(store, [reverted, *together])
    timeline, causes, found = _attempt(asked, {})
    while found and (unfounded := sorted(found.refusals.keys() & timeline.toggled.keys())):
        timeline, causes, found = _with_its_past(timeline, causes, found, unfounded[0])
    latest = _latest_forms(store)
    refusals = {latest(id_): refusal for id_, refusal in (found.refusals if found else {}).items()}
    base = store.kb.base
    return Obstacles(
        reverted,
        [each.number for each in together],
        {id_ - base: cause for id_, cause in (causes | refusals).items()},
        sorted((id_ - base for id_ in (found.kept if found else ())), reverse=True),
        found,
    )


_Attempt = tuple[Timeline, dict[int, Refusal | str], Replayed | None]


def _made_with(store: Snapshot, undo: Changeset) -> list[Changeset]:
    """The other changesets of its rollback that have not been taken back."""
    first, last = (store.kb.base + n for n in undo.details.get("together", (undo.number,) * 2))
    others = Changeset.objects.filter(id__range=(first, last), undo__isnull=True)
    return list(others.exclude(id=undo.id).order_by("-id"))


def _attempt(timeline: Timeline, causes: dict[int, Refusal | str]) -> _Attempt:
    """Leave out the upgrades that are in the way, and replay what is left."""
    while upgrades := timeline.upgrades_in_the_way():
        forms = [forms_of(each)[-1] for each in upgrades]
        if any(form.original.id in timeline.toggled for form in forms):
            raise Conflict("These changes cannot be taken back together. Take them one by one.")
        redone = max(
            (each.number for each in timeline.redone if each.touches_everything), default=0
        )
        causes = causes | {
            form.id: _PAST.format(redone) if each.undoes_id else _UPGRADE
            for each, form in zip(upgrades, forms, strict=True)
        }
        timeline = timeline.also(upgrades)
    return timeline, causes, replayed(timeline, strict=True) if timeline.has_later_changes else None


def _with_its_past(
    timeline: Timeline, causes: dict[int, Refusal | str], found: Replayed, id_: int
) -> _Attempt:
    """A change cannot be redone if what it builds on has been undone since. That is in its way."""
    forms = timeline.toggled[id_]
    since = [
        each
        for each in timeline.overturning(forms[-1].id - 1).order_by("-id")
        if each.original.id < id_ and each.original.id not in timeline.toggled
    ]
    near = {number for rows in found.tables for number in rows[:, 0].tolist()}
    likely = [each for each in since if each.id in near or each.touches_everything]
    for some in (*([each] for each in likely), likely, since):
        if some:
            reasons = {forms_of(each)[-1].id: _PAST.format(forms[0].number) for each in some}
            tried = _attempt(timeline.also(some), causes | reasons)
            if not tried[2] or id_ not in tried[2].refusals:
                return tried
    reason = _in_words(Namer(timeline.store), found.refusals[id_])
    raise Conflict(f"Changeset {forms[0].number} cannot be redone. {reason}")


def _latest_forms(store: Snapshot) -> Callable[[int], int]:
    """From the id of an original that stands to that of its last redo, or its own."""
    undos = store.changesets.filter(action=Changeset.Action.UNDO)
    following = cache(lambda: dict(undos.values_list("undoes", "id")))

    def latest(id_: int) -> int:
        while id_ in following():
            id_ = following()[id_]
        return id_

    return latest


def _in_words(namer: Namer, refusal: Refusal) -> str:
    def label(term: Term) -> str:
        text = " ".join(namer.label(term).split())
        return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"

    subject, predicate, object_ = refusal.triple
    said = label(object_) if predicate == RDF.type else f"{label(predicate)} {label(object_)}"
    reason = re.sub(r"<[^<>\s]*>", lambda term: f"“{label(term[0])}”", refusal.reason)
    reason = reason.replace("the current ontology", "the ontology then")
    return f"Replayed, it could not {refusal.verb} “{said}” for {label(subject)}, because {reason}."
