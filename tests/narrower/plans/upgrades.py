"""Plans written as lines of text, and upgrades that follow them."""

from pathlib import Path

from narrower.plans import Plan, Step, preview, propose
from narrower.possibilities.state import State
from narrower.rdf.reading import read
from narrower.rdf.terms import is_literal, local_name
from narrower.schema.ontology import Ontology
from tests.turtle import ontology, short, term

CASES = Path(__file__).parents[2] / "cases"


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
    plan.check(state.schema, version, state.data)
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


def field_case(number):
    """The state that a field case starts from, and its new version."""
    [folder] = CASES.glob(f"{number}-*")
    old, data, new = (read(*folder.glob(f"{name}.*")) for name in ("old", "data", "new"))
    return State.start(Ontology(old), data), Ontology(new)


def brief(terms):
    return " ".join(t if is_literal(t) else local_name(t) for t in terms if t)


def rows(steps):
    """Rows by local names."""
    return {f"{step.action} {brief((step.old, step.new))}" for step in steps}


def triples(state):
    return {brief(quad[:3]) for quad in state.data}
