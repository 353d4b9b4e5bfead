"""Refusing a plan that cannot be carried out as written, with the row and the reason."""

from collections.abc import Sequence
from difflib import get_close_matches

from narrower.plans.actions import (
    ACTIONS,
    GENERALIZATIONS,
    MOVES,
    Action,
    Argument,
    Takes,
    TermRole,
)
from narrower.plans.routes import Routes
from narrower.plans.steps import BadPlan, Step
from narrower.plans.versions import Versions, can_be_values, is_same_kind
from narrower.rdf.dataset import OBJECT, SUBJECT
from narrower.rdf.indexed import IndexedData
from narrower.rdf.terms import Term, is_iri, split_iri
from narrower.schema.ontology import Ontology
from narrower.schema.schema import Schema

_A = {
    TermRole.CLASS: "a class",
    TermRole.PROPERTY: "a property",
    TermRole.CONCEPT: "a concept",
    TermRole.INDIVIDUAL: "an individual",
}
_MOST_DIGITS = 9


def check(
    steps: Sequence[Step], schema: Schema, ontology: Ontology, data: IndexedData | None = None
) -> None:
    """Raise `BadPlan` at the first step that cannot be carried out between these versions.

    If the data is given, a row may also be about a value that no version defines.
    """
    terms = _TermCheck(Versions(schema, ontology, check_alone(steps)), data)
    for step in steps:
        terms.check(step)


def check_alone(steps: Sequence[Step]) -> Routes:
    """The checks that need no ontology."""
    for step in steps:
        _check_cells(step)
    _check_agreement(steps)
    routes = Routes(steps)
    for step in steps:
        routes.chain(step.old)
    return routes


def action_of(step: Step) -> Action:
    if step.action in ACTIONS:
        return ACTIONS[step.action]
    problem = f'there is no action "{step.action}"' if step.action else "the action is missing"
    close = get_close_matches(step.action, ACTIONS, n=1)
    hint = f'perhaps "{close[0]}" is meant' if close else f"the actions are {', '.join(ACTIONS)}"
    raise BadPlan(step, f"{problem}; {hint}")


def _check_cells(step: Step) -> None:
    arguments = action_of(step).arguments
    if not is_iri(step.old):
        raise BadPlan(step, 'the column "old" must hold the IRI of a term')
    for argument in arguments:
        column, cell = argument.column, step[argument.column]
        if not cell:
            if argument.required:
                needed = argument.label.lower()
                raise BadPlan(step, f'{step.action} needs the column "{column}" ({needed})')
        elif argument.takes is Takes.NUMBER:
            if not cell.isdecimal() or len(cell) > _MOST_DIGITS:
                raise BadPlan(step, f'the column "{column}" must hold a whole number, not "{cell}"')
        elif not is_iri(cell):
            raise BadPlan(step, f'the column "{column}" must hold the IRI of a term, not {cell}')
    if step.action == "cardinality":
        _check_bounds(step)
    if step.action in ("ask", "invert") and step.new == step.old:
        raise BadPlan(step, f"{step.old} cannot be its own successor")
    if step.action in ("move_property", "split") and step["link"] in (step.old, step["property"]):
        raise BadPlan(step, f"{step['link']} cannot be moved along itself")


def _check_bounds(step: Step) -> None:
    if not step["min"] and not step["max"]:
        raise BadPlan(step, 'cardinality needs the column "min" or "max"')
    if step["min"] and not step["class"]:
        raise BadPlan(step, '"min" needs the column "class", to say what must have these values')
    if step["min"] and step["max"] and int(step["min"]) > int(step["max"]):
        raise BadPlan(step, '"min" is more than "max"')


def _check_agreement(steps: Sequence[Step]) -> None:
    firsts: dict[tuple[Term, str], Step] = {}
    renamed_to: dict[Term, Step] = {}
    for step in steps:
        action = ACTIONS[step.action]
        first = firsts.setdefault((step.old, "" if action.is_fate else step.action), step)
        same_cells = all(first[a.column] == step[a.column] for a in action.arguments)
        if first.action != step.action or not (action.repeats or same_cells):
            both_move = first.action in MOVES and step.action in MOVES and not same_cells
            hint = "; to let curators choose, use ask" if both_move else ""
            raise BadPlan(step, f"this contradicts {_cited(first)}{hint}")
        if step.action == "rename" and renamed_to.setdefault(step.new, step).old != step.old:
            # One term's rejections and the other's possibilities could not both follow.
            reason = "two terms cannot take one name; to merge them, use replace"
            raise BadPlan(step, f"this contradicts {_cited(renamed_to[step.new])}: {reason}")


def _cited(step: Step) -> str:
    row = f"{step.action} {step.old} {step.new}".strip()
    return f'{step.place} ("{row}")' if step.place else f'the row "{row}"'


