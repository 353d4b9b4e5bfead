"""A narrowed cardinality. Only a person can tell which value to give up, so nothing changes."""

from narrower.plans.patterns.matching import instances_of, occurrences, pairs_of
from narrower.plans.rewrite import Rewrite
from narrower.plans.steps import Step
from narrower.plans.versions import Versions


def report(rewrite: Rewrite, step: Step, versions: Versions) -> None:
    instances = instances_of(rewrite, step["class"], versions) if step["class"] else None
    properties, routes = versions.schema.properties, versions.routes
    # The values of subproperties count, and those of any property that is merged into this one.
    merged = properties.mask(t for t in properties.terms if routes.end(t) == routes.end(step.old))
    predicates = rewrite.numbers(properties.members(properties.below(merged)))
    subjects, _ = pairs_of(rewrite, rewrite.rows(instances, predicates))
    values = occurrences(rewrite, subjects)
    if most := step["max"]:
        rewrite.report(
            step, f"with too many values (at most {most})", subjects[values[subjects] > int(most)]
        )
    if (least := step["min"]) and instances is not None:
        lacking = instances[values[instances] < int(least)]
        rewrite.report(step, f"with too few values (at least {least})", lacking)
