"""Look-alikes: instances, or pairs, that one answer can settle together."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from narrower.possibilities.listing import Possibility
from narrower.ranking.evidence import Evidence
from narrower.ranking.names import likeness, name_of
from narrower.ranking.ranker import Ranker
from narrower.ranking.suggestion import Confidence, Suggestion
from narrower.ranking.words import plain_words
from narrower.rdf.terms import Term


class Cluster(NamedTuple):
    term: Term
    """The class or property that is the best suggestion of every member."""
    size: int
    """How many it stands for."""
    members: list[Suggestion]
    """Least typical first, for that is where a mistake would hide."""

    @property
    def typical(self) -> Suggestion:
        """The member whose confidence and reasons speak for the cluster."""
        return self.members[-1]


class _Member(NamedTuple):
    suggestion: Suggestion
    traits: frozenset[Hashable]
    size: int


def look_alikes(
    ranker: Ranker,
    choices: Iterable[Sequence[Possibility]],
    evidence: Evidence,
    sizes: Mapping[Term, int] | None = None,
) -> list[Cluster]:
    """Those that share their best suggestion and the grounds for it, largest first.

    For a large group, give the choices of one instance of each likeness and profile, and in `sizes`
    how many each of these instances stands for.
    """
    groups: dict[tuple[Term, Hashable], list[_Member]] = defaultdict(list)
    for listed, scored in ranker.scored(choices, evidence, top=1):
        for best in scored[:1]:
            choice = next(each for each in listed if best.term in each.triple[1:])
            suggestion = Suggestion(*choice, best.score, best.confidence, best.why)
            traits = frozenset(plain_words(name_of(choice.subject)))
            member = _Member(suggestion, traits, (sizes or {}).get(choice.subject, 1))
            # Knowing nothing of two things does not make them alike.
            grounds = best.ground or likeness(choice.subject)
            groups[best.term, grounds].append(member)
    clusters = (_cluster(term, members) for (term, _), members in groups.items())
    return sorted(clusters, key=_worth, reverse=True)


def _worth(cluster: Cluster) -> tuple[bool, int]:
    """A doubtful cluster seldom takes one answer, however large it is."""
    trusted = cluster.typical.confidence in (Confidence.SURE, Confidence.LIKELY)
    return trusted, cluster.size


def _cluster(term: Term, members: Sequence[_Member]) -> Cluster:
    size = sum(member.size for member in members)
    holders = Counter[Hashable]()
    for member in members:
        holders.update(dict.fromkeys(member.traits, member.size))

    def typicality(member: _Member) -> tuple[float, float]:
        return fmean([holders[t] for t in member.traits] or [0]), member.suggestion.score

    ordered = [member.suggestion for member in sorted(members, key=typicality)]
    return Cluster(term, size, ordered)