class _TermCheck:
    """Checks that each term of a step is known, and is the kind of term that its column takes."""

    def __init__(self, versions: Versions, data: IndexedData | None) -> None:
        self._versions, self._data = versions, data
        self._routes = versions.routes
        self._led_to = {step.new for step in self._routes.moves.values()}
        defined = (step for step in self._routes.moves.values() if versions.new_roles[step.new])
        self._namespace_moves = set(filter(None, map(namespaces_of, defined)))

    def check(self, step: Step) -> None:
        action = ACTIONS[step.action]
        roles = self._roles_to_open(step) if step.action == "open" else self._roles_of_old(step)
        if not roles & set(action.applies_to):
            wanted = " or ".join(_A[role] for role in action.applies_to)
            raise BadPlan(step, f"{step.action} is for {wanted}, and {step.old} is {_a(roles)}")
        for argument in action.arguments:
            if step[argument.column] and argument.takes is not Takes.NUMBER:
                self._check_argument(step, argument, roles)
        if step.action in GENERALIZATIONS:
            self._check_broader(step)

    def _roles_to_open(self, step: Step) -> set[TermRole]:
        end = self._routes.end(step.old)
        if self._versions.is_emptied(end):
            raise BadPlan(step, f"this contradicts {_cited(self._routes.fates[end])}")
        if roles := self._versions.roles_after(end):
            return roles
        raise BadPlan(step, f"{step.old} is unknown: neither the new version nor the data has it")

    def _roles_of_old(self, step: Step) -> set[TermRole]:
        versions, term = self._versions, step.old
        if roles := versions.old_roles[term]:
            return roles
        # A chain may pass through names that came and went between the two versions.
        if term in self._led_to or term in versions.ontology.axioms.deprecated:
            return versions.roles_after(self._routes.end(term)) or set(TermRole)
        # The data may point to the ontology's individual under a namespace that nearly matches.
        successor = versions.new_roles[step.new]
        is_value = successor & {TermRole.INDIVIDUAL, TermRole.CONCEPT}
        if namespaces_of(step) and (is_value or step.new in versions.ontology.axioms.datatypes):
            return successor
        is_undefined = step.action in (*MOVES, "keep") and not versions.new_roles[term]
        if is_undefined and self._data is not None and _mentions(self._data, term):
            return {TermRole.INDIVIDUAL}
        if versions.new_roles[term]:
            raise BadPlan(step, f'{term} is only in the new version, so it cannot stand in "old"')
        raise BadPlan(step, f"{term} is unknown: neither the current ontology nor the data has it")

    def _check_argument(self, step: Step, argument: Argument, old_roles: set[TermRole]) -> None:
        term = step[argument.column]
        end = self._routes.end(term)
        roles = self._versions.roles_after(end)
        if not roles and end != term:
            return  # The row that names the end is the one to refuse.
        if not roles and namespaces_of(step) in self._namespace_moves:
            return  # No version defines it, but it goes along with its neighbours.
        if not roles:
            raise BadPlan(step, f"{term} is unknown: neither the new version nor the data has it")
        if argument.takes is Takes.LIKE_OLD:
            crosses = step.action == "replace" or TermRole.CONCEPT in old_roles - roles
            crosses = crosses and step.action != "rename" and can_be_values(old_roles, roles)
            if not (is_same_kind(old_roles, roles) or crosses):
                raise BadPlan(step, f"{step.old} is {_a(old_roles)}, but {end} is {_a(roles)}")
            if step.action == "ask" and roles == {TermRole.INDIVIDUAL}:
                raise BadPlan(step, f"curators cannot be asked about {end}, as it is no concept")
        elif TermRole(argument.takes) not in roles | self._versions.old_roles[term]:
            wanted = f'the column "{argument.column}" takes a {argument.takes}'
            raise BadPlan(step, f"{wanted}, but {term} is {_a(roles)}")
        if argument.column == "new" and self._versions.is_emptied(end):
            fate = self._routes.fates[end]
            if step.action not in MOVES or ACTIONS[fate.action].deletes:
                raise BadPlan(step, f"this leads to {end}, which contradicts {_cited(fate)}")

    def _check_broader(self, step: Step) -> None:
        broader = self._versions.broader(step)
        if not broader:
            reason = "has no ancestor that the new version keeps; use keep, replace or delete"
            raise BadPlan(step, f"{step.old} {reason}")
        if step.new and broader[0] not in self._versions.ancestors(step.old):
            raise BadPlan(
                step, f"{step.new} is not above {step.old}; to move it there, use replace"
            )


def _mentions(data: IndexedData, term: Term) -> bool:
    node = data.numbers([term])
    return any(len(data.degrees(node, column)) for column in (OBJECT, SUBJECT))


def namespaces_of(step: Step) -> tuple[str, str] | None:
    """From where to where the step moves its term, if it changes nothing but the namespace."""
    (source, old), (target, new) = split_iri(step.old), split_iri(step.new)
    return (source, target) if step.action in MOVES and old == new else None


def _a(roles: set[TermRole]) -> str:
    return " and ".join(_A[role] for role in sorted(roles))
