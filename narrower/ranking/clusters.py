"""Look-alikes: instances, or pairs, that one answer can settle together."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from narrower.possibilities.claims import term_of
from narrower.possibilities.listing import Possibility
from narrower.ranking.assessment import Assessment
from narrower.ranking.cases import RankingCase
from narrower.ranking.clues import Source
from narrower.ranking.evidence import Evidence
from narrower.ranking.names import likeness
from narrower.ranking.ranker import Ranker, suggestions
from narrower.ranking.similarity import name_traits, shape_traits
from narrower.ranking.suggestion import Confidence, Suggestion
from narrower.rdf.terms import Term


class Cluster(NamedTuple):
    term: Term
    """The class or property that is the best suggestion of every member."""
    size: int
    """How many it stands for."""
    members: list[Suggestion]
    """Least typical first, for that is where a mistake would hide."""
    saving: int
    """The size, less those that have an answer already and only may go deeper."""

    @property
    def typical(self) -> Suggestion:
        """The member whose confidence and reasons speak for the cluster."""
        return self.members[-1]


class _Member(NamedTuple):
    suggestion: Suggestion
    traits: frozenset[Hashable]
    size: int
    is_answered: bool


def look_alikes(
    ranker: Ranker,
    choices: Iterable[Sequence[Possibility]],
    evidence: Evidence,
    sizes: Mapping[Term, int] | None = None,
) -> list[Cluster]:
    """Those that share their best suggestion and the grounds for it, largest saving first.

    For a large group, give the choices of one instance of each likeness and profile, and in `sizes`
    how many each of these instances stands for.
    """
    groups: dict[tuple[Term, Hashable], list[_Member]] = defaultdict(list)
    for case, assessment in ranker.assess(choices, evidence):
        if assessment:
            [best] = suggestions(case, assessment, top=1)
            traits = name_traits(case.ends) | shape_traits(case.ends)
            member = _Member(
                best, traits, (sizes or {}).get(best.subject, 1), assessment.is_answered
            )
            grounds = best.confidence, _grounds(case, assessment)
            groups[term_of(ranker.schema, best.triple), grounds].append(member)
    clusters = (_cluster(term, members) for (term, _), members in groups.items())
    return sorted(clusters, key=_worth, reverse=True)


def _worth(cluster: Cluster) -> tuple[bool, int, int]:
    """A doubtful cluster seldom takes one answer, however large it is."""
    trusted = cluster.typical.confidence in (Confidence.SURE, Confidence.LIKELY)
    return trusted and cluster.saving > 0, cluster.saving, cluster.size


def _grounds(case: RankingCase, assessment: Assessment) -> Hashable:
    """The words of its name that support its best suggestion."""
    [(_, concept)] = assessment.best(1)
    if assessment.confidence(concept) is Confidence.NO_EVIDENCE:
        # Knowing nothing of two things does not make them alike.
        return likeness(case.ends[-1].term, case.ends[-1].label)
    return frozenset(assessment.wording.quotes(concept).get(Source.NAME, ()))


def _cluster(term: Term, members: Sequence[_Member]) -> Cluster:
    size = sum(member.size for member in members)
    holders = Counter[Hashable]()
    for member in members:
        holders.update(dict.fromkeys(member.traits, member.size))

    def typicality(member: _Member) -> tuple[float, float]:
        return fmean([holders[t] for t in member.traits] or [0]), member.suggestion.score

    ordered = [member.suggestion for member in sorted(members, key=typicality)]
    saving = sum(member.size for member in members if not member.is_answered)
    return Cluster(term, size, ordered, saving)
