"""IRIs that a later version mends: stray spaces, percent-encoding and Unicode's normal forms."""

import unicodedata
from collections import defaultdict
from urllib.parse import unquote

from narrower.changes.matching.candidates import Candidates
from narrower.changes.matching.match import Match, Matcher, MatchKind
from narrower.rdf.terms import Term, value_of

_EVIDENCE = "the two IRIs differ only in spaces or in their encoding"


def match_spellings(candidates: Candidates) -> None:
    lost = sorted(candidates.gone | candidates.strays)
    holders: dict[Term, list[Term]] = defaultdict(list)
    for term in candidates.new.described if lost else ():
        holders[_decoded(term)].append(term)
    for term in lost:
        if len(found := holders.get(_decoded(term), [])) == 1:
            [successor] = found
            kind = MatchKind.RENAME if successor in candidates.fresh else MatchKind.REPLACE
            sort = candidates.new.sort_of(successor)
            match = Match(kind, (term,), (successor,), Matcher.SPELLING, _EVIDENCE, True, sort)
            candidates.accept(match)


def _decoded(term: Term) -> Term:
    if term.isascii() and not any(mark in term for mark in "% \\"):
        return term
    # An encoded separator is part of a name, and so is not the separator.
    text = value_of(term).replace("%2F", "%252F").replace("%2f", "%252F").replace("%23", "%2523")
    plain = unquote(text, errors="backslashreplace").strip()
    return f"<{unicodedata.normalize('NFC', plain)}>"
