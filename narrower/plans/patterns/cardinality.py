"""A narrowed cardinality. Only a person can tell which value to give up, so nothing changes."""

from narrower.plans.draft import Draft
from narrower.plans.patterns.matching import instances_of, occurrences, pairs_of
from narrower.plans.steps import Step
from narrower.plans.versions import Versions


def report(draft: Draft, step: Step, versions: Versions) -> None:
    instances = instances_of(draft, step["class"], versions) if step["class"] else None
    properties, routes = versions.schema.properties, versions.routes
    # The values of subproperties count, and those of any property that is merged into this one.
    merged = properties.mask(t for t in properties.terms if routes.end(t) == routes.end(step.old))
    predicates = draft.numbers(properties.members(properties.below(merged)))
    subjects, _ = pairs_of(draft, draft.rows(instances, predicates))
    values = occurrences(draft, subjects)
    if most := step["max"]:
        draft.report(
            step, f"with too many values (at most {most})", subjects[values[subjects] > int(most)]
        )
    if (least := step["min"]) and instances is not None:
        lacking = instances[values[instances] < int(least)]
        draft.report(step, f"with too few values (at least {least})", lacking)
