"""Proposing a plan for a knowledge base and a new version of its ontology."""

from collections.abc import Callable, Collection, Iterable, Mapping
from types import MappingProxyType

from narrower.changes import Match, match_terms
from narrower.collector import collector_paused
from narrower.plans import strays
from narrower.plans.actions import TermRole
from narrower.plans.bounds import narrowed_bounds
from narrower.plans.checking import namespaces_of
from narrower.plans.plan import Plan
from narrower.plans.proposal import Case, Caution, Problem, Proposal
from narrower.plans.statuses import Status, Statuses
from narrower.plans.steps import Step
from narrower.plans.term_proposals import Proposer, TermProposal
from narrower.plans.uses import Uses
from narrower.plans.versions import Roles, Versions
from narrower.possibilities.contents import Contents
from narrower.rdf.prefixes import with_new_version
from narrower.rdf.terms import Term, local_name, split_iri
from narrower.rdf.vocabulary import is_built_in
from narrower.schema.ontology import Ontology

_USED_EARLY = "the data used it before any version defined it"


@collector_paused()
def propose(
    contents: Contents,
    ontology: Ontology,
    matches: Iterable[Match] | None = None,
    *,
    asked: Mapping[Term, Collection[Term]] = MappingProxyType({}),
    never_defined: Callable[[set[Term]], Iterable[Term]] = set,
) -> Proposal:
    """Propose a plan for the upgrade to this ontology. It passes its check and deletes nothing.

    `matches` saves matching again, and must have been made with the data's terms as `also_old`.
    `asked` holds the asks of earlier plans: to repeat one would reopen what curators rejected.
    `never_defined` picks from some terms those that no earlier version had, which may be opened.
    """
    schema, data = contents.schema, contents.data
    used = Uses(data, schema.axioms, ontology.axioms)
    vocabulary = {*schema.classes.terms, *schema.properties.terms, *used.literals}
    uses = used.counts(term for term in vocabulary if not is_built_in(term))
    matches = _matches(contents, ontology, uses) if matches is None else list(matches)
    statuses = Statuses(contents.ontology, ontology)
    proposer = Proposer(Roles(schema.axioms), statuses, matches, asked, data.term_counts().classes)

    ready = list(strays.stray_individuals(contents, ontology, matches, statuses))
    ready += strays.undefined_terms(uses.keys() - used.literals.keys(), contents, matches, statuses)
    matched = {term for match in matches for term in match.old}
    # Most of a thesaurus stays as it is, and so need not be counted.
    individuals = {
        term
        for term in schema.individuals
        if term in matched or statuses.old_roles[term] != statuses.new_roles[term]
    } | (statuses.retired() & schema.individuals.keys())
    uses |= used.counts(individuals.union(step.old for step in ready))
    proposals = {s.old: TermProposal(s.new, s.evidence, steps=[s]) for s in ready if s.old in uses}

    # Unused terms of a hierarchy count too, or their new names would look like news. The
    # ontology's own terms go first, and so have the first claim on a name.
    unused = {t for t in matched if schema.defines(t) or t in schema.axioms.concepts}
    terms = (unused | uses.keys()) - proposals.keys()
    for term in sorted(terms, key=lambda term: (statuses[term] is Status.UNKNOWN, term)):
        proposals[term] = proposer.propose(term, is_used=term in uses)
    _note_those_left_behind(proposals, uses, statuses)
    for term, each in proposals.items():
        waits = term in uses and (statuses[term].is_retired or each.problems)
        if not each.steps and (each.suggestions or waits):
            each.evidence = _reason_to_keep(each)
            each.steps.append(Step("keep", term, evidence=each.evidence))
    _open_those_used_early(
        proposals, uses.keys() - ontology.added, contents, statuses, never_defined
    )

    order = sorted(
        (t for t in proposals if proposals[t].steps), key=lambda term: (-uses[term], term)
    )
    plan = Plan(tuple(step for term in order for step in proposals[term].steps))
    versions = Versions(schema, ontology, plan.routes)

    def case(term: Term) -> Case:
        role, each = min(proposer.roles(term)), proposals[term]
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

    troubled = [term for term in order if term in uses and proposals[term].problems]
    records = used.records(troubled)
    return Proposal(
        Plan((*plan.steps, *narrowed_bounds(contents, versions))),
        tuple(map(case, order)),
        tuple(
            Caution(term, *problem, uses[term], records[term])
            for term in troubled
            for problem in proposals[term].problems
        ),
    )


def _note_those_left_behind(
    proposals: Mapping[Term, TermProposal], uses: Collection[Term], statuses: Statuses
) -> None:
    """Warn of each used term that is dropped while its neighbours move to another namespace.

    The data would otherwise end up half in one namespace and half in the next, without a word.
    """
    moves = (namespaces_of(step) for each in proposals.values() for step in each.steps)
    left = {_site(source) for source, _ in set(filter(None, moves))}
    for term in uses if left else ():
        each = proposals[term]
        is_alone = statuses[term] is Status.DROPPED and not (each.steps or each.problems)
        if is_alone and _site(split_iri(term)[0]) in left:
            each.problems.append((Problem.LEFT_BEHIND, ""))


def _site(namespace: str) -> str:
    """The scheme and host of a namespace, which sister modules share."""
    return "/".join(namespace.split("/")[:3])


def _open_those_used_early(
    proposals: Mapping[Term, TermProposal],
    uses: Collection[Term],
    contents: Contents,
    statuses: Statuses,
    never_defined: Callable[[set[Term]], Iterable[Term]],
) -> None:
    """Add an `open` step for each term that the data used before any version had it.

    Such a term is not new to the schema, so nobody would otherwise be asked about it.
    """
    schema = contents.schema
    early = {
        term
        for term in uses
        if schema.defines(term) or term in schema.axioms.concepts
        if not statuses.old_roles[term] and not statuses.old_roles[name := proposals[term].name]
        if statuses[name] is Status.KEPT and statuses.new_roles[name] != {TermRole.INDIVIDUAL}
        if all(step.action == "rename" for step in proposals[term].steps)
    }
    for term in never_defined(early) if early else ():
        each = proposals[term]
        each.steps.append(Step("open", each.name, evidence=_USED_EARLY))
        each.evidence = each.evidence or _USED_EARLY


def _matches(contents: Contents, ontology: Ontology, used: Iterable[Term]) -> list[Match]:
    prefixes = with_new_version(contents.ontology.prefixes, ontology.prefixes)
    old, signs = contents.ontology.graph, {**contents.ontology.signs, **ontology.signs}
    return match_terms(old, ontology.graph, also_old=used, prefixes=prefixes, signs=signs)


def _reason_to_keep(proposal: TermProposal) -> str:
    reasons = (
        problem.explanation(successor, local_name) for problem, successor in proposal.problems
    )
    return "; ".join(reasons) or proposal.evidence or "the new version does not have it"
