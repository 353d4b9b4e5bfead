"""Bulk decisions, and their Undo, that are too large to be made within a request."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from django.db import transaction

from kbstore.caller import Caller
from kbstore.confirmation import NotAsShown
from kbstore.jobs.attempt import Attempt
from kbstore.models import KnowledgeBase
from kbstore.queries.workbench.actions import summary_of
from kbstore.queries.workbench.selections import Selection
from kbstore.queries.workbench.shown import Shown
from kbstore.services.curating import bulk_decisions, closing, recipes, taking_back
from kbstore.services.curating.group_decisions import decide_ticked
from kbstore.services.curating.opening import NOTHING_TO_OPEN, open_under
from kbstore.services.curating.succeeded import remove_succeeded
from kbstore.services.curating.sweeping import reject_together
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers
from narrower.decisions.decision import Verdict
from narrower.errors import Conflict
from narrower.possibilities.opening import Opening
from narrower.rdf.terms import Term

Arguments = dict[str, Any]


def for_selection(
    selection: Selection, verdict: Verdict, shown: Shown, only: bool, also: Collection[Term]
) -> Arguments:
    given = {"selection": selection.to_json(), "verdict": verdict, "only": only, "also": [*also]}
    return {"work": "selection", "shown": asdict(shown), **given}


def for_remaining(shown: Shown) -> Arguments:
    return {"work": "remaining", "shown": asdict(shown)}


def for_ticked(accepted: Numbers, rejected: Numbers, shown: Shown) -> Arguments:
    triples = {"accepted": accepted.tolist(), "rejected": rejected.tolist()}
    return {"work": "ticked", "shown": asdict(shown), **triples}


def for_sweep(question: Selection | None, shown: Shown) -> Arguments:
    return {"work": "sweep", "question": question and question.to_json(), "shown": asdict(shown)}


def for_closing(classes: Collection[Term], properties: Collection[Term], shown: Shown) -> Arguments:
    terms = {"classes": [*classes], "properties": [*properties]}
    return {"work": "closing", "shown": asdict(shown), **terms}


def for_recipes(shown: Mapping[int, Shown]) -> Arguments:
    return {"work": "recipes", "recipes": [{"id": n, "shown": asdict(s)} for n, s in shown.items()]}


def for_opening(opening: Opening, shown: str) -> Arguments:
    return {"work": "opening", "opening": list(opening), "fingerprint": shown}


def for_succeeded(shown: str) -> Arguments:
    return {"work": "succeeded", "fingerprint": shown}


def for_undo(action: str) -> Arguments:
    return {"work": "undo", "action": action}


def decide(attempt: Attempt) -> None:
    """Make a bulk decision, or take one back.

    The job ends in the decision's own transaction, also where that makes only votes.
    """
    attempt.progress("Checking and storing the decisions", 0.1)
    caller = replace(attempt.caller(), before_commit=None, identity=attempt.job.identity)
    try:
        with transaction.atomic():
            summary = _WORK[attempt.arguments["work"]](attempt.kb, caller, attempt.arguments)
            attempt.finish({"summary": summary})
    except NotAsShown as changed:
        raise Conflict(" ".join([str(changed), *changed.differences])) from None


def _selection(kb: KnowledgeBase, caller: Caller, given: Arguments) -> str:
    done = bulk_decisions.decide_all(
        kb,
        Selection.from_json(Snapshot(kb).schema, given["selection"]),
        Verdict(given["verdict"]),
        caller,
        shown=_shown(given),
        only=given["only"],
        also=given["also"],
    )
    return summary_of(done.changeset, done.pending)


def _remaining(kb: KnowledgeBase, caller: Caller, given: Arguments) -> str:
    return summary_of(closing.reject_remaining(kb, caller, _shown(given)))


def _ticked(kb: KnowledgeBase, caller: Caller, given: Arguments) -> str:
    accepted, rejected = (
        np.array(given[key], np.int64).reshape(-1, 3) for key in ("accepted", "rejected")
    )
    done = decide_ticked(kb, accepted, rejected, caller, _shown(given))
    return summary_of(done.changeset, done.pending)


def _sweep(kb: KnowledgeBase, caller: Caller, given: Arguments) -> str:
    question = given["question"] and Selection.from_json(Snapshot(kb).schema, given["question"])
    done = reject_together(kb, question, caller, _shown(given))
    return summary_of(done.changeset, done.pending)


def _closing(kb: KnowledgeBase, caller: Caller, given: Arguments) -> str:
    terms = given["classes"], given["properties"]
    return summary_of(closing.close_terms(kb, *terms, caller, _shown(given)))


def _recipes(kb: KnowledgeBase, caller: Caller, given: Arguments) -> str:
    done = recipes.apply(kb, {each["id"]: _shown(each) for each in given["recipes"]}, caller)
    return summary_of(done.changeset, done.pending)


def _opening(kb: KnowledgeBase, caller: Caller, given: Arguments) -> str:
    done = open_under(kb, Opening(*given["opening"]), caller, shown=given["fingerprint"])
    return f"{done.summary}." if done else NOTHING_TO_OPEN


def _succeeded(kb: KnowledgeBase, caller: Caller, given: Arguments) -> str:
    return summary_of(remove_succeeded(kb, caller, given["fingerprint"]))


def _undo(kb: KnowledgeBase, caller: Caller, given: Arguments) -> str:
    return f"{taking_back.take_back(kb, given['action'], caller).summary}."


_WORK: Mapping[str, Callable[[KnowledgeBase, Caller, Arguments], str]] = {
    "selection": _selection,
    "remaining": _remaining,
    "ticked": _ticked,
    "sweep": _sweep,
    "closing": _closing,
    "recipes": _recipes,
    "opening": _opening,
    "succeeded": _succeeded,
    "undo": _undo,
}


def _shown(given: Arguments) -> Shown:
    shown = given["shown"]
    return Shown(**shown | {"unticked": tuple(map(tuple, shown["unticked"]))})
