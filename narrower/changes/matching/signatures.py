"""Checking a matched property against the direction, the kind, the domain and the range it had."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from narrower.changes.matching.candidates import Candidates
from narrower.changes.matching.match import Match, Matcher, Mismatch
from narrower.changes.version import DOMAINS, RANGES, ComparedVersion, TermSort
from narrower.rdf.terms import Term, is_iri, local_name
from narrower.rdf.vocabulary import OWL, RDF, RDFS, schema_org
from narrower.schema.axioms import TOPS

_INVERSES = (OWL.inverseOf, *schema_org("inverseOf"))
_KINDS = (OWL.DatatypeProperty, OWL.ObjectProperty)
_SAME_NAME = (Matcher.NAMESPACE, Matcher.SPELLING)


def checked_matches(candidates: Candidates) -> list[Match]:
    """The matches, with those weakened under which a statement would mean something else."""
    signatures, checked = _Signatures(candidates), []
    for match in candidates.matches:
        if match.sort is not TermSort.PROPERTY or len(match.new) > 1:
            checked.append(match)
            continue
        found = {term: signatures.mismatch(term, match) for term in match.old}
        if fitting := tuple(term for term in match.old if not found[term]):
            checked.append(replace(match, old=fitting))
        checked += [_weakened(match, term, why) for term, why in found.items() if why]
    return checked


def _weakened(match: Match, term: Term, why: Mismatch) -> Match:
    evidence = f"{match.evidence}, but {why.replace('it ', f'{local_name(match.new[0])} ', 1)}"
    strong = match.strong and why in (Mismatch.DOMAIN, Mismatch.RANGE)
    return replace(match, old=(term,), evidence=evidence, strong=strong, mismatch=why)


class _Signatures:
    def __init__(self, candidates: Candidates) -> None:
        self._old, self._new = candidates.old, candidates.new
        self._names = {
            m.old[0]: m.new[0] for m in candidates.matches if m.strong
        } | candidates.names
        self._old_names = {new: old for old, new in candidates.names.items()}
        self._inverses = _inverses(self._old, candidates.names) | _inverses(self._new, {})

    def mismatch(self, term: Term, match: Match) -> Mismatch:
        old, new, successor = self._old, self._new, match.new[0]
        if any((name, successor) in self._inverses for name in (term, *match.via)):
            return Mismatch.INVERSE
        had = [self._renamed(_classes(old, term, end)) for end in (DOMAINS, RANGES)]
        has = [_classes(new, successor, end) for end in (DOMAINS, RANGES)]
        if all((*had, *has)):
            straight, crossed = (self._likeness(had, ends) for ends in (has, has[::-1]))
            if min(crossed) and (not min(straight) or min(crossed) > max(straight)):
                return Mismatch.REVERSED
        # With the same name it is the same property, and the preview lists what no longer fits.
        if match.matcher in _SAME_NAME:
            return Mismatch.NONE
        kinds = _takes_literals(old, term), _takes_literals(new, successor)
        if None not in kinds and kinds[0] != kinds[1]:
            return Mismatch.LITERALS if kinds[1] else Mismatch.RESOURCES
        # schema.org's lists of classes are hints, so only a real domain or range can be broken.
        for end, mismatch in ((RDFS.domain, Mismatch.DOMAIN), (RDFS.range, Mismatch.RANGE)):
            before = self._renamed(_classes(old, term, [end]))
            known = [t for t in before if t in new.in_schema and t not in new.retirements]
            after = _classes(new, successor, [end])
            if known and not all(self._related(known, [each]) for each in after):
                return mismatch
        return Mismatch.NONE

    def _likeness(self, had: list[list[Term]], has: list[list[Term]]) -> list[int]:
        """For both ends: 2 if the classes are the same, 1 if they are related, and otherwise 0."""
        return [
            2 if set(before) == set(after) else int(self._related(before, after))
            for before, after in zip(had, has, strict=True)
        ]

    def _related(self, some: list[Term], others: list[Term]) -> bool:
        was = self._old_names
        return any(
            a == b or self._new.is_below(a, b) or self._old.is_below(was.get(a, a), was.get(b, b))
            for first in some
            for second in others
            for a, b in ((first, second), (second, first))
        )

    def _renamed(self, terms: Iterable[Term]) -> list[Term]:
        return [self._names.get(term, term) for term in terms]


def _classes(version: ComparedVersion, property_: Term, predicates: Iterable[Term]) -> list[Term]:
    """Its own domains or ranges, or else those that it inherits. Datatypes are left out."""
    predicates = tuple(predicates)
    stated = version.schema.objects(property_, *predicates) or [
        each
        for above in sorted(version.ancestors(property_))
        for each in version.schema.objects(above, *predicates)
    ]
    return [t for t in stated if is_iri(t) and t not in TOPS and not version.is_datatype(t)]


def _takes_literals(version: ComparedVersion, property_: Term) -> bool | None:
    """Whether the property takes literals, or None if the version does not say."""
    types = version.schema.objects(property_, RDF.type)
    ranges = [t for t in version.schema.objects(property_, RDFS.range) if is_iri(t)]
    said = {version.is_datatype(each) for each in ranges if each != RDFS.Resource}
    said |= {kind == OWL.DatatypeProperty for kind in types if kind in _KINDS}
    return said.pop() if len(said) == 1 else None


def _inverses(version: ComparedVersion, names: Mapping[Term, Term]) -> set[tuple[Term, Term]]:
    """The pairs of inverse properties, both ways round, with the second under its new name."""
    pairs = [pair for pair in version.schema.pairs(*_INVERSES) if pair[0] != pair[1]]
    return {(a, names.get(b, b)) for pair in pairs for a, b in (pair, pair[::-1])}
