"""Terms that take over each other's links. It is circumstantial, so no such match is strong."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain

from narrower.changes.basic import DECLARATIONS
from narrower.changes.delta import Delta
from narrower.changes.matching.candidates import Candidates
from narrower.changes.matching.labels import codes_differ
from narrower.changes.matching.match import Match, Matcher, MatchKind
from narrower.changes.version import LABELS, ComparedVersion, TermSort
from narrower.rdf.terms import Term, Triple, is_blank
from narrower.rdf.vocabulary import OBO, RDF, RDFS, SKOS

_LEAST_OVERLAP = 0.5
_LEAST_OVERLAP_OF_INDIVIDUALS = 0.75
# A link that more terms than this gained does not point to any one of them.
_MOST_HOLDERS = 8

_WORDING = frozenset((*LABELS, RDFS.comment, SKOS.definition, OBO.IAO_0000115))
_DECLARATIONS = frozenset(chain(*DECLARATIONS.values()))
_HERE = ""

_Links = Mapping[Term, set[Triple]]
"""Each term's triples, with the term itself blanked out."""


def match_neighbourhoods(candidates: Candidates, delta: Delta) -> None:
    if not (candidates.gone or candidates.fresh):
        return
    old, new, names = candidates.old, candidates.new, candidates.names
    namesakes = _namesakes(candidates)
    settled = {term for match in candidates.matches for term in match.old}
    losers = (old.own_vocabulary & old.described | namesakes) - settled
    gainers = (new.own_vocabulary & new.described | namesakes) - new.retirements.keys()
    if not (losers and gainers):
        return
    lost = _links(delta.deleted, losers, names)
    gained = _links(delta.added, gainers, {})
    for term, image in names.items():
        # What only followed a new name was not gained by anyone.
        if term in old.described:
            gained.pop(image, None)
    if names:
        lost = {
            term: {link for link in links if _filled(link, term) not in new.triples}
            for term, links in lost.items()
        }
    _Neighbourhoods(candidates, lost, gained).match()


