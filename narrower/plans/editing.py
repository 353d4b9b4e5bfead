"""Changing a plan row by row. On the way it may be wrong, and then each bad row is named."""

import json
from collections.abc import Iterable
from dataclasses import replace
from hashlib import blake2b

from narrower.errors import Conflict
from narrower.plans.actions import ACTIONS
from narrower.plans.plan import Plan
from narrower.plans.steps import BadPlan, Step
from narrower.rdf.indexed import IndexedData
from narrower.schema.ontology import Ontology
from narrower.schema.schema import Schema

_MOST_FAULTS = 25


def key_of(*steps: Step) -> str:
    """A key for these rows that is made from what they say.

    A stale page therefore cannot edit the wrong row.
    """
    cells = [[step.action, step.old, step.new, sorted(step.arguments.items())] for step in steps]
    return blake2b(json.dumps(cells).encode(), digest_size=8).hexdigest()


def row_of(plan: Plan, key: str) -> Step:
    for step in plan.steps:
        if key_of(step) == key:
            return step
    raise Conflict("That row is no longer in the plan: it was changed or removed meanwhile.")


def without(plan: Plan, key: str) -> Plan:
    gone = row_of(plan, key)
    return Plan(tuple(step for step in plan.steps if step != gone))


def changed(plan: Plan, key: str, new: Step) -> Plan:
    """The plan with the row of this key replaced.

    It keeps its place, since patterns run in order.
    """
    old = row_of(plan, key)
    if new != old and new.evidence == old.evidence:
        new = replace(new, evidence="")  # It spoke for what the row said before.
    return _of(new if step == old else step for step in plan.steps)


def added(plan: Plan, new: Step) -> Plan:
    """The plan with this row at its end, and without a `keep` row for the same term."""
    kept = (s for s in plan.steps if not (s.action == "keep" and _are_rivals(s, new)))
    return _of([*kept, new])


def adopted(plan: Plan, new: Step) -> Plan:
    """The plan with this row in place of whatever else was to become of its term."""
    return _of([*(step for step in plan.steps if not _are_rivals(step, new)), new])


def faults(
    plan: Plan, schema: Schema, ontology: Ontology, data: IndexedData | None = None
) -> dict[Step, str]:
    """The reason for each row that stands in the plan's way."""
    found: dict[Step, str] = {}
    while len(found) < _MOST_FAULTS:
        try:
            _of(step for step in plan.steps if step not in found).check(schema, ontology, data)
        except BadPlan as bad:
            found[bad.step] = bad.reason
        else:
            break
    return found


def _are_rivals(first: Step, second: Step) -> bool:
    actions = ACTIONS[first.action], ACTIONS[second.action]
    side_by_side = first.action == second.action and actions[0].repeats
    return first.old == second.old and all(a.is_fate for a in actions) and not side_by_side


def _of(steps: Iterable[Step]) -> Plan:
    return Plan(tuple(dict.fromkeys(steps)))
