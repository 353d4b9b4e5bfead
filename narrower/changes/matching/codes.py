"""Terms that keep a code while the rest of their name changes, as in CIDOC CRM's E22 and P164i."""

import re
from collections import defaultdict
from collections.abc import Callable

from rapidfuzz.distance import Levenshtein

from narrower.changes.matching.candidates import Candidates
from narrower.changes.matching.match import Match, Matcher, MatchKind
from narrower.changes.version import ComparedVersion
from narrower.rdf.terms import Term, split_iri

_CODE = re.compile(r"[A-Z]{1,4}\d+(?:\.\d+)?[A-Za-z]?(?=[_.-]\D|$)")
_CLOSE_NAMES = 0.7

_Key = tuple[str, str | None]
"""A namespace and a code."""


def code_of(term: Term) -> str | None:
    match = _CODE.match(split_iri(term)[1])
    return match[0] if match else None


def match_codes(candidates: Candidates) -> None:
    old, new = candidates.old, candidates.new
    moved = {split_iri(a)[0]: split_iri(b)[0] for a, b in candidates.names.items()}

    def key_of(term: Term) -> _Key:
        namespace = split_iri(term)[0]
        return moved.get(namespace, namespace), code_of(term)

    unexplained = [
        term for term in candidates.unexplained() if code_of(term) and term in old.vocabulary
    ]
    strays = [term for term in sorted(candidates.strays) if code_of(term)]
    if not unexplained and not strays:
        return
    old_holders, new_holders = _holders(old, key_of), _holders(new, key_of)

    for term in (*unexplained, *strays):
        key = key_of(term)
        if len(new_holders[key]) != 1:
            continue
        successor = new_holders[key][0]
        sort, fresh = new.sort_of(successor), successor in candidates.fresh
        if term in candidates.strays:
            kind, strong = MatchKind.REPLACE, False
        elif fresh and old_holders[key] == [term] and old.sort_of(term) is sort:
            kind = MatchKind.RENAME
            strong = _codes_are_the_custom(old_holders, key[0]) or _close(term, successor)
        else:
            continue
        evidence = f"both have the code {key[1]}"
        candidates.accept(Match(kind, (term,), (successor,), Matcher.CODE, evidence, strong, sort))


def _holders(version: ComparedVersion, key_of: Callable[[Term], _Key]) -> dict[_Key, list[Term]]:
    holders = defaultdict(list)
    for term in version.own_vocabulary & version.described:
        holders[key_of(term)].append(term)
    return holders


def _codes_are_the_custom(holders: dict[_Key, list[Term]], namespace: str) -> bool:
    """Whether most names in the namespace begin with a code of their own.

    Elsewhere, what looks like a code is a word: CO2_Sensor is not CO2_Alarm.
    """
    coded = sum(
        len(terms) == 1 for (home, code), terms in holders.items() if home == namespace and code
    )
    return coded > max(1, len(holders.get((namespace, None), ())))


def _close(term: Term, other: Term) -> bool:
    words = (_CODE.sub("", split_iri(name)[1], count=1) for name in (term, other))
    return Levenshtein.normalized_similarity(*words) >= _CLOSE_NAMES