class _Neighbourhoods:
    def __init__(self, candidates: Candidates, lost: _Links, gained: _Links) -> None:
        self._candidates, self._lost, self._gained = candidates, lost, gained
        self._heirs: dict[Term, list[Term]] = defaultdict(list)
        self._sources: dict[Term, list[Term]] = defaultdict(list)
        for term, heir in sorted(set(self._pairs())):
            if self._plausible(term, heir):
                self._heirs[term].append(heir)
                self._sources[heir].append(term)

    def match(self) -> None:
        """Each term goes to the best explanation that is still open, unless two are as good."""
        proposals = sorted(set(self._proposals()), key=lambda p: (-p[0], len(p[2] + p[3]), p))
        scores = defaultdict(list)
        for overlap, kind, old, new in proposals:
            for term in {*old, *new}:
                scores[term, overlap].append(kind)
        used: set[Term] = set()
        for overlap, kind, old, new in proposals:
            terms = set(old) if kind is MatchKind.REPLACE else {*old, *new}
            sort = self._candidates.old.sort_of(old[0])
            least = _LEAST_OVERLAP_OF_INDIVIDUALS if sort is TermSort.INDIVIDUAL else _LEAST_OVERLAP
            tied = any(scores[term, overlap].count(kind) > 1 for term in terms)
            if overlap >= least and not tied and used.isdisjoint(terms):
                used |= terms
                evidence = f"a guess from their links, {int(overlap * 100)}% of which agree"
                self._candidates.accept(
                    Match(kind, old, new, Matcher.NEIGHBOURHOOD, evidence, strong=False, sort=sort)
                )

    def _proposals(self) -> Iterator[tuple[float, MatchKind, tuple[Term, ...], tuple[Term, ...]]]:
        gone, fresh = self._candidates.gone, self._candidates.fresh
        for term, heirs in self._heirs.items():
            new = tuple(heir for heir in heirs if heir in fresh)
            if term not in gone:
                overlap = self._overlap([term], new, incoming_only=True)
                yield overlap, MatchKind.SPLIT, (term,), tuple(sorted((term, *new)))
                continue
            if len(new) > 1:
                yield self._overlap([term], new), MatchKind.SPLIT, (term,), new
            for heir in heirs:
                kind = MatchKind.RENAME if heir in fresh else MatchKind.REPLACE
                overlap = self._overlap([term], [heir], incoming_only=heir not in fresh)
                yield overlap, kind, (term,), (heir,)
        for heir, sources in self._sources.items():
            old = tuple(source for source in sources if source in gone)
            if heir in fresh and len(old) > 1:
                yield self._overlap(old, [heir]), MatchKind.MERGE, old, (heir,)

    def _pairs(self) -> Iterator[tuple[Term, Term]]:
        """Yield the pairs of a term that lost a link and a term that gained the same one.

        Only a link to a term, or its wording, counts, since nothing else tells it from its
        siblings.
        """
        holders = defaultdict(list)
        for heir, links in self._gained.items():
            for link in links:
                if link[0] != _HERE or link[1] in _WORDING:
                    holders[link].append(heir)
        for term, links in self._lost.items():
            for link in links:
                if len(heirs := holders.get(link, ())) <= _MOST_HOLDERS:
                    yield from ((term, heir) for heir in heirs)

    def _plausible(self, term: Term, heir: Term) -> bool:
        candidates = self._candidates
        old, new = candidates.old, candidates.new
        gone, fresh = term in candidates.gone, heir in candidates.fresh
        if not (gone or fresh) or old.sort_of(term) is not new.sort_of(heir):
            return False
        shared = self._lost[term] & self._gained[heir]
        if old.sort_of(term) is TermSort.INDIVIDUAL:
            namesakes = not set(old.labels.get(term, ())).isdisjoint(new.labels.get(heir, ()))
            return namesakes and any(link[1] not in (RDF.type, *LABELS) for link in shared)
        if codes_differ(term, heir):
            return False
        if gone and fresh:
            return len(shared) >= 2
        # Children that go to a grandparent, or to a class put in between, have merely moved.
        related = any(v.is_below(term, heir) or v.is_below(heir, term) for v in (old, new))
        return not related and sum(link[0] != _HERE for link in shared) >= 2

    def _overlap(
        self, old: Sequence[Term], new: Sequence[Term], *, incoming_only: bool = False
    ) -> float:
        """Shared links over all links. Wording counts only where it agrees."""
        lost = set().union(*(self._lost[term] for term in old))
        gained = set().union(*(self._gained[term] for term in new))
        differing = [
            link
            for link in lost ^ gained
            if link[1] not in _WORDING and not (incoming_only and link[0] == _HERE)
        ]
        shared = len(lost & gained)
        return shared / (shared + len(differing))


def _namesakes(candidates: Candidates) -> set[Term]:
    """The terms that have a label which passes from an old term to a new one.

    Individuals are matched only if they are among these, since records are much alike.
    """

    def labelled(version: ComparedVersion, terms: Iterable[Term]) -> set[Term]:
        return {label for term in terms for label in version.labels.get(term, ())}

    old, new = candidates.old, candidates.new
    passing = (labelled(old, candidates.gone) & labelled(new, new.labels)) | (
        labelled(new, candidates.fresh) & labelled(old, old.labels)
    )
    return {
        term
        for version in (old, new)
        for term, labels in version.labels.items()
        if not passing.isdisjoint(labels) and not is_blank(term)
    }


def _links(
    triples: Iterable[Triple], terms: Set[Term], names: Mapping[Term, Term]
) -> dict[Term, set[Triple]]:
    links = defaultdict(set)
    for s, p, o in triples:
        if s in terms or p in terms or o in terms:
            subject, predicate, object_ = names.get(s, s), names.get(p, p), names.get(o, o)
            if s in terms and (p, o) not in _DECLARATIONS:
                links[s].add((_HERE, predicate, object_))
            if p in terms:
                links[p].add((subject, _HERE, object_))
            if o in terms:
                links[o].add((subject, predicate, _HERE))
    return dict(links)


def _filled(link: Triple, term: Term) -> Triple:
    return link[0] or term, link[1] or term, link[2] or term
