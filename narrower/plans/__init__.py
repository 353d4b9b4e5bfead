"""Migration plans: how the data follows a new version of its ontology.

An upgrade is `plan.check(state.schema, ontology)`, and then

    state.upgraded(ontology, plan.rewrite(state.data, state.schema, ontology), plan.succession)
"""

from narrower.plans.actions import ACTIONS, Action, Argument, Takes, TermRole
from narrower.plans.notices import NoticeKind
from narrower.plans.plan import Plan
from narrower.plans.plan_tables import plan_from_table, read_plan
from narrower.plans.previewing import Preview, preview
from narrower.plans.proposal import Problem, Proposal
from narrower.plans.proposing import propose
from narrower.plans.sssom import write_sssom
from narrower.plans.statuses import Status
from narrower.plans.steps import BadPlan, Step

__all__ = [
    "ACTIONS",
    "Action",
    "Argument",
    "BadPlan",
    "NoticeKind",
    "Plan",
    "Preview",
    "Problem",
    "Proposal",
    "Status",
    "Step",
    "Takes",
    "TermRole",
    "plan_from_table",
    "preview",
    "propose",
    "read_plan",
    "write_sssom",
]
