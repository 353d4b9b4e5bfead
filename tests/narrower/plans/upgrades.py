"""Plans written as lines of text, and upgrades that follow them."""

from narrower.plans import Plan, Step, preview, propose
from tests.turtle import ontology, short, term


def plan_of(*lines):
    """Such as "split :Person :Address link=:address"."""
    steps = []
    for number, line in enumerate(lines, start=1):
        action, *cells = line.split()
        named = dict(cell.split("=") for cell in cells if "=" in cell)
        arguments = {c: term(value) if ":" in value else value for c, value in named.items()}
        terms = [term(cell) for cell in cells if "=" not in cell]
        steps.append(Step(action, *terms, arguments=arguments, place=f"row {number}"))
    return Plan(steps)


def lines_of(plan):
    return {" ".join([s.action, *map(short, filter(None, (s.old, s.new)))]) for s in plan.steps}


def follow(state, version, plan):
    plan.check(state.schema, version)
    return state.upgraded(version, plan.rewrite(state.data, state.schema, version), plan.mapping)


def previewed(state, after, plan):
    return preview(state, after, plan, plan.carried_out(state.data, state.schema, after.ontology))


def upgrade(state, schema, *lines):
    """The next state and its preview."""
    plan = plan_of(*lines)
    after = follow(state, ontology(schema), plan)
    return after, previewed(state, after, plan)


def upgrade_as_proposed(state, schema):
    """The proposal, the next state and its preview."""
    version = ontology(schema) if isinstance(schema, str) else schema
    proposal = propose(state, version)
    after = follow(state, version, proposal.plan)
    return proposal, after, previewed(state, after, proposal.plan)
