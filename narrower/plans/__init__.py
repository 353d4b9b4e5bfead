"""Migration plans: how the data follows a new version of its ontology.

An upgrade is `plan.check(state.schema, ontology)`, and then

    state.upgraded(ontology, plan.rewrite(state.data, state.schema, ontology), plan.succession)
"""

from narrower.plans.actions import ACTIONS, Action, Argument, Role, Takes
from narrower.plans.plan import Plan
from narrower.plans.reading import read_plan
from narrower.plans.sssom import write_sssom
from narrower.plans.steps import BadPlan, Step

__all__ = [
    "ACTIONS",
    "Action",
    "Argument",
    "BadPlan",
    "Plan",
    "Role",
    "Step",
    "Takes",
    "read_plan",
    "write_sssom",
]
