"""What the data alone has in a namespace that is being mapped, and so no matcher speaks of."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from narrower.changes import Match, Matcher
from narrower.plans.statuses import Status, Statuses
from narrower.plans.steps import Step
from narrower.possibilities.contents import Contents
from narrower.rdf.terms import Term, iri, other_scheme, split_iri
from narrower.schema.ontology import Ontology


def stray_individuals(
    contents: Contents, ontology: Ontology, matches: Iterable[Match], statuses: Statuses
) -> Iterator[Step]:
    """Values such as http://schema.org/InStock, where the ontology has them under https."""
    evidence = "the ontology has this individual under its own namespace"
    mapped = _namespaces(match for match in matches if match.matcher is Matcher.NAMESPACE)
    sources = defaultdict(list)
    for used, home in mapped.items():
        sources[home].append(used)
    axioms, data = ontology.axioms, contents.data
    # A thesaurus has no class whose namespace could give the other scheme away.
    homes = {other_scheme(concept): concept for concept in axioms.concepts}
    for individual in axioms.concepts.union(t for t, _ in axioms.individuals) if mapped else ():
        home, name = split_iri(individual)
        homes.update((iri(used + name), individual) for used in sources.get(home, ()))
    unknown = (term for term in homes if statuses[term] is Status.UNKNOWN)
    for stray in sorted(data.terms.texts[number] for number in data.numbers(unknown).tolist()):
        if not contents.schema.defines(stray):
            yield Step("replace", stray, homes[stray], evidence=evidence)


def undefined_terms(
    terms: Iterable[Term], contents: Contents, matches: Collection[Match], statuses: Statuses
) -> Iterator[Step]:
    """Renames for the terms that neither version defines, if their namespace moves."""
    evidence = "it moves with its namespace, though neither version defines it"
    moved = _namespaces(
        match
        for match in matches
        if match.matcher is Matcher.NAMESPACE and statuses.old_roles[match.old[0]]
    )
    for term in terms:
        home, name = split_iri(term)
        if home in moved and statuses[term] is Status.UNKNOWN:
            image = iri(moved[home] + name)
            if statuses[image] is Status.UNKNOWN and not contents.schema.defines(image):
                yield Step("rename", term, image, evidence=evidence)


def _namespaces(matches: Iterable[Match]) -> dict[str, str]:
    return {split_iri(match.old[0])[0]: split_iri(match.new[0])[0] for match in matches}
