"""Proposing a plan for a knowledge base and a new version of its ontology."""

from collections.abc import Collection, Iterable, Mapping
from types import MappingProxyType

from narrower.changes import Match, match_terms
from narrower.checks.term_uses import described_terms, subjects_using, use_counts
from narrower.collector import collector_paused
from narrower.plans import strays
from narrower.plans.actions import TermRole
from narrower.plans.advice import Advice, Adviser
from narrower.plans.bounds import narrowed_bounds
from narrower.plans.plan import Plan
from narrower.plans.proposal import Case, Caution, Proposal
from narrower.plans.statuses import Status, Statuses
from narrower.plans.steps import Step
from narrower.plans.versions import Roles, Versions
from narrower.possibilities.contents import Contents
from narrower.rdf.prefixes import with_new_version
from narrower.rdf.terms import Term, local_name
from narrower.rdf.vocabulary import is_built_in
from narrower.schema.ontology import Ontology


@collector_paused()
def propose(
    contents: Contents,
    ontology: Ontology,
    matches: Iterable[Match] | None = None,
    *,
    asked: Mapping[Term, Collection[Term]] = MappingProxyType({}),
) -> Proposal:
    """A plan that passes its check and deletes nothing.

    `matches` saves matching again, and must have been made with the data's terms as `also_old`.
    `asked` holds the asks of earlier plans: to repeat one would reopen what curators rejected.
    """
    schema, data = contents.schema, contents.data
    vocabulary = {
        t for t in (*schema.classes.terms, *schema.properties.terms) if not is_built_in(t)
    }
    uses = use_counts(data, vocabulary)
    matches = _matches(contents, ontology, uses) if matches is None else list(matches)
    statuses = Statuses(contents.ontology, ontology)
    adviser = Adviser(Roles(schema.axioms), statuses, matches, asked)

    ready = list(strays.stray_individuals(contents, ontology, matches, statuses))
    ready += strays.undefined_terms(uses, contents, matches, statuses)
    # What the data describes is its own, and an instance's IRI is never touched.
    individuals = {*schema.individuals, *(step.old for step in ready)}
    followers = use_counts(data, individuals - described_terms(data, individuals))
    advice = {s.old: Advice(s.new, s.evidence, steps=[s]) for s in ready if s.old in followers}
    uses |= followers

    # Unused classes and properties count too, or their new names would look like news. The
    # ontology's own terms go first, and so have the first claim on a name.
    terms = (vocabulary | uses.keys()) - advice.keys()
    for term in sorted(terms, key=lambda term: (statuses[term] is Status.UNKNOWN, term)):
        advice[term] = each = adviser.advise(term, is_used=term in uses)
        if not each.steps and (each.suggestions or (term in uses and statuses[term].is_retired)):
            each.evidence = _reason_to_keep(each)
            each.steps.append(Step("keep", term, evidence=each.evidence))

    order = sorted(advice, key=lambda term: (-uses[term], term))
    plan = Plan(tuple(step for term in order for step in advice[term].steps))
    versions = Versions(schema, ontology, plan.routes)

    instances = subjects_using(data, (term for term in uses if advice[term].problems))

    def case(term: Term) -> Case:
        role, each = min(adviser.roles(term)), advice[term]
        has_place = term in uses and role is not TermRole.INDIVIDUAL
        return Case(
            term,
            role,
            statuses[term],
            uses[term],
            each.evidence,
            each.chain,
            tuple(each.suggestions),
            tuple(versions.nearest_survivors(term)) if has_place else (),
            statuses.retirement(term).advice or statuses.retirement(each.name).advice,
        )

    return Proposal(
        Plan((*plan.steps, *narrowed_bounds(contents, versions))),
        tuple(case(term) for term in order if advice[term].steps),
        tuple(
            Caution(term, problem, successor, uses[term], instances[term])
            for term in order
            if term in uses
            for problem, successor in advice[term].problems
        ),
    )


def _matches(contents: Contents, ontology: Ontology, used: Iterable[Term]) -> list[Match]:
    prefixes = with_new_version(contents.ontology.prefixes, ontology.prefixes)
    return match_terms(contents.ontology.graph, ontology.graph, also_old=used, prefixes=prefixes)


def _reason_to_keep(advice: Advice) -> str:
    reasons = (problem.explanation(successor, local_name) for problem, successor in advice.problems)
    return "; ".join(reasons) or advice.evidence or "the new version does not have it"
