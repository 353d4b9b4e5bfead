"""Saving, renaming, deleting and applying recipes. Only applying one makes a changeset."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from django.db import IntegrityError, transaction

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, NotAsShown, record_outcome
from kbstore.db import bulk
from kbstore.models import Changeset, KnowledgeBase, RecipeRow
from kbstore.policy import Policy
from kbstore.queries.recipes.saved import Recipe, Saved, definition_of, saved_recipes
from kbstore.queries.workbench.selections import Selection, decidable, flagged, term_bit
from kbstore.queries.workbench.shown import Shown, confirm_rows
from kbstore.services.curating.bulk_decisions import BulkDecided
from kbstore.services.curating.verdicts import PAST_TENSE, write_decisions
from kbstore.services.curating.votes import cast_votes, confirm_voting
from kbstore.storage.snapshot import StoredBatch
from kbstore.storage.transaction import Transaction, writing
from narrower.arrays import Numbers
from narrower.decisions.decision import Decision, DecisionConflict
from narrower.errors import BadInput, Conflict
from narrower.text import counted

MOST_RECIPES = 300
_NAMED = 3
_GONE = "That recipe has been deleted."


def save(kb: KnowledgeBase, name: str, recipe: Recipe, caller: Caller) -> RecipeRow:
    """Save a recipe under a name. Saving it again changes nothing.

    `recipe` must use the names of the current version.
    """
    name = _checked(name)
    with writing(kb, Caller(caller.name, caller.user), exclusive=False) as store:
        Policy.of(store.kb, caller.user).require_decide()
        definition = definition_of(store, recipe)
        term_bit(store, recipe.selection)
        present = saved_recipes(store)
        for each in present:
            if each.recipe and each.recipe.in_order == recipe.in_order:
                if each.row.name == name:
                    return each.row
                raise Conflict(f"That recipe is saved already, as “{each.row.name}”.")
        if len(present) >= MOST_RECIPES:
            raise Conflict(f"There are {MOST_RECIPES} recipes already. Delete some first.")
        row = RecipeRow(kb=kb, name=name, definition=definition, author=caller.name)
        row.version_id = store.compiled.renames.current
        return _stored(row)


def rename(kb: KnowledgeBase, id_: int, name: str, caller: Caller) -> RecipeRow:
    """Give a recipe another name. The history keeps the one under which it was applied."""
    with transaction.atomic():
        row = _own(kb, id_, caller)
        row.name = _checked(name)
        return _stored(row)


def delete(kb: KnowledgeBase, id_: int, caller: Caller) -> RecipeRow:
    """Delete a recipe. What it has decided stays."""
    with transaction.atomic():
        row = _own(kb, id_, caller)
        row.delete()
        return row


def apply(kb: KnowledgeBase, shown: Mapping[int, Shown], caller: Caller) -> BulkDecided:
    """Decide, or vote on, all that the recipes of these ids match, as one action.

    Raises `NotAsShown` unless each matches just what was shown of it.
    """
    try:
        with writing(kb, caller, exclusive=False) as store:
            decided = _apply(store, shown)
            record_outcome(kb, caller, counts=decided[1:])
            return decided
    except AlreadyDone as done:
        return BulkDecided(done.changeset, *done.outcome["counts"])


def _apply(store: Transaction, shown: Mapping[int, Shown]) -> BulkDecided:
    policy = Policy.of(store.kb, store.caller.user)
    policy.require_decide()
    saved = saved_recipes(store, shown.keys())
    if len(saved) < len(shown):
        raise Conflict(f"{_GONE} Nothing was decided.")
    for each in saved:
        confirm_voting(policy, shown[each.row.pk].as_votes)
    decisions = {each.row.name: _decisions(store, each, shown[each.row.pk]) for each in saved}
    every = list(dict.fromkeys(each for its in decisions.values() for each in its))
    batch = store.batch(decision.triple for decision in every)
    # Others may have decided some of them while we waited for the locks.
    for each in saved:
        if _decisions(store, each, shown[each.row.pk]) != decisions[each.row.name]:
            raise NotAsShown(
                f"What “{each.row.name}” matches has just changed. Nothing was decided."
            )
    used = [each for each in saved if decisions[each.row.name]]
    held = sum(flagged(store, _usable(each).selection).count() for each in saved)
    if not used:
        return BulkDecided(None, 0, 0, held)
    if len(used) > 1:
        _refuse_disagreement(batch, decisions)

    title = _title([each.row.name for each in used])
    store.details["recipes"] = {each.row.name: len(decisions[each.row.name]) for each in used}
    if policy.votes:
        # Votes outlive this action, and the changeset that settles them gives their reasons.
        reason = ". ".join(filter(None, (title, store.caller.reason)))
        store.caller = replace(store.caller, reason=reason)
        changeset, pending = cast_votes(store, batch, every)
        return BulkDecided(changeset, len(every), len(pending), held)
    decided = len(write_decisions(store, batch, every))
    summary = f"{title}: {_done(store, used, every)}"
    return BulkDecided(
        store.commit(Changeset.Action.BULK, summary, decided=decided), len(every), 0, held
    )


def _decisions(store: Transaction, saved: Saved, shown: Shown) -> list[Decision]:
    selection, verdict = _usable(saved)
    rows: Numbers = bulk.fetch(decidable(store, selection).order_by("s", "o"), "s", "o")
    # The fingerprint is always of the rows. With `seen`, a whole question's would be of the log.
    is_whole = selection == Selection(selection.term, selection.dimension)
    try:
        confirm_rows(store, selection, rows, replace(shown, seen=None) if is_whole else shown)
    except NotAsShown as changed:
        changed.args = (f"“{saved.row.name}”: {changed}",)
        raise
    texts = store.terms.texts(rows.ravel().tolist())
    triple = selection.dimension.triple
    return [
        Decision(triple((texts[s], texts[o]), selection.term), verdict) for s, o in rows.tolist()
    ]


def _usable(saved: Saved) -> Recipe:
    if saved.recipe is None:
        raise Conflict(f"“{saved.row.name}” cannot be applied. {saved.problem}")
    return saved.recipe


def _refuse_disagreement(batch: StoredBatch, decisions: Mapping[str, Sequence[Decision]]) -> None:
    trial = batch.copy()
    for name, its in decisions.items():
        try:
            trial.decide(its)
        except DecisionConflict:
            raise Conflict(
                f"“{name}” contradicts an earlier recipe about some instances. Nothing was "
                "decided. Apply them one at a time, beginning with the one that is right about "
                "those."
            ) from None


def _title(names: Sequence[str]) -> str:
    quoted = [f"“{name}”" for name in names[:_NAMED]]
    if len(names) == 1:
        return f"Recipe {quoted[0]}"
    last = f"{len(names) - _NAMED} more" if len(names) > _NAMED else quoted.pop()
    return f"Recipes {', '.join(quoted)} and {last}"


def _done(store: Transaction, used: Sequence[Saved], decisions: Sequence[Decision]) -> str:
    if len(used) == 1:
        selection, verdict = _usable(used[0])
        label = store.glossary.label(selection.term)
        return f"{PAST_TENSE[verdict]} “{label}” for {counted(len(decisions), selection.unit)}"
    sizes = {verdict: sum(each.verdict is verdict for each in decisions) for verdict in PAST_TENSE}
    return " and ".join(
        f"{PAST_TENSE[v]} {counted(n, 'suggestion')}" for v, n in sizes.items() if n
    )


def _checked(name: str) -> str:
    name = " ".join(name.replace("\0", " ").split())
    if not 0 < len(name) <= RecipeRow.LONGEST_NAME:
        raise BadInput(f"A recipe needs a name of at most {RecipeRow.LONGEST_NAME} characters.")
    return name


def _stored(row: RecipeRow) -> RecipeRow:
    try:
        with transaction.atomic():
            row.save()
    except IntegrityError:
        raise Conflict(f"There is already a recipe named “{row.name}”.") from None
    return row


def _own(kb: KnowledgeBase, id_: int, caller: Caller) -> RecipeRow:
    row = RecipeRow.objects.select_for_update().filter(kb=kb.pk, id=id_).first()
    if row is None:
        raise Conflict(_GONE)
    Policy.of(kb, caller.user).require_change_recipe(row.author)
    return row
